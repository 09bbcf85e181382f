"""Staffing for given sequences: a compiled simulation of the machines and their workers.

Time jumps from one change to the next: the end of a setup or a task, an arrival of pieces, the edge
of a pause or of a period. At each, everyone is placed anew, and the tended machines work until the
next. So work can pass from one worker to another at any time.

An unattended machine waits for someone to be at work who can start its step, and then runs alone.
A subcontractor is no machine here: a task goes to it as soon as its pieces are known to come.
"""

from planners.compute.compiled import inlined, inner, signed
from planners.compute.records import Array
from planners.queued.crews.layout import (
    IDLE,
    NOBODY,
    RUNS,
    RUNS_ALONE,
    SETS_UP,
    TEAM,
    CrewArrays,
    Knobs,
    Machine,
    Progress,
    Totals,
    log_post,
)
from planners.queued.crews.matching import match_hands
from planners.queued.crews.placement import open_period, place_hands
from planners.queued.problem.calendars import next_open, pause_after
from planners.queued.problem.model import TARDINESS_PRICE
from planners.queued.problem.precedence import earliest_start
from planners.queued.problem.resources import UNLIMITED
from planners.queued.problem.setups import setup_time
from planners.queued.problem.workforce import LEAST_MINUTES
from twin.times import NEVER, TOLERANCE

UNFINISHED_MINUTES = 1000
"""A task that the roster does not get to counts as so many minutes late."""


@inlined
def _setup_between(arrays: CrewArrays, resource: int, before: int, after: int) -> float:
    row = arrays.resources[resource]
    return setup_time(arrays.setup_squares, arrays.setup_rules, row, before, after)


@inlined
def _take(arrays: CrewArrays, resource: int, task: int) -> None:
    """Give the machine its next task, or NOBODY."""
    machine: Machine = arrays.machines[resource]
    machine.task = task
    machine.ready = NEVER
    if task == NOBODY:
        return
    progress: Progress = arrays.progress[task]
    mode = arrays.modes[progress.mode]
    machine.setup_left += _setup_between(arrays, resource, machine.family, mode.family)
    machine.family = mode.family
    machine.skill = arrays.skill_of[progress.mode]
    machine.work_left = max(mode.duration, LEAST_MINUTES)
    if arrays.totals[0].by_rank:
        group = signed(arrays.tasks[task].group)
        machine.is_started = mode.follows_on if machine.group == NOBODY else machine.group == group
        machine.group = group
        machine.crew_size = arrays.crew_sizes[progress.mode]
        machine.rank = progress.rank
        if not machine.crew_size:
            machine.work_left = mode.duration


@inlined
def _is_outside(arrays: CrewArrays, resource: int) -> bool:
    return bool(arrays.totals[0].has_outside and arrays.resources[resource].capacity == UNLIMITED)


@inlined
def _end_task(arrays: CrewArrays, progress: Progress, at: float) -> None:
    totals: Totals = arrays.totals[0]
    progress.end = at
    totals.makespan = max(totals.makespan, at + progress.lag)
    totals.tasks_left -= 1


@inner
def _send_out(arrays: CrewArrays, first_task: int, lot: int) -> None:
    """Give their times to the subcontractors' tasks whose predecessors all have theirs.

    It goes from `first_task` to the end of a lot, or with NOBODY to the end of all.
    """
    for index in range(first_task, len(arrays.tasks)):
        task = arrays.tasks[index]
        progress: Progress = arrays.progress[index]
        if lot != NOBODY and task.lot != lot:
            return
        if progress.end < NEVER or not _is_outside(arrays, progress.resource):
            continue
        release = arrays.modes[progress.mode].release
        ready = earliest_start(
            arrays.arcs, arrays.travel, arrays.progress, task, progress.resource, release
        )
        if ready < NEVER:
            first_pause = arrays.resources[progress.resource].first_pause
            progress.start = next_open(arrays.pauses, first_pause, first_pause, ready)
            _end_task(arrays, progress, progress.start)


