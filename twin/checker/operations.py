"""The constraints on the operations of a complete schedule, one function for each family."""

from collections import Counter
from itertools import groupby

from twin.checker.candidate import Candidate, Faults
from twin.checker.crews import Crews
from twin.checker.spans import ROUNDING, SLACK, WORK_SLACK, minutes_outside
from twin.state.model import Lot, Sublot
from twin.state.schedule import Operation, sublot_job_id

LotStep = tuple[str, int, int]
"""An order, the serial number of one of its lots, and a step."""


def current_jobs(candidate: Candidate) -> Faults:
    """What a station has been given stays there, comes first, and goes on if it is running."""
    rules = candidate.rules
    for job, operation in candidate.operations.items():
        sublot = candidate.sublot(operation)
        if sublot.phase == "open":
            continue
        station = operation.station
        if station != sublot.station:
            yield f"{job} is on {sublot.station} already, and cannot move to {station}"
            continue
        if sublot.away:
            if operation.start > candidate.state.now + SLACK:
                yield f"{job} is away, but goes only later"
            continue
        if rules.is_outside(station):
            continue
        first = candidate.queues[station][0]
        # With crews, a running sublot may have to wait for someone to tend it.
        must_go_on = sublot.phase == "working" and rules.runs_alone(station)
        if first.start < operation.start - SLACK:
            yield f"{first.job} comes before {job}, which is on {station} already"
        elif must_go_on and rules.open_minutes(station, operation.start) > WORK_SLACK:
            yield f"{job} is running, but goes on only later"


def setups_under_way(candidate: Candidate) -> Faults:
    """A station's first operation waits for the rest of the setup that was begun for its step."""
    for name, queue in candidate.queues.items():
        station = candidate.state.station(name)
        first = queue[0]
        needed = candidate.rules.setup_key(name, candidate.step_key(first))
        is_for_first = candidate.rules.set_up_for(name) == needed
        if station.setup and is_for_first and _starts_too_soon(candidate, first, station.setup):
            yield f"{first.job} starts before {name} has ended its setup"


def leftovers(candidate: Candidate) -> Faults:
    """A station's first operation waits for the running sublot of an order that was stopped."""
    for job, leftover in candidate.leftovers.items():
        name = leftover.sublot.station or ""
        if leftover.sublot.phase != "working" or name not in candidate.queues:
            continue
        first = candidate.queues[name][0]
        minutes = candidate.rules.processing_minutes(
            leftover.step_key, name, leftover.sublot.left, leftover.sublot.past_fixed
        )
        if leftover.sublot.head_start:
            minutes -= leftover.sublot.head_start.minutes
        if _starts_too_soon(candidate, first, minutes):
            yield f"{first.job} starts before {name} has ended {job}"


def _starts_too_soon(candidate: Candidate, first: Operation, minutes: float) -> bool:
    """Whether it starts before its station can end what it is doing, which takes `minutes`."""
    rules = candidate.rules
    left = minutes - rules.minutes_spent(first.station)
    return rules.open_minutes(first.station, first.start) < left - WORK_SLACK


def pins(candidate: Candidate) -> Faults:
    """A pinned sublot that still waits runs on the pin's station, and not before the pin's time.

    A start after the pin's time is no fault, since the floor may leave no other choice.
    """
    for job, pin in candidate.state.pins.items():
        operation = candidate.operations.get(job)
        if operation is None or candidate.sublot(operation).phase != "open":
            continue
        if operation.station == pin.station:
            if operation.start < pin.start - SLACK:
                yield f"{job} starts before the time that it is pinned to"
            continue
        is_able = pin.station in candidate.rules.able_stations(candidate.step_key(operation))
        if is_able and not _follows_another_pin(candidate, operation):
            yield f"{job} is pinned to {pin.station}, but runs on {operation.station}"


def _follows_another_pin(candidate: Candidate, operation: Operation) -> bool:
    """Whether another waiting sublot of its step, which it must stay with, is pinned there."""
    if candidate.plant.settings.sublots == "free":
        return False
    for number, sibling in enumerate(candidate.siblings(operation), 1):
        job = sublot_job_id(operation.order, operation.step, number, operation.lot)
        pin = candidate.state.pins.get(job)
        if sibling.phase == "open" and pin and pin.station == operation.station:
            return True
    return False


