"""An index of the pieces that nobody carries, for a run of the twin.

Thousands of pieces may lie between two steps, and a run asks for the next one at every turn. So
alike pieces are kept in piles, and only the oldest of each is looked at. All that the index has
follows from the state.
"""

from bisect import insort
from itertools import count

from twin.state.model import PieceJob, State

Likeness = tuple[str, int, bool, str | None]
"""Whoever may take a parked piece may take any other that is ready and has the same."""


def likeness(job: PieceJob) -> Likeness:
    """What it depends on who may take a parked piece."""
    return job.order, job.step, job.rests, job.reserved


class Piles:
    """The parked pieces of a state, and in `away` those at subcontractors."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._numbers = count()
        self._places: dict[str, int] = {}
        """The order of the pieces in the state, which breaks ties."""
        self._piles: dict[Likeness, list[tuple[float, int, str]]] = {}
        self._filed_under: dict[str, tuple[Likeness, tuple[float, int, str]]] = {}
        self.away: dict[str, PieceJob] = {}
        for job_id in state.jobs:
            self.update(job_id)

    def update(self, job_id: str) -> None:
        """Follow a piece that has entered or left the floor, or a worker's hands."""
        self.away.pop(job_id, None)
        if filed := self._filed_under.pop(job_id, None):
            pile, entry = filed
            self._piles[pile].remove(entry)
            if not self._piles[pile]:
                del self._piles[pile]
        job = self._state.jobs.get(job_id)
        if job is None:
            self._places.pop(job_id, None)
            return
        place = self._places.setdefault(job_id, next(self._numbers))
        if job.phase == "away":
            self.away[job_id] = job
        elif job.phase == "parked":
            entry = (job.since, place, job_id)
            insort(self._piles.setdefault(likeness(job), []), entry)
            self._filed_under[job_id] = (likeness(job), entry)

    def oldest_ready(self) -> list[PieceJob]:
        """Of each pile the oldest piece that is ready now, the oldest of these first."""
        state = self._state
        tops = []
        for pile in self._piles.values():
            ready = (entry for entry in pile if state.jobs[entry[-1]].ready <= state.now)
            if top := next(ready, None):
                tops.append(top)
        return [state.jobs[job_id] for _, _, job_id in sorted(tops)]
