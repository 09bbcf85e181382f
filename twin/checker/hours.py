"""When stations with shifts of their own are closed, as the checker reads the tables."""

from twin.checker.spans import NEVER, Spans, outside, union
from twin.plant.model import Plant
from twin.state.model import State

DAY = 24 * 60

DAYS_BEYOND = 160
"""The hours are laid out for so long after a schedule, to judge the room for what it left out."""

MOST_DAYS = 100 * 366
"""A schedule that was handed in may have any times."""


def closed_spans(plant: Plant, state: State, until: float) -> dict[str, Spans]:
    """For each station with rows in station_shifts, the time outside those and in their breaks.

    Well after `until`, it counts as closed for good.
    """
    if not plant.station_shifts:
        return {}
    busy = (station for station in state.stations.values() if station.working or station.setup)
    start = min([state.now, *(station.since for station in busy)]) - DAY
    start = max(start, state.now - MOST_DAYS * DAY)
    ahead = until - state.now if until > state.now else 0.0
    end = state.now + min(ahead, MOST_DAYS * DAY) + DAYS_BEYOND * DAY
    shifts = plant.calendar.between(start, end)

    closed: dict[str, Spans] = {}
    for station, names in plant.station_shifts.items():
        open_spans = union(
            span
            for shift in shifts
            if shift.name in names
            for span in outside(shift.breaks, shift.start, state.overtime.get(shift.id, shift.end))
        )
        closed[station] = list(outside(open_spans, start, NEVER))
    return closed


def closes_for_good(plant: Plant, station: str) -> bool:
    """Whether the station has shifts of its own, and none of them repeats."""
    names = plant.station_shifts.get(station)
    return names is not None and plant.calendar.weekly_names.isdisjoint(names)
