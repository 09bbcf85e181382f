"""The warning that the orders need more time than the stations or the workers have.

This is a rough-cut check. At a few deadlines it compares the minutes that the orders need with
the minutes that there are. The setups table, waiting and the sequence of steps are left out, and so
is every step that a subcontractor can do.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from twin.errors import InputProblem
from twin.floor.progress import progress_by_step
from twin.floor.shifts import horizon
from twin.floor.stations import planned_stops
from twin.flows.lookup import flow_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import pieces_to_start
from twin.state.model import Order, State
from twin.times import NEVER, Pauses, gaps, merged, to_datetime, union, work_between

MOST_DUE_TIMES = 8
"""About so many of the orders' due times are checked, evenly spread, and the last one."""
MOST_STATIONS_NAMED = 5


class _Deadline(NamedTuple):
    """The orders that are due by `due_by` must be made by `end`."""

    end: float
    due_by: float


class _Demand(NamedTuple):
    """The minutes that one step of one order asks of the stations that can do it."""

    due: float
    stations: frozenset[str]
    minutes: float


class _Load(NamedTuple):
    """The minutes that are asked of some stations or of the workers, and those that they have."""

    who: str
    demand: float
    capacity: float


def capacity_warning(plant: Plant, state: State) -> InputProblem | None:
    """A warning for the first deadline at which demand is above capacity."""
    shifts = horizon(plant, state) if flow_of(plant).needs_workers(plant) else []
    demands = [demand for order in state.orders.values() for demand in _demands(plant, order)]
    for deadline in _deadlines(state, shifts):
        loads = _loads(plant, state, shifts, demands, deadline)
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
    due_times = sorted({_due(order) for order in state.orders.values()} - {NEVER})
    stride = len(due_times) // MOST_DUE_TIMES + 1
    deadlines = [_Deadline(end=due, due_by=due) for due in due_times[::stride] + due_times[-1:]]
    if shifts:
        deadlines.append(_Deadline(end=shifts[-1].end, due_by=NEVER))
    return deadlines


def _due(order: Order) -> float:
    """No capacity would meet a due time before the release. That has a warning of its own."""
    due = order.terms.due
    release = order.terms.release
    if due is None or (release is not None and due < release):
        return NEVER
    return due


def _loads(
    plant: Plant, state: State, shifts: list[Shift], demands: list[_Demand], deadline: _Deadline
) -> list[_Load]:
    """The load of each set of stations that share a step, of each group, and of the workers."""
    by_stations: dict[frozenset[str], float] = defaultdict(float)
    for demand in demands:
        if demand.due <= deadline.due_by:
            by_stations[demand.stations] += demand.minutes
    capacities = _capacities(plant, state, shifts, deadline.end)

    def load(who: str, stations: frozenset[str], minutes: float) -> _Load:
        return _Load(who, minutes, sum(capacities.get(name, 0.0) for name in stations))

    # Of equal loads the first is told, and a group's name is the shorter.
    loads = []
    for name, machines in plant.machine_groups.items():
        group = frozenset(machines)
        within = sum(minutes for stations, minutes in by_stations.items() if stations <= group)
        loads.append(load(name, group, within))
    for stations, minutes in by_stations.items():
        loads.append(load(", ".join(sorted(stations)[:MOST_STATIONS_NAMED]), stations, minutes))
    worker_capacity = flow_of(plant).worker_capacity(plant, state, shifts, deadline.end)
    if worker_capacity is not None:
        loads.append(_Load("the workers", sum(by_stations.values()), worker_capacity))
    return loads


def _capacities(plant: Plant, state: State, shifts: list[Shift], end: float) -> dict[str, float]:
    """The minutes that each station can work until `end`."""
    off_shift = _time_off_shift(plant, state, shifts, end)
    capacities = {}
    for name in plant.work_stations:
        pauses = planned_stops(plant, state, name)
        if not (plant.crewed and name in plant.unattended):
            pauses = union(off_shift, pauses)
        capacities[name] = work_between(state.now, end, pauses)
    return capacities


def _time_off_shift(plant: Plant, state: State, shifts: list[Shift], end: float) -> Pauses:
    """The time until `end` that lies between the shifts with a roster, or in their breaks."""
    staffed = filter(plant.rostered, shifts)
    working = merged(
        span for shift in staffed for span in gaps(shift.breaks, shift.start, shift.end)
    )
    if not working:
        return ()
    if plant.calendar.repeats:
        # Weekly shifts go on beyond the horizon, so that time does not count as closed.
        _, last_shift_end = working[-1]
        end = min(end, last_shift_end)
    return gaps(working, state.now, end)


def _demands(plant: Plant, order: Order) -> Iterator[_Demand]:
    """What each step of the order has yet to do in the plant itself."""
    name = plant.routing_name(order.terms.product, order.id)
    minutes_by_step = flow_of(plant).demand_by_step(plant, name, _pieces_left(plant, order))
    for step, minutes in zip(plant.routings[name], minutes_by_step, strict=True):
        if plant.outside.isdisjoint(step.stations):
            yield _Demand(_due(order), frozenset(step.stations), minutes)


def _pieces_left(plant: Plant, order: Order) -> list[int]:
    """For each step, the pieces that must yet enter it, with those that the yields will cost."""
    routing = plant.routing(order.terms.product, order.id)
    progress = progress_by_step(plant, order, pieces_to_start(routing, order.terms.quantity))
    pieces = []
    wanted = order.terms.quantity
    for step in reversed(routing):
        done = progress[step.position - 1] if progress else None
        left = step.pieces_for(max(wanted - done.good, 0) if done else wanted)
        pieces.append(left)
        wanted = left + (done.good + done.scrap if done else 0)
    return pieces[::-1]
