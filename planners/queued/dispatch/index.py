"""The schedule in force, arranged for quick answers."""

from bisect import bisect_right
from functools import cached_property

from twin.flows.queued.tending import Post
from twin.state.model import State
from twin.state.schedule import Schedule
from twin.times import NEVER, TOLERANCE


class ScheduleIndex:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.queues = schedule, schedule.by_station()
        self.jobs = {each.job: each for each in schedule.operations}

    @cached_property
    def _edges(self) -> list[float]:
        return sorted({edge for row in self.schedule.tending for edge in (row.start, row.end)})

    def posts(self, at: float) -> tuple[dict[str, Post], float]:
        """Who is planned to tend what, and until when that holds."""
        at, posts = at + TOLERANCE, dict[str, Post]()
        for row in self.schedule.tending:
            if row.start <= at < row.end:
                posts[row.worker] = Post(
                    (*posts.get(row.worker, Post()).stations, row.station), row.mode
                )
        after = bisect_right(self._edges, at)
        return posts, self._edges[after] if after < len(self._edges) else NEVER


_NONE = Schedule()
_recent: list[ScheduleIndex] = []


def schedule_index(state: State) -> ScheduleIndex:
    schedule = state.plan.schedule or _NONE
    found = next((each for each in _recent if each.schedule is schedule), None)
    if found is None:
        _recent[:] = [found := ScheduleIndex(schedule), *_recent[:1]]
    return found
