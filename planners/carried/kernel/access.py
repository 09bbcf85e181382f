"""Whether a worker can do a step in the rest of their shift.

Each function mirrors its namesake in `twin.flows.carried.actions`. `who` is a position in
`floor.workers`, and `step_number` one in `floor.steps`.
"""

from planners.carried.kernel.changing_records import IN_HAND
from planners.carried.kernel.clock import (
    breaks,
    expected_up,
    next_open,
    stops,
    work_between,
    work_end,
)
from planners.carried.kernel.layout import FloorArrays
from planners.compute.compiled import inlined, inner
from twin.times import NEVER


@inlined
def fits(floor: FloorArrays, who: int, step_number: int, now: float) -> bool:
    """Whether the worker may begin the stretch that starts with this step."""
    if floor.run[0].handover:
        return True
    worker = floor.workers[who]
    end = work_end(floor.spans, breaks(floor, worker), now, floor.stretches[who, step_number])
    return end <= floor.shifts[worker.shift].end


@inner
def can_go_on_in_time(floor: FloorArrays, who: int, step_number: int, now: float) -> bool:
    """Whether the worker may take a piece that has rested."""
    if fits(floor, who, step_number, now):
        return True
    worker = floor.workers[who]
    shift = floor.shifts[worker.shift]
    minutes: float = floor.stretches[who, step_number]
    return minutes > work_between(floor.spans, breaks(floor, worker), shift.start, shift.end)


@inlined
def _is_after_shift(floor: FloorArrays, who: int, opens: float, now: float) -> bool:
    return opens > now and opens >= floor.shifts[floor.workers[who].shift].end


@inner
def is_closed_for_shift(floor: FloorArrays, who: int, step_number: int, now: float) -> bool:
    """Whether the stations' own hours leave the worker nowhere to do the step in this shift."""
    step = floor.steps[step_number]
    has_hours = False
    opens = NEVER
    for index in range(step.first_option, step.end_option):
        if floor.access[who, index].allowed:
            station = floor.stations[floor.options[index].station]
            has_hours = has_hours or station.has_hours
            opens = min(opens, expected_up(floor, station, now))
    return has_hours and _is_after_shift(floor, who, opens, now)


@inner
def is_shut_out(floor: FloorArrays, who: int, now: float) -> bool:
    """Whether the worker's piece should be put aside, since its station has closed."""
    worker = floor.workers[who]
    if worker.phase == IN_HAND:
        return is_closed_for_shift(floor, who, worker.step, now)
    station = floor.stations[worker.station]
    if not station.has_hours:
        return False
    return _is_after_shift(floor, who, next_open(floor.spans, stops(station), now), now)
