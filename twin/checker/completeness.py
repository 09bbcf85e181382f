"""Whether a schedule has one sound operation for each open sublot, and no other."""

import math
from collections import Counter
from collections.abc import Collection, Mapping

from twin.checker.candidate import Candidate, Faults, UnfinishedSublot, unfinished_sublots
from twin.checker.roster import orders_without_room


def completeness(candidate: Candidate, left_out: Collection[str]) -> Faults:
    """The sublots that are missing, and then the operations that are not sound.

    An order that is `left_out` may lack sublots if the roster has no room for them.
    """
    wanted = {
        unfinished.job: unfinished
        for lot in candidate.lots.values()
        for unfinished in unfinished_sublots(lot)
    }
    unsound = list(_unsound_operations(candidate, wanted))
    # Room in the roster can be judged only beside operations that make sense.
    excused = left_out if unsound else orders_without_room(candidate, left_out)
    for job, unfinished in wanted.items():
        order = unfinished.lot.order
        if job in candidate.operations or order in excused:
            continue
        if order in left_out and candidate.rules.has_crews:
            yield f"{job} is missing, though the roster has room for {order}"
        else:
            yield f"{job} is missing"
    yield from unsound


def _unsound_operations(candidate: Candidate, wanted: Mapping[str, UnfinishedSublot]) -> Faults:
    repeated = _repeated_jobs(candidate)
    for job, operation in candidate.operations.items():
        unfinished = wanted.get(job)
        times = (operation.setup_start or 0.0, operation.start, operation.end)
        if unfinished is None:
            yield f"{job} is no sublot of an open order"
        elif job in repeated:
            yield f"{job} stands twice"
        elif operation.quantity != unfinished.sublot.left:
            yield f"{job} has {operation.quantity} pieces, not {unfinished.sublot.left}"
        elif operation.station not in candidate.rules.able_stations(unfinished.step_key):
            yield f"{job} cannot run on {operation.station}"
        elif not all(map(math.isfinite, times)):
            yield f"{job} has a time that is no number"


def _repeated_jobs(candidate: Candidate) -> set[str]:
    if len(candidate.operations) == len(candidate.schedule.operations):
        return set()
    counts = Counter(operation.job for operation in candidate.schedule.operations)
    return {job for job, count in counts.items() if count > 1}