@inlined
def _reset(arrays: CrewArrays, order: Array) -> None:
    """Go back to time 0, with the tasks in `order` queued on the resources of their modes."""
    totals: Totals = arrays.totals[0]
    totals.tasks_left = len(order)
    totals.post_count = 0
    totals.tended = totals.makespan = totals.staffed = 0.0
    for worker in range(len(arrays.is_setter)):
        arrays.last_posts[worker] = NOBODY
        for day in range(arrays.is_parallel.shape[1]):
            arrays.is_parallel[worker, day] = arrays.was_parallel[worker, day]

    for resource in range(len(arrays.machines)):
        machine: Machine = arrays.machines[resource]
        machine.task = machine.last_worker = machine.team = machine.group = NOBODY
        machine.team_until = machine.staffed_at_end = 0.0
        machine.setup_left = machine.remaining = arrays.resources[resource].busy_for
        machine.family = 0
        machine.pause_hint = arrays.resources[resource].first_pause
        arrays.ranking[resource] = resource

    # The queues are built from their ends, so a machine's task and family are those that follow.
    for rank in range(len(order) - 1, -1, -1):
        progress: Progress = arrays.progress[order[rank]]
        mode = arrays.modes[progress.mode]
        progress.resource = mode.resource
        progress.lag = mode.lag
        progress.rank = rank
        progress.setup_start = progress.start = progress.end = NEVER
        if _is_outside(arrays, mode.resource):
            continue
        machine = arrays.machines[mode.resource]
        setup_after = _setup_between(arrays, mode.resource, mode.family, machine.family)
        machine.remaining += mode.duration + LEAST_MINUTES + setup_after
        progress.following = machine.task
        machine.task = order[rank]
        machine.family = mode.family

    for resource in range(len(arrays.machines)):
        arrays.machines[resource].family = arrays.resources[resource].family
        _take(arrays, resource, arrays.machines[resource].task)
    if totals.has_outside:
        _send_out(arrays, 0, NOBODY)


@inlined
def _has_starter(arrays: CrewArrays, machine: Machine) -> bool:
    """Whether someone is at work who is qualified for the machine's task."""
    period = arrays.totals[0].period
    for worker in range(len(arrays.is_setter)):
        if arrays.days[period, worker] and arrays.able[0, machine.skill, worker]:
            return True
    return False


@inlined
def _update_activity(arrays: CrewArrays, resource: int, now: float) -> float:
    """Note what the machine could do now. Gives when that changes, apart from its own work."""
    machine: Machine = arrays.machines[resource]
    machine.activity = IDLE
    if machine.task == NOBODY:
        return NEVER
    # Time only goes forward, so the scan need not look before its hint.
    hint = machine.pause_hint
    machine.pause_hint = pause_after(arrays.pauses, hint, hint, now + TOLERANCE)
    pause = arrays.pauses[machine.pause_hint]
    if pause.start <= now + TOLERANCE:
        return float(pause.end)
    if machine.setup_left > 0:  # A setup does not wait for the pieces.
        machine.activity = SETS_UP
        return float(pause.start)

    if machine.ready == NEVER:
        task = arrays.tasks[machine.task]
        release = arrays.modes[arrays.progress[machine.task].mode].release
        machine.ready = earliest_start(
            arrays.arcs, arrays.travel, arrays.progress, task, resource, release
        )
    if machine.ready > now + TOLERANCE:
        return machine.ready
    if not arrays.resources[resource].is_unattended:
        machine.activity = RUNS
    elif machine.is_started or _has_starter(arrays, machine):
        machine.is_started = True
        machine.activity = RUNS_ALONE
    return float(pause.start)


@inlined
def _is_working(machine: Machine) -> bool:
    if machine.worker == NOBODY:
        return machine.activity == RUNS_ALONE
    return machine.activity != IDLE


@inlined
def _log_tending(arrays: CrewArrays, resource: int, now: float, until: float) -> None:
    """A team's posts were logged for its whole shift."""
    machine: Machine = arrays.machines[resource]
    if machine.activity == RUNS and machine.crew_size > 1:
        for index in range(arrays.totals[0].hand_count):
            hand = arrays.hands[index]
            if hand.resource == resource:
                log_post(arrays, hand.worker, resource, now, until, machine.tending_mode)
    elif machine.tending_mode != TEAM and machine.worker != NOBODY:
        log_post(arrays, machine.worker, resource, now, until, machine.tending_mode)