def durations(candidate: Candidate, crews: Crews) -> Faults:
    """Each operation is worked on for as long as its pieces take.

    One that is running needs only what is left of that time, and may be given up to all of it.
    """
    rules = candidate.rules
    for job, operation in candidate.operations.items():
        station = operation.station
        sublot = candidate.sublot(operation)
        step = candidate.step_key(operation)
        whole = rules.processing_minutes(step, station, operation.quantity, sublot.past_fixed)
        if sublot.head_start and sublot.head_start.station == station:
            whole = max(whole - sublot.head_start.minutes, 0.0)
        needed = whole
        if sublot.away:
            needed = max(sublot.away.until - candidate.state.now, 0.0)
            whole = max(needed, sublot.away.until - sublot.away.since)
        elif sublot.phase == "working":
            needed = max(whole - rules.minutes_spent(station), 0.0)
        worked = _worked(candidate, crews, operation, setup=False)
        is_right = needed - WORK_SLACK <= worked <= whole + WORK_SLACK
        if operation.end < operation.start or not is_right:
            yield f"{job} is worked on for {worked:.2f} minutes, not {needed:.2f}"


def _worked(candidate: Candidate, crews: Crews, operation: Operation, setup: bool) -> float:
    """The minutes of its setup, or of its processing, in which the station can work."""
    start = _takes_station_at(operation) if setup else operation.start
    end = operation.start if setup else operation.end
    rules = candidate.rules
    if rules.is_outside(operation.station):
        return end - start
    stops = rules.stops[operation.station]
    if not rules.has_crews or (rules.runs_alone(operation.station) and not setup):
        return minutes_outside(stops, start, end)
    tended = crews.tended(operation, start, end, setup)
    return sum(minutes_outside(stops, since, until) for since, until in tended)


def _takes_station_at(operation: Operation) -> float:
    if operation.setup_start is None:
        return operation.start
    return min(operation.setup_start, operation.start)


def starts(candidate: Candidate, crews: Crews) -> Faults:
    """A subcontractor takes nothing while it is closed. An unattended machine needs a qualified
    worker at work to start a step, but not for the further sublots that follow on it."""
    rules = candidate.rules
    for job, operation in candidate.operations.items():
        station = operation.station
        if rules.is_outside(station) and candidate.sublot(operation).phase != "working":
            moment = operation.start + SLACK
            if not minutes_outside(rules.stops[station], moment, moment + ROUNDING):
                yield f"{job} goes to {station} while that is closed"

    for station, queue in candidate.queues.items():
        if not rules.has_crews or not rules.runs_alone(station):
            continue
        for previous, operation in zip([None, *queue], queue, strict=False):
            if not _needs_no_start(candidate, previous, operation) and not crews.can_start(
                operation
            ):
                yield f"nobody who is qualified is at work to start {operation.job} on {station}"


def _needs_no_start(candidate: Candidate, previous: Operation | None, operation: Operation) -> bool:
    """Whether it is running, or its station comes to it from a sublot of the same step."""
    if previous is not None:
        return _lot_step(previous) == _lot_step(operation)
    sublot = candidate.sublot(operation)
    if sublot.phase == "working":
        return True
    last_job = candidate.state.station(operation.station).last_job
    for number, sibling in enumerate(candidate.siblings(operation), 1):
        job = sublot_job_id(operation.order, operation.step, number, operation.lot)
        has_run_here = sibling.station == operation.station and sibling.good + sibling.scrap > 0
        if has_run_here and (job == last_job or sublot.is_at_station):
            return True
    return False


def _lot_step(operation: Operation) -> LotStep:
    return operation.order, operation.lot, operation.step


def precedence(candidate: Candidate) -> Faults:
    """No operation starts in the past, before its order's release, or before its pieces arrive.

    Only the first of these binds a sublot that a station has been given already.
    """
    for job, operation in candidate.operations.items():
        is_waiting = candidate.sublot(operation).phase == "open"
        earliest = candidate.state.now
        if is_waiting:
            earliest = max(earliest, candidate.release(operation.order))
        if operation.start < earliest - SLACK:
            yield f"{job} starts before its order is released"
        if is_waiting and candidate.lot(operation).position_of(operation.step) > 1:
            yield from _late_feeders(candidate, operation)


