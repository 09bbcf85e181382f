"""The warning that the orders need more time than the stations or the workers have.

This is a rough-cut check. At a few deadlines it compares the minutes that the orders need with
the minutes that there are. Setups, waiting and the sequence of steps are left out.
"""

from collections import defaultdict
from typing import NamedTuple

from twin.errors import InputProblem
from twin.floor.shifts import horizon
from twin.floor.stations import planned_stops
from twin.flows.lookup import flow_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import NEVER, Pauses, gaps, merged, to_datetime, union, work_between

MOST_DUE_TIMES = 8
"""About so many of the orders' due times are checked, evenly spread, and the last one."""
MOST_STATIONS_NAMED = 5


class _Deadline(NamedTuple):
    """The orders that are due by `due_by` must be made by `end`."""

    end: float
    due_by: float


class _Load(NamedTuple):
    """The minutes that are asked of some stations or of the workers, and those that they have."""

    who: str
    demand: float
    capacity: float


def capacity_warning(plant: Plant, state: State) -> InputProblem | None:
    """A warning for the first deadline at which demand is above capacity."""
    shifts = horizon(plant, state) if flow_of(plant).needs_workers(plant) else []
    for deadline in _deadlines(state, shifts):
        loads = _loads(plant, state, shifts, deadline)
        worst = max(loads, key=lambda load: load.demand - load.capacity, default=None)
        if worst and worst.demand > worst.capacity:
            when = f"{to_datetime(deadline.end, plant.zone):%Y-%m-%d %H:%M}"
            cause = (
                f"demand is above capacity: by {when} the orders need about"
                f" {worst.demand / 60:,.0f} hours of {worst.who},"
                f" and there are {worst.capacity / 60:,.0f}"
            )
            remedy = "Add shifts, stations or people, or expect unfinished orders"
            return InputProblem("orders", cause, remedy)
    return None


def _deadlines(state: State, shifts: list[Shift]) -> list[_Deadline]:
    """A sample of the due times, and the end of the last shift for all orders together."""
    due_times = sorted({_due(order.terms.due) for order in state.orders.values()} - {NEVER})
    stride = len(due_times) // MOST_DUE_TIMES + 1
    deadlines = [_Deadline(end=due, due_by=due) for due in due_times[::stride] + due_times[-1:]]
    if shifts:
        deadlines.append(_Deadline(end=shifts[-1].end, due_by=NEVER))
    return deadlines


def _due(due: float | None) -> float:
    return NEVER if due is None else due


def _loads(plant: Plant, state: State, shifts: list[Shift], deadline: _Deadline) -> list[_Load]:
    """The load of each set of stations that share a step, and that of the workers."""
    off_shift = _time_off_shift(plant, state, shifts, deadline.end)
    capacities = {
        name: work_between(
            state.now, deadline.end, union(off_shift, planned_stops(plant, state, name))
        )
        for name in plant.work_stations
    }
    loads = []
    for stations, demand in _demand_by_stations(plant, state, deadline.due_by).items():
        names = ", ".join(sorted(stations)[:MOST_STATIONS_NAMED])
        loads.append(_Load(names, demand, sum(capacities[name] for name in stations)))
    worker_capacity = flow_of(plant).worker_capacity(plant, state, shifts, deadline.end)
    if worker_capacity is not None:
        loads.append(_Load("the workers", sum(load.demand for load in loads), worker_capacity))
    return loads


def _time_off_shift(plant: Plant, state: State, shifts: list[Shift], end: float) -> Pauses:
    """The time until `end` that lies between the shifts or in their breaks."""
    working = merged(
        span for shift in shifts for span in gaps(shift.breaks, shift.start, shift.end)
    )
    if not working:
        return ()
    if plant.calendar.repeats:
        # Weekly shifts go on beyond the horizon, so that time does not count as closed.
        _, last_shift_end = working[-1]
        end = min(end, last_shift_end)
    return gaps(working, state.now, end)


def _demand_by_stations(plant: Plant, state: State, due_by: float) -> dict[frozenset[str], float]:
    """For each set of stations, the minutes of the steps that can go to just these."""
    pieces: dict[str, int] = defaultdict(int)
    for order in state.orders.values():
        if _due(order.terms.due) <= due_by:
            pieces[order.terms.product] += order.to_release
    demand: dict[frozenset[str], float] = defaultdict(float)
    for product, count in pieces.items():
        minutes_by_step = flow_of(plant).demand_by_step(plant, product)
        for step, minutes in zip(plant.routings[product], minutes_by_step, strict=True):
            demand[frozenset(step.stations)] += count * minutes
    return demand