@inlined
def _less(minutes: float, passed: float) -> float:
    """What is left of so many minutes. A remainder that is only rounding is none."""
    return 0.0 if minutes - passed <= TOLERANCE else minutes - passed


@inlined
def _work(arrays: CrewArrays, resource: int, now: float, until: float) -> None:
    """Let a tended machine work, and take its next task if this one ends."""
    machine: Machine = arrays.machines[resource]
    progress: Progress = arrays.progress[machine.task]
    totals: Totals = arrays.totals[0]
    if len(arrays.posts):
        _log_tending(arrays, resource, now, until)
    machine.remaining -= until - now
    machine.last_worker = machine.worker
    totals.tended = totals.tended + until - now

    if machine.activity == SETS_UP:
        progress.setup_start = min(progress.setup_start, now)
        machine.setup_left = _less(machine.setup_left, until - now)
        return
    progress.start = min(progress.start, now)
    machine.work_left = _less(machine.work_left, until - now)
    if machine.work_left == 0:
        period = arrays.periods[totals.period]
        _end_task(arrays, progress, until)
        totals.staffed = period.staffed_before + until - period.start
        machine.staffed_at_end = totals.staffed
        if totals.has_outside:
            _send_out(arrays, machine.task + 1, signed(arrays.tasks[machine.task].lot))
        _take(arrays, resource, progress.following)


@inlined
def _weighted_tardiness(arrays: CrewArrays) -> float:
    """A task that is not finished counts as ending with the roster."""
    for due in arrays.due_dates:
        due.finish = 0.0
    for index in range(len(arrays.tasks)):
        task = arrays.tasks[index]
        due = arrays.due_dates[task.due_date]
        progress: Progress = arrays.progress[index]
        end = progress.end if progress.end < NEVER else arrays.periods[-1].end
        due.finish = max(due.finish, end + progress.lag)
    tardiness = 0.0
    for due in arrays.due_dates:
        tardiness += due.weight * max(due.finish - due.time, 0.0)
    return tardiness


@inner
def _evaluate(arrays: CrewArrays) -> None:
    """Work out the cost, by which the best is chosen, and the energy, which leads the search.

    The makespan jumps at every night and weekend, and most changes leave it as it is. The energy is
    smoother: it skips unstaffed time, and rewards less work and an early end on every machine.
    """
    totals: Totals = arrays.totals[0]
    ends = 0.0
    unfinished = 0.0
    for machine in arrays.machines:
        ends += machine.staffed_at_end
        if machine.task != NOBODY:
            unfinished += machine.remaining
    tardiness = _weighted_tardiness(arrays) if len(arrays.due_dates) > 1 else 0.0
    penalty = UNFINISHED_MINUTES * totals.tasks_left
    totals.cost = totals.makespan + TARDINESS_PRICE * (tardiness + penalty)
    per_machine = (0.2 * ends + totals.tended) / len(arrays.machines)
    totals.energy = totals.staffed + per_machine + 3 * tardiness + 10 * unfinished + penalty


@inner
def staff(arrays: CrewArrays, knobs: Knobs, order: Array) -> None:
    """Work through the tasks in `order`, each in the mode that its `Progress` has."""
    totals: Totals = arrays.totals[0]
    _reset(arrays, order)
    for period in range(len(arrays.periods)):
        if totals.tasks_left == 0:
            break
        totals.period = period
        now = arrays.periods[period].start
        end = arrays.periods[period].end
        open_period(arrays, knobs, period)
        while now < end - TOLERANCE and totals.tasks_left > 0:
            next_change = end
            for resource in range(len(arrays.machines)):
                next_change = min(next_change, _update_activity(arrays, resource, now))
            if totals.by_rank:
                match_hands(arrays, period)
            else:
                place_hands(arrays, knobs, period)
            for machine in arrays.machines:
                if _is_working(machine):
                    left = machine.setup_left if machine.activity == SETS_UP else machine.work_left
                    next_change = min(next_change, now + left)
            for resource in range(len(arrays.machines)):
                if _is_working(arrays.machines[resource]):
                    _work(arrays, resource, now, next_change)
            now = next_change
    _evaluate(arrays)
