"""A schedule as the rows of a Gantt chart: one for each station, then one for each worker."""

from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

from twin.protocol.replies.schedules import ScheduleReply
from twin.state.lanes import in_lanes
from twin.state.stints import stations_by_stint


class Bar(NamedTuple):
    """An operation, or a worker's time at some stations. Times are minutes into the schedule."""

    start: float
    end: float
    label: str
    """What is written on it. Bars with the same label have the same colour."""
    description: str
    setup_start: float | None = None
    job: str | None = None
    """None for a worker's bar."""


class GanttRow(NamedTuple):
    """A station or worker, with its bars in order of start."""

    name: str
    bars: list[Bar]


def gantt_rows(schedule: ScheduleReply, stations: Iterable[str]) -> list[GanttRow]:
    """The rows of a schedule. Each of `stations` has one, also if it has no work.

    A subcontractor has as many as it has lots at once.
    """
    bars: dict[str, list[Bar]] = {name: [] for name in stations}
    for operation in schedule.operations:
        bar = Bar(
            start=operation.start,
            end=operation.end,
            label=operation.order,
            description=f"{operation.job}, {operation.quantity} pieces",
            setup_start=operation.setup_start,
            job=operation.job,
        )
        bars.setdefault(operation.station, []).append(bar)
    for stint, tended in stations_by_stint(schedule.tending).items():
        label = "+".join(tended)
        bar = Bar(stint.start, stint.end, label, description=f"{label}, {stint.mode}")
        bars.setdefault(f"☺ {stint.worker}", []).append(bar)
    return [
        GanttRow(name, lane)
        for name, own in bars.items()
        for lane in in_lanes(sorted(own, key=attrgetter("start", "end")))
    ]
