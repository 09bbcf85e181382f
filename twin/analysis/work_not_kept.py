"""Compares the work in hand on a floor with that of the plant which was exported from it.

The progress table has one row for a step, and the new plant makes one lot of each order. So a job
that runs or is away may get another name there, be expected at another time, or wait again.
"""

from collections.abc import Iterator
from typing import NamedTuple

from twin.flows.opening import initial_state
from twin.plant.model import Plant
from twin.protocol.wording import pieces_in_words
from twin.state.model import State
from twin.state.sublots import jobs_at
from twin.times import rfc3339

SAME_TIME = 1.0
"""Two expected returns that are within so many minutes count as the same."""


class _Work(NamedTuple):
    """A sublot that runs or is away, or a carried piece that is away."""

    job: str
    order: str
    step: int
    station: str
    pieces: int
    back: float | None
    """When it is expected from its subcontractor."""


def work_not_kept(state: State, exported: Plant) -> Iterator[str]:
    """A sentence for each job in hand that does not go on as it is in the `exported` plant."""
    new_state = initial_state(exported, state.now)
    new_work = list(_work(new_state))
    old_work = [work for work in _work(state) if work.order in new_state.orders]
    successors = _successors(old_work, new_work)
    for old in old_work:
        is_at = f"{old.job} is at {old.station} with {pieces_in_words(old.pieces)}"
        new = successors.get(old.job)
        if new is None:
            if any(_place(other) == _place(old) for other in new_work):
                yield f"{is_at}. In the new plant that is no job of its own."
            else:
                yield f"{is_at}. In the new plant that work waits, and is given out again."
            continue
        if (new.job, new.pieces) != (old.job, old.pieces):
            yield f"{is_at}. In the new plant it is {new.job}, with {pieces_in_words(new.pieces)}."
        if old.back and new.back and abs(old.back - new.back) > SAME_TIME:
            was, becomes = (rfc3339(back, exported.zone) for back in (old.back, new.back))
            yield (
                f"{old.job} is expected back at {was}, and in the new plant at {becomes}."
                f" Give the time again there, with `ready` for {new.job}."
            )
    followed = {new.job for new in successors.values()}
    for new in new_work:
        if new.back and new.job not in followed:
            yield f"In the new plant {new.job} is at {new.station} too. On the floor it is not."


def _place(work: _Work) -> tuple[str, int, str]:
    return work.order, work.step, work.station


def _successors(old_work: list[_Work], new_work: list[_Work]) -> dict[str, _Work]:
    """For each old job, the new one at the same place: that of its own name, or else any other."""
    by_name = {(new.job, _place(new)): new for new in new_work}
    successors = {
        old.job: by_name.pop((old.job, _place(old)))
        for old in old_work
        if (old.job, _place(old)) in by_name
    }
    for old in old_work:
        key = next((key for key in by_name if key[1] == _place(old)), None)
        if key and old.job not in successors:
            successors[old.job] = by_name.pop(key)
    return successors


def _work(state: State) -> Iterator[_Work]:
    for lot in state.lots.values():
        for position in range(1, len(lot.steps) + 1):
            for job in jobs_at(lot, position):
                sublot = job.sublot
                if sublot.phase == "working":
                    back = sublot.away.until if sublot.away else None
                    yield _Work(
                        job.id, lot.order, job.step, sublot.station or "", sublot.left, back
                    )
    for piece in state.jobs.values():
        if piece.phase == "away":
            yield _Work(piece.id, piece.order, piece.step, piece.station or "", 1, piece.ready)
