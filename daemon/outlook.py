"""Forecasts and what-ifs: questions whose answers come later, from the background process."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from daemon import messages as m
from daemon.desk import Desk, Reply, known
from daemon.handlers import orders, supervision
from planners import replan
from planners.forecast import Forecast
from twin.floor import expected_up
from twin.learning import place
from twin.state import Order, State

LIKELY, DOUBTFUL = 0.5, 0.9
FULL = 80.0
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


def _why_late(desk: Desk, order: Order, forecast: Forecast) -> str:
    """The likeliest cause: its dates, a stop, or the fullest station on its way."""
    plant, state, terms = desk.plant, desk.state, order.terms
    if order.complete or order.rank[1] < state.now:
        return "its due time has passed"
    if (terms.release or 0.0) >= order.rank[1]:
        return "it is released after its due time"
    stations = [name for step in plant.routings.get(terms.product, ()) for name in step.minutes]
    delay = forecast.orders[order.id].finish_p50 - order.rank[1]
    stops = {name: expected_up(plant, state, name) - state.now for name in stations}
    if stopped := [name for name, minutes in stops.items() if minutes > max(delay / 2, 0.0)]:
        return f"{stopped[0]}, which it passes, is down"
    fullest = max(stations, key=lambda name: forecast.utilisation.get(name, 0.0), default="")
    if (use := forecast.utilisation.get(fullest, 0.0)) < FULL and plant.roster:
        return "the qualified workers have more to do than fits before then"
    return f"more work is ahead of it than fits; {fullest} is busy {use:.0f} % of the time"


def take_in(desk: Desk, forecast: Forecast) -> None:
    """Keep a replan's forecast for `status`, and warn of each order that will likely be late."""
    before = desk.passing.forecast["orders"] if desk.passing.forecast else {}
    desk.passing.forecast = described(desk, forecast)
    for name, prospect in desk.passing.forecast["orders"].items():
        if (
            prospect["on_time"] < DOUBTFUL
            and (order := desk.state.orders.get(name))
            and order.terms.due
        ):
            prospect["why"] = _why_late(desk, order, forecast)
    for name, order in desk.state.orders.items():
        prospect, due = forecast.orders.get(name), order.terms.due
        if prospect is None or due is None or order.complete or prospect.on_time >= LIKELY:
            desk.clear("late_order", name)
        elif before.get(name, {}).get("on_time", 1.0) >= LIKELY and due <= max(
            forecast.end, desk.at
        ):
            chance = f"{prospect.on_time:.0%}"
            desk.flag(
                "late_order",
                name,
                f"{name} has a {chance} chance of its due time, {desk.clock(due)}",
            )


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
