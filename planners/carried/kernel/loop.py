"""The kernel's main loop, which mirrors SimPy and the twin's `Engine`; and its one entry point."""

from planners.carried.kernel import pieces
from planners.carried.kernel.changing_records import NONE, WAITING, WALKING, WORKING
from planners.carried.kernel.clock import expected_up
from planners.carried.kernel.fixed_records import ChangeRecord
from planners.carried.kernel.layout import GOES_DOWN, SHIFT_STARTS, FloorArrays
from planners.carried.kernel.rounds import clock_in, go_on
from planners.carried.kernel.station_rules import next_option
from planners.compute.compiled import inlined, inner, kernel
from planners.compute.records import Array
from twin.times import NEVER


@inlined
def _has_working_station(floor: FloorArrays, who: int, now: float) -> bool:
    """Whether any station at which the worker may do their step works now."""
    step = floor.steps[floor.workers[who].step]
    for index in range(step.first_option, step.end_option):
        station = floor.stations[floor.options[index].station]
        if floor.access[who, index].allowed and expected_up(floor, station, now) <= now:
            return True
    return False


@inner
def _apply_change(floor: FloorArrays, change: ChangeRecord, now: float) -> None:
    """Start a shift, or take a station down or up. Mirrors `station_down` and `station_up`."""
    if change.kind == SHIFT_STARTS:
        for index in range(len(floor.stations)):
            floor.stations[index].shift_steps = 0
        return

    # Whoever works at the station has their work booked, and works out its end anew.
    for who in range(len(floor.workers)):
        worker = floor.workers[who]
        if worker.station == change.station and worker.phase == WORKING:
            pieces.book_progress(floor, worker, now)
            worker.job_since = max(worker.job_since, now)
            floor.next_turn[who] = now

    station = floor.stations[change.station]
    station.down = change.kind == GOES_DOWN
    station.down_until = 0.0

    # Whoever waits for it or walks to it goes to another station, if one works.
    if station.down:
        for who in range(len(floor.workers)):
            worker = floor.workers[who]
            is_coming = worker.phase == WALKING or worker.phase == WAITING
            is_stranded = is_coming and worker.station == change.station
            if is_stranded and _has_working_station(floor, who, now):
                option = next_option(floor, who, now)
                if worker.phase == WAITING:
                    pieces.leave_queue(floor, who, now)
                pieces.direct(floor, who, option, now)
                floor.next_turn[who] = now
    pieces.call_next(floor, station, now)


@inlined
def _advance(floor: FloorArrays, until: float) -> None:
    """Do everything that happens before `until`."""
    run = floor.run[0]
    turns = floor.next_turn
    while True:
        # Of workers whose turns are at the same time, the first in the table goes first.
        who = 0
        now = NEVER
        for index in range(len(turns)):
            if turns[index] < now:
                who = index
                now = turns[index]
        change = floor.changes[run.next_change]
        if min(change.at, run.next_return, now) >= until:
            return
        if change.at <= min(run.next_return, now):
            run.next_change += 1
            _apply_change(floor, change, change.at)
            continue
        if run.next_return <= now:
            pieces.bring_back(floor, run.next_return)
            continue
        worker = floor.workers[who]
        next_turn = now
        while next_turn <= now:
            if worker.present:
                next_turn = go_on(floor, who, worker, now)
            else:
                next_turn = clock_in(floor, worker, now)
        turns[who] = next_turn


@inlined
def _minutes_made(floor: FloorArrays, now: float) -> float:
    """The standard minutes of the finished steps, and a share of those that are under way.

    Without that share, a short trial would depend on which steps happen to end just in time.
    """
    minutes = floor.run[0].step_minutes
    for who in range(len(floor.workers)):
        worker = floor.workers[who]
        end = floor.next_turn[who]
        if worker.phase == WORKING and end > worker.job_since:
            share = (now - worker.job_since) / (end - worker.job_since)
            minutes += share * floor.steps[worker.step].standard_minutes
    return minutes


@kernel
def roll_out(
    floor: FloorArrays,
    memory: Array,
    saved: Array,
    who: int,
    trials: Array,
    until: float,
    minutes_made: Array,
) -> None:
    """Run the floor until `until` once for each trial, and note the standard minutes made.

    `memory` is the block that holds the changing arrays of `floor`, and `saved` is a copy of the
    part that was in use before any run. The last run stays in `memory`.

    A row of `trials` is a seed and a first move of the worker `who`: an order if their hands are
    empty, else an option for their step. If `who` is NONE, there is no first move.
    """
    run = floor.run[0]
    for trial in range(len(trials)):
        for index in range(len(saved)):  # A slice assignment would need to allocate.
            memory[index] = saved[index]
        run.seed = trials[trial, 0]
        if who != NONE:
            move = trials[trial, 1]
            if floor.workers[who].order == NONE:
                pieces.release(floor, who, move, run.start)
            else:
                pieces.direct(floor, who, move, run.start)
        _advance(floor, until)
        minutes_made[trial] = _minutes_made(floor, until)
