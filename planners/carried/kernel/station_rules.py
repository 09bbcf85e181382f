"""Which station a piece goes to: by AWO under the published rules, else by the earliest finish.

This mirrors `next_station` of the dispatchers in `planners.carried.dispatch`. `who` is a position
in `floor.workers`.
"""

from planners.carried.dispatch.choosing import TIE
from planners.carried.dispatch.quota import LEAST_SHARE_LEFT
from planners.carried.kernel.changing_records import IN_HAND, NONE, WALKING, WORKING, WorkerRecord
from planners.carried.kernel.clock import expected_up, transport_minutes, walk_to
from planners.carried.kernel.layout import QUOTA, FloorArrays
from planners.compute.compiled import inlined
from twin.times import NEVER


@inlined
def _minutes_until_free(
    floor: FloorArrays, worker: WorkerRecord, station: int, own_walk: float, now: float
) -> float:
    """How long a station is taken by those who are there first. Mirrors its namesake in quota."""
    work_ahead = 0.0
    first_arrival = NEVER
    for index in range(len(floor.workers)):
        other = floor.workers[index]
        if other.station != station or other.phase == IN_HAND or other.serial == worker.serial:
            continue
        work = max(1 - other.progress, 0.0) * other.expected_minutes
        arrival = 0.0
        if other.phase == WORKING:
            work = max(work - (now - other.job_since), LEAST_SHARE_LEFT * work)
        elif other.phase == WALKING:
            walk = walk_to(floor, other, station)
            arrival = max(other.job_since + walk - now, 0.0)
        if arrival <= own_walk:
            work_ahead += work
            first_arrival = min(first_arrival, arrival)
    return work_ahead + first_arrival if work_ahead else 0.0


@inlined
def _station_cost(floor: FloorArrays, who: int, option_number: int, now: float) -> float:
    """The sum of AWO's two criteria, or of `quota.station_criteria`. The lowest wins."""
    run = floor.run[0]
    option = floor.options[option_number]
    station = floor.stations[option.station]
    if run.rule != QUOTA:
        return run.queue_weight * station.queue_length + run.use_weight * station.shift_steps
    worker = floor.workers[who]
    walk = walk_to(floor, worker, option.station)
    if station.outside:
        place = worker.place if worker.lies_at == NONE else worker.lies_at
        until_start = walk + transport_minutes(floor, place, option.station)
    else:
        until_start = max(walk, _minutes_until_free(floor, worker, option.station, walk, now))
    pace = floor.access[who, option_number].pace
    return until_start + option.minutes * pace + option.onward_minutes


@inlined
def next_option(floor: FloorArrays, who: int, now: float) -> int:
    """The station for the worker's step, as a position in `floor.options`.

    It is the best of those that work, and that the worker may use. If none works, it is the one
    that is expected back first.
    """
    worker = floor.workers[who]
    step = floor.steps[worker.step]
    if step.end_option - step.first_option == 1:
        return step.first_option
    best = NONE
    lowest_cost = NEVER
    soonest_up = NEVER
    for index in range(step.first_option, step.end_option):
        if not floor.access[who, index].allowed:
            continue
        up = expected_up(floor, floor.stations[floor.options[index].station], now)
        if up <= now and worker.progress and worker.lies_at == floor.options[index].station:
            return index
        if up <= now:
            cost = _station_cost(floor, who, index, now)
            if cost < lowest_cost - TIE:
                best = index
                lowest_cost = cost
        elif lowest_cost == NEVER and (best == NONE or up < soonest_up):
            best = index
            soonest_up = up
    return best
