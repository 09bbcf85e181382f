"""What a new schedule moves, compared with an old one."""

from bisect import bisect_left
from collections.abc import Sequence

from twin.state.schedule import Schedule

Sequenced = Sequence[tuple[str, str]]
"""Jobs with their stations, in order of their starts."""


def _out_of_order(ranks: list[int]) -> set[int]:
    """The ranks that are not in a longest rising subsequence, found by patience sorting."""
    least_ends: list[int] = []  # Of the rising subsequences of each length so far.
    previous: dict[int, int | None] = {}
    for rank in ranks:
        length = bisect_left(least_ends, rank)
        previous[rank] = least_ends[length - 1] if length else None
        least_ends[length : length + 1] = [rank]

    out_of_order = set(ranks)
    last = least_ends[-1] if least_ends else None
    while last is not None:
        out_of_order.remove(last)
        last = previous[last]
    return out_of_order


def changes(old: Sequenced, new: Schedule) -> list[str]:
    """The fewest moves that lead from the old sequences to the new, in words, the soonest first."""
    old_ranks = {job: rank for rank, (job, _) in enumerate(old)}
    old_stations = dict(old)
    moves = []
    for station, queue in new.by_station().items():
        starts = {operation.job: operation.start for operation in queue}
        known = [job for job in starts if job in old_ranks]
        jumped = _out_of_order([old_ranks[job] for job in known if old_stations[job] == station])
        for job in known:
            if old_stations[job] != station:
                moves.append((starts[job], f"{job} from {old_stations[job]} to {station}"))
            elif old_ranks[job] in jumped:
                moves.append((starts[job], f"{job} has a new rank on {station}"))
    return [text for _, text in sorted(moves)]
