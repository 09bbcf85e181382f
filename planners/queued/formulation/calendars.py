"""The calendars of a floor's resources: their stops, and the times at which nobody is there."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from planners.compute.records import Array
from planners.queued.formulation.tasks import TaskList
from planners.queued.problem.calendars import Calendar
from planners.queued.problem.workforce import Workforce
from twin.floor.shifts import crew, horizon
from twin.floor.stations import expected_up, planned_stops
from twin.plant.calendar import Shift
from twin.plant.hours import WINDOW_DAYS
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import DAY, NEVER, Pauses, Span, gaps, merged, work_between

SAFETY_FACTOR = 3
SAFETY_DAYS = 28
"""A schedule ends before so many times a rough estimate of its length, and so many days."""

MOST_DAYS = 20 * 366

_SAMPLE_LENGTH = 28 * DAY
_LEAST_OPEN_SHARE = 0.01


class Calendars(NamedTuple):
    """By the numbers of the resources."""

    working: list[Calendar]
    staffed: dict[int, Calendar]
    """For an unattended machine: also closed while nobody is there who could start it."""


def far_ahead(plant: Plant, state: State, listed: TaskList) -> float:
    """An instant that no sensible schedule reaches. Weekly hours are laid out only up to there.

    The estimate gives each station all the work that it could get, and adds the longest lot.
    """
    if not plant.station_shifts or not listed.modes:
        return NEVER
    stations = plant.work_stations
    shares = [_open_share(plant, state, name) for name in stations]
    loads = [0.0] * len(stations)
    lengths = [0.0] * len(listed.lots)
    for task in listed.tasks:
        longest = 0.0
        for index in range(task.first_mode, task.end_mode):
            mode = listed.modes[index]
            setup = plant.setup(stations[mode.resource], None, listed.mode_steps[index])
            minutes = (setup + mode.duration) / shares[mode.resource]
            loads[mode.resource] += minutes
            longest = max(longest, minutes + mode.lag)
        lengths[task.lot] += longest
    latest_release = max(mode.release for mode in listed.modes)
    length = SAFETY_FACTOR * (max(loads) + max(lengths)) + SAFETY_DAYS * DAY
    end = state.now + latest_release + min(length, MOST_DAYS * DAY)
    if plant.crewed:
        end = max([end, *(shift.end + SAFETY_DAYS * DAY for shift in horizon(plant, state))])
    return end


def _open_share(plant: Plant, state: State, station: str) -> float:
    if station in plant.hours.close_for_good:
        return 1.0  # All its hours are laid out in any case.
    closed = plant.hours.off_shift(station, state.now, state.overtime)
    minutes = work_between(state.now, state.now + _SAMPLE_LENGTH, closed)
    return max(minutes / _SAMPLE_LENGTH, _LEAST_OPEN_SHARE)


def stops_until(stops: Pauses, now: float, end: float) -> Pauses:
    """The stops that lie ahead and begin before `end`. A station that closes for good keeps all."""
    first = bisect_right(stops, now, key=itemgetter(1))
    if stops and stops[-1][1] == NEVER:
        return stops[first:]
    return stops[first : bisect_left(stops, end, key=itemgetter(0))]


def calendars_of(
    plant: Plant, state: State, workforce: Workforce | None, modes: Array, until: float
) -> Calendars:
    """The calendar of each work station. One that needs workers is closed while it has none."""
    calendars = Calendars([], {})
    unstaffed_by_workers: dict[frozenset[int] | None, Pauses] = {}
    for number, name in enumerate(plant.work_stations):
        stops = _stops(plant, state, name, until)
        if workforce is None or name in plant.outside:
            calendars.working.append(Calendar.closed_in(stops, origin=state.now))
            continue
        workers = _workers_for(workforce, modes, number)
        if workers not in unstaffed_by_workers:
            unstaffed_by_workers[workers] = _unstaffed_times(plant, state, workforce, workers)
        staffed = Calendar.closed_in([*stops, *unstaffed_by_workers[workers]], origin=state.now)
        if name in plant.unattended:
            calendars.working.append(Calendar.closed_in(stops, origin=state.now))
            calendars.staffed[number] = staffed
        else:
            calendars.working.append(staffed)
    return calendars


def _stops(plant: Plant, state: State, station: str, until: float) -> list[Span]:
    """Its planned stops and closed hours, and its outage until it is expected to be up."""
    stops = planned_stops(plant, state, station)
    if station in plant.station_shifts:
        days = (until - state.now) / DAY
        if WINDOW_DAYS < days < NEVER:
            marked = state.station(station).downtime
            years = int(days // WINDOW_DAYS) + 1
            stops = plant.hours.closed_times(
                station, state.now, state.overtime, marked, years * WINDOW_DAYS
            )
        stops = stops_until(stops, state.now, until)
    return [*stops, (state.now, expected_up(plant, state, station))]


def _workers_for(workforce: Workforce, modes: Array, resource: int) -> frozenset[int] | None:
    """Those who could work at the resource, or None where that is not worth telling apart."""
    if workforce.is_plain or resource in workforce.cells:
        return None
    skills = np.unique(workforce.skill_of[modes["resource"] == resource])
    is_able = (workforce.may_run[skills] | workforce.may_set_up[skills]).any(axis=0)
    return frozenset(np.flatnonzero(is_able).tolist())


def _unstaffed_times(
    plant: Plant, state: State, workforce: Workforce, workers: frozenset[int] | None
) -> Pauses:
    """The times until the roster's end at which none of `workers`, or nobody at all, is at work."""
    if workers is None:
        shifts = [shift for shift in horizon(plant, state) if _has_a_crew(plant, state, shift)]
        staffed = [span for shift in shifts for span in gaps(shift.breaks, shift.start, shift.end)]
        end = max((shift.end for shift in shifts), default=state.now)
    else:
        staffed = [
            (state.now + start, state.now + end) for start, end in _at_work(workforce, workers)
        ]
        end = state.now + max((duty.end for duty in workforce.duties), default=0.0)
    return gaps(merged(staffed), state.now, end)


def _has_a_crew(plant: Plant, state: State, shift: Shift) -> bool:
    """Someone may have come to a shift that has nobody on its roster."""
    return bool(plant.rostered(shift) or crew(plant, state, shift))


def _at_work(workforce: Workforce, workers: frozenset[int]) -> Iterable[Span]:
    for duty in workforce.duties:
        presence = {spans for worker, spans in duty.presence.items() if worker in workers}
        for spans in presence:
            for arrival, departure in spans:
                yield from gaps(duty.breaks, arrival, departure)
