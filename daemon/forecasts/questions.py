"""Forecasts and what-ifs: questions whose answers come later, from the background process."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from daemon.context import HandlerContext, Reply, check_known
from daemon.forecasts.lateness.causes import Causes
from daemon.handlers import orders, supervision
from planners import replan
from planners.forecast.summary import Forecast
from twin.protocol import requests as m
from twin.state.learning import time_key
from twin.state.model import Order, State
from twin.text import short_time
from twin.times import DAY, NEVER

LIKELY, DOUBTFUL = 0.5, 0.9
CHANGES: dict[str, tuple[type[m.Message], Callable[[HandlerContext, Any], Reply]]] = {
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


def changed(context: HandlerContext, state: State, changes: Iterable[dict[str, Any]]) -> State:
    """A copy of `state` after these supervisor messages."""
    trial = replace(context, state=state.copy(), at=state.now, events=[], notices=[], causes=[])
    for fields in changes:
        kind, handler = CHANGES[check_known("change", str(fields.get("type")), CHANGES)]
        handler(trial, m.parse(kind, fields))
    return trial.state


def question(context: HandlerContext, state: State, rule: str, message: m.Message) -> Question:
    if message.type == "front":
        return Question(replan.front, (state,), _described_front)
    if not isinstance(message, m.WhatIf):
        return Question(replan.forecast, (state, rule), lambda found: described(context, found))
    return Question(
        replan.what_if,
        (state, changed(context, state, message.changes), rule),
        lambda both: {"before": described(context, both[0]), "after": described(context, both[1])},
    )


def _described_front(front: list[tuple[tuple[float, ...], object]]) -> Reply:
    keys = "makespan", "total_workload", "max_workload", "operations"
    return {"front": [dict(zip(keys, (*point, jobs), strict=True)) for point, jobs in front]}


def described(context: HandlerContext, forecast: Forecast) -> Reply:
    return {
        "at": context.rfc3339(forecast.at),
        "runs": forecast.runs,
        "finished": round(forecast.finished, 1),
        "earned_minutes": round(forecast.earned_minutes, 1),
        "end": context.rfc3339(forecast.end),
        "waiting_percent": round(forecast.waiting_percent, 1),
        "bottleneck": forecast.bottleneck,
        "utilisation": {name: round(share, 1) for name, share in forecast.utilisation.items()},
        "orders": {
            name: {
                "finish_p50": context.rfc3339(p50),
                "finish_p90": context.rfc3339(p90),
                "on_time": round(on_time, 3),
            }
            for name, (p50, p90, on_time) in forecast.orders.items()
        },
    }


def take_in(context: HandlerContext, forecast: Forecast) -> None:
    """Keep a replan's forecast for `status`, and warn of late orders and of rush orders that wait.

    Each warning is raised when it becomes true, and not again at every replan.
    """
    before = context.transient.forecast["orders"] if context.transient.forecast else {}
    context.transient.forecast = described(context, forecast)
    prospects = context.transient.forecast["orders"]
    _warn_of_late_orders(context, forecast, before, prospects)
    _warn_of_waiting_rush_orders(context, before, prospects)


def _warn_of_late_orders(
    context: HandlerContext, forecast: Forecast, before: Reply, prospects: Reply
) -> None:
    causes = Causes(context.plant, context.state, forecast)
    for name, order in context.state.orders.items():
        prospect, due = prospects.get(name), order.terms.due
        if prospect is None or due is None or prospect["on_time"] >= DOUBTFUL:
            context.clear_alert("late_order", name)
            continue
        prospect["why"] = causes.why_late(order)
        prospect["late"] = prospect["on_time"] < LIKELY and not _is_too_soon_to_tell(causes, order)
        if order.complete or not prospect["late"]:
            context.clear_alert("late_order", name)
        elif not before.get(name, {}).get("late"):
            # A weekday alone would be read as this week's.
            is_near = abs(due - context.state.now) < 6 * DAY
            when = context.weekday_and_time(due) if is_near else short_time(context.rfc3339(due))
            on_time = f"{prospect['on_time']:.0%}"
            text = f"{name} has a {on_time} chance of its due time, {when}: {prospect['why']}"
            context.raise_alert("late_order", name, text)


def _is_too_soon_to_tell(causes: Causes, order: Order) -> bool:
    """Whether it lacks a finish only until a hold is lifted or more shifts are entered."""
    due, forecast = order.rank[1], causes.forecast
    if forecast.orders[order.id].finish_p50 < NEVER or due <= max(forecast.end, causes.state.now):
        return False
    return order.status == "held" or causes.staffing.ends_before(due)


def _warn_of_waiting_rush_orders(context: HandlerContext, before: Reply, prospects: Reply) -> None:
    reasons = context.flow.planning.why_rush_orders_wait(context)
    if reasons is None:
        return
    for name in context.state.orders:
        reason = reasons.get(name)
        if reason is None:
            context.clear_alert("rush_waits", name)
        elif name in prospects:
            prospects[name]["waits"] = reason
            if before.get(name, {}).get("waits") != reason:
                context.raise_alert("rush_waits", name, f"{name} is not next, because {reason}")


def learned(context: HandlerContext, _: m.Message) -> Reply:
    """What has been learned beside what the tables say."""
    plant, state = context.plant, context.state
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
        for station, minutes in step.table_minutes.items()
        if (each := state.times[product].get(time_key(number, station))) and each.table == minutes
    ]
    return {"skills": skills, "routings": routings}