def _late_feeders(candidate: Candidate, operation: Operation) -> Faults:
    """The sublots of the step before whose pieces are not there when the operation starts."""
    lot = candidate.lot(operation)
    position = lot.position_of(operation.step) - 1
    step = lot.number_at(position)
    for number in _feeder_numbers(lot, operation):
        sublot = lot.steps[position - 1][number - 1]
        if sublot.phase == "done" and not sublot.good:
            continue  # No piece comes from it.
        feeder = sublot_job_id(lot.order, step, number, lot.serial)
        planned = candidate.operations.get(feeder)
        origin = planned.station if planned else sublot.station
        if planned is None and sublot.free_at is not None:
            arrival = sublot.free_at + candidate.rules.travel_minutes(origin, operation.station)
        else:
            lag = candidate.rules.lag_minutes(
                (lot.product, step, lot.order), origin, operation.station
            )
            arrival = (planned.end if planned else sublot.ended) + lag
        never_ends = planned is None and sublot.phase != "done"
        if never_ends or operation.start < arrival - SLACK:
            yield f"{operation.job} starts before the pieces of {feeder} are there"


def _feeder_numbers(lot: Lot, operation: Operation) -> range:
    """The numbers of the sublots of the step before that have the operation's pieces."""
    position = lot.position_of(operation.step)
    size = lot.sizes[position - 1]
    feeder_size = lot.sizes[position - 2]
    # Pieces count from 0 here, and sublots from 1.
    first_piece = (operation.sublot - 1) * size
    last_piece = min(first_piece + size, lot.quantity) - 1
    first_feeder = first_piece // feeder_size + 1
    last_feeder = last_piece // feeder_size + 1
    return range(first_feeder, last_feeder + 1)


def sequences(candidate: Candidate, crews: Crews) -> Faults:
    """A station does one thing at a time, and is set up between different steps."""
    for station, queue in candidate.queues.items():
        set_up_for = candidate.rules.set_up_for(station)
        free_at = candidate.state.now
        for operation in queue:
            step = candidate.step_key(operation)
            due = candidate.rules.setup_minutes(station, set_up_for, step)
            if _takes_station_at(operation) < free_at - SLACK:
                yield f"{operation.job} overlaps what {station} does before it"
            if due and _worked(candidate, crews, operation, setup=True) < due - WORK_SLACK:
                yield f"{operation.job} lacks its setup of {due:g} minutes on {station}"
            set_up_for = step
            free_at = operation.end


def sublot_rule(candidate: Candidate) -> Faults:
    """A step's sublots stay on one station, and under `together` also run back to back.

    This binds only steps that have not begun. After that, what the floor has done decides.
    """
    rule = candidate.plant.settings.sublots
    if rule == "free":
        return
    stations_by_step, runs_by_step = _runs(candidate)
    # A pin outranks the rule that a step runs back to back on the pin's station.
    pinned = {
        pin.station for job, pin in candidate.state.pins.items() if job in candidate.operations
    }
    for lot_step, stations in stations_by_step.items():
        order, serial, step = lot_step
        lot = candidate.lots[order, serial]
        if any(_is_begun(lot, sublot) for sublot in lot.steps[lot.position_of(step) - 1]):
            continue
        if len(stations) > 1:
            yield f"step {step} of {order} is spread over {len(stations)} stations"
        elif rule == "together" and runs_by_step[lot_step] > 1 and not stations & pinned:
            yield f"other work comes between the sublots of step {step} of {order}"


def _is_begun(lot: Lot, sublot: Sublot) -> bool:
    is_expected_to_vanish = lot.as_expected and not sublot.left and not sublot.ended
    return sublot.phase != "open" and not is_expected_to_vanish


def _runs(candidate: Candidate) -> tuple[dict[LotStep, set[str]], Counter[LotStep]]:
    """For each step of each lot, its stations and the number of its unbroken runs on them."""
    stations_by_step: dict[LotStep, set[str]] = {}
    for operation in candidate.operations.values():
        stations_by_step.setdefault(_lot_step(operation), set()).add(operation.station)
    runs_by_step = Counter[LotStep]()
    for queue in candidate.queues.values():
        runs_by_step.update(lot_step for lot_step, _ in groupby(queue, _lot_step))
    return stations_by_step, runs_by_step
