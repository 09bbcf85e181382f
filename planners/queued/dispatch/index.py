"""The schedule in force, arranged so that a dispatcher finds things in it quickly."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from operator import attrgetter

from twin.flows.queued.tending import Post
from twin.state.model import State
from twin.state.schedule import Schedule, Tending
from twin.times import NEVER, TOLERANCE

_START = attrgetter("start")


class ScheduleIndex:
    """A schedule's operations by station and by job, and its tending by time."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.queues = schedule.by_station()
        """Each station's operations, in the order in which it is to run them."""
        self.jobs = {operation.job: operation for operation in schedule.operations}
        """Each operation, by the id of its sublot."""

    @cached_property
    def _tending_changes(self) -> list[float]:
        """The times at which some worker begins or ends tending a station, in order."""
        return sorted({at for row in self.schedule.tending for at in (row.start, row.end)})

    @cached_property
    def _tending_by_start(self) -> list[Tending]:
        return sorted(self.schedule.tending, key=_START)

    @cached_property
    def _longest_tending(self) -> float:
        return max((row.end - row.start for row in self.schedule.tending), default=0.0)

    def posts(self, at: float) -> tuple[dict[str, Post], float]:
        """Return what each worker is planned to tend at a time, and until when that holds."""
        at += TOLERANCE
        posts: dict[str, Post] = {}
        # Only a row that began within the length of the longest can still go on.
        rows = self._tending_by_start
        first = bisect_left(rows, at - self._longest_tending, key=_START)
        for row in rows[first : bisect_right(rows, at, key=_START)]:
            if at < row.end:
                earlier = posts[row.worker].stations if row.worker in posts else ()
                posts[row.worker] = Post((*earlier, row.station), row.mode)

        changes = self._tending_changes
        position = bisect_right(changes, at)
        next_change = changes[position] if position < len(changes) else NEVER
        return posts, next_change


_EMPTY_SCHEDULE = Schedule()
_INDEXES_KEPT = 2
"""More than one, so that a simulation of another plan does not drive out the live one."""
_recent_indexes: list[ScheduleIndex] = []


def schedule_index(state: State) -> ScheduleIndex:
    """Return the index of the state's schedule, which is empty if the state has none."""
    schedule = state.plan.schedule or _EMPTY_SCHEDULE
    for index in _recent_indexes:
        if index.schedule is schedule:
            return index
    index = ScheduleIndex(schedule)
    _recent_indexes[:] = [index, *_recent_indexes][:_INDEXES_KEPT]
    return index
