"""Forecasts and what-ifs: questions whose answers come later, from the background process."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from daemon import messages as m
from daemon.desk import Desk, Reply, known
from daemon.handlers import orders, supervision
from daemon.lateness.causes import Causes
from daemon.rush_orders import rush_orders, why_it_waits
from planners import replan
from planners.forecast import Forecast
from twin.learning import place
from twin.state import Order, State
from twin.times import DAY, NEVER
from twin.words import short_time

LIKELY, DOUBTFUL = 0.5, 0.9
CHANGES: dict[str, tuple[type[m.Message], Callable[[Desk, Any], Reply]]] = {
    "absence": (m.Absence, supervision.absence),
    "downtime": (m.Downtime, supervision.downtime),
    "overtime": (m.Overtime, supervision.overtime),
    "add_order": (m.AddOrder, orders.add_order),
    "change_order": (m.ChangeOrder, orders.change_order),
    "hold_order": (m.AboutOrder, orders.change_status),
    "cancel_order": (m.AboutOrder, orders.change_status),
}


class Question(NamedTuple):
    """The reply is `tell(work(plant, *arguments))`."""

    work: Callable[..., Any]
    arguments: tuple[object, ...]
    tell: Callable[[Any], Reply]


def changed(desk: Desk, state: State, changes: Iterable[dict[str, Any]]) -> State:
    """A copy of `state` after these supervisor messages."""
    trial = replace(desk, state=state.copy(), at=state.now, events=[], notices=[], causes=[])
    for fields in changes:
        kind, handler = CHANGES[known("change", str(fields.get("type")), CHANGES)]
        handler(trial, m.parse(kind, fields))
    return trial.state


def question(desk: Desk, state: State, rule: str, message: m.Message) -> Question:
    if message.type == "front":
        return Question(replan.front, (state,), _described_front)
    if not isinstance(message, m.WhatIf):
        return Question(replan.forecast, (state, rule), lambda found: described(desk, found))
    return Question(
        replan.what_if,
        (state, changed(desk, state, message.changes), rule),
        lambda both: {"before": described(desk, both[0]), "after": described(desk, both[1])},
    )


def _described_front(front: list[tuple[tuple[float, ...], object]]) -> Reply:
    keys = "makespan", "total_workload", "max_workload", "operations"
    return {"front": [dict(zip(keys, (*point, jobs), strict=True)) for point, jobs in front]}


def described(desk: Desk, forecast: Forecast) -> Reply:
    return {
        "at": desk.time(forecast.at),
        "runs": forecast.runs,
        "finished": round(forecast.finished, 1),
        "earned_minutes": round(forecast.earned_minutes, 1),
        "end": desk.time(forecast.end),
        "waiting_percent": round(forecast.waiting_percent, 1),
        "bottleneck": forecast.bottleneck,
        "utilisation": {name: round(share, 1) for name, share in forecast.utilisation.items()},
        "orders": {
            name: {
                "finish_p50": desk.time(p50),
                "finish_p90": desk.time(p90),
                "on_time": round(chance, 3),
            }
            for name, (p50, p90, chance) in forecast.orders.items()
        },
    }


def take_in(desk: Desk, forecast: Forecast) -> None:
    """Keep a replan's forecast for `status`, and warn of late orders and of rush orders that wait.

    Each warning is raised when it becomes true, and not again at every replan.
    """
    before = desk.passing.forecast["orders"] if desk.passing.forecast else {}
    desk.passing.forecast = described(desk, forecast)
    prospects = desk.passing.forecast["orders"]
    _warn_of_late_orders(desk, forecast, before, prospects)
    if not desk.plant.queued:
        _warn_of_waiting_rush_orders(desk, before, prospects)


def _warn_of_late_orders(desk: Desk, forecast: Forecast, before: Reply, prospects: Reply) -> None:
    causes = Causes(desk.plant, desk.state, forecast)
    for name, order in desk.state.orders.items():
        prospect, due = prospects.get(name), order.terms.due
        if prospect is None or due is None or prospect["on_time"] >= DOUBTFUL:
            desk.clear("late_order", name)
            continue
        prospect["why"] = causes.why_late(order)
        prospect["late"] = prospect["on_time"] < LIKELY and not _is_too_soon_to_tell(causes, order)
        if order.complete or not prospect["late"]:
            desk.clear("late_order", name)
        elif not before.get(name, {}).get("late"):
            # A weekday alone would be read as this week's.
            is_near = abs(due - desk.state.now) < 6 * DAY
            when = desk.clock(due) if is_near else short_time(desk.time(due))
            chance = f"{prospect['on_time']:.0%}"
            text = f"{name} has a {chance} chance of its due time, {when}: {prospect['why']}"
            desk.flag("late_order", name, text)


def _is_too_soon_to_tell(causes: Causes, order: Order) -> bool:
    """Whether it lacks a finish only until a hold is lifted or more shifts are entered."""
    due, forecast = order.rank[1], causes.forecast
    if forecast.orders[order.id].finish_p50 < NEVER or due <= max(forecast.end, causes.state.now):
        return False
    return order.status == "held" or causes.staffing.ends_before(due)


def _warn_of_waiting_rush_orders(desk: Desk, before: Reply, prospects: Reply) -> None:
    reasons = {order.id: why_it_waits(desk, order) for order in rush_orders(desk.state)}
    for name in desk.state.orders:
        reason = reasons.get(name)
        if reason is None:
            desk.clear("rush_waits", name)
        elif name in prospects:
            prospects[name]["waits"] = reason
            if before.get(name, {}).get("waits") != reason:
                desk.flag("rush_waits", name, f"{name} is not next, because {reason}")


def learned(desk: Desk, _: m.Message) -> Reply:
    """What has been learned beside what the tables say."""
    plant, state = desk.plant, desk.state
    skills = [
        {"worker": worker, "product": product, "percent": round(100 * (2 - each.value), 1)}
        | {"table": plant.skill(worker, product), "samples": each.samples}
        for product, paces in state.paces.items()
        for worker, each in paces.items()
        if each.table == plant.table_pace(worker, product)
    ]
    routings = [
        {"product": product, "step": number, "station": station, "minutes": round(each.value, 4)}
        | {"table": minutes, "samples": each.samples, "outliers": each.outliers}
        for product in state.times
        for number, step in enumerate(plant.routings.get(product, ()), 1)
        for station, minutes in step.minutes.items()
        if (each := state.times[product].get(place(number, station))) and each.table == minutes
    ]
    return {"skills": skills, "routings": routings}
