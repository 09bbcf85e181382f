"""Making room in a solution for pins and rush orders, and moving stuck work out of the way.

A right shift keeps every rank, so it cannot do these things, and a search only might. Here the
tasks are entered one by one into the resources' timetables, each into the first gap that it fits:

1. what has been begun, and the rest of the steps that run back to back;
2. pinned tasks, at their times, with the steps before them if those would come too late;
3. rush orders and all that is as urgent, on whichever resource ends them soonest;
4. all else by its old rank. Work leaves a resource that is stopped for long if it ends sooner on
   another, and work that is held up comes in once its pieces are expected.

The times are only estimates. What is kept is the sequence on each resource.
"""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from planners.queued.dispatch.pins import PIN_SLACK
from planners.queued.dispatch.waits import LONG_WORK
from planners.queued.problem.model import Problem, Solution
from planners.queued.repair.bookings import Booking, Bookings, Unit
from planners.queued.tabu.searcher import Searcher
from twin.times import NEVER, TOLERANCE


class Urgency(NamedTuple):
    """Of a lot that is to go before the others."""

    priority: int
    due: float
    may_move: bool
    """Whether its tasks may go to other resources."""


class Demands(NamedTuple):
    """What the new sequences are to respect, besides the problem's pins."""

    urgent: dict[int, Urgency] | None
    """By lot. None where there is no rush order."""
    stopped: set[int]
    """The resources that work may leave. It waits for any other that is down."""
    continuing: set[int]
    """The tasks that are next in begun steps that run back to back."""


def resequenced(problem: Problem, old: Solution, demands: Demands) -> Solution:
    """`old` with pins kept, urgent lots first, and nothing behind work that is stuck."""
    held_up = _held_up(problem, demands.stopped)
    has_pins = problem.tasks["pinned"].any()
    if demands.urgent is None and not demands.stopped and not any(held_up) and not has_pins:
        return old
    # Whether a pin's pieces come in time shows only at the end. If not, it is all done again.
    hurried: set[Unit] = set()
    while True:
        attempt = _Attempt(problem, old, demands, hurried)
        attempt.enter_all(held_up)
        starved = attempt.starved_pins()
        if not starved:
            return Searcher(problem).lay_out(attempt.bookings.solution())
        hurried |= starved


def _held_up(problem: Problem, stopped: set[int]) -> list[bool]:
    """For each task, whether it is set aside, or waits for pieces that are stuck."""
    held_up: list[bool] = []
    is_stuck: list[bool] = []
    for index, task in enumerate(problem.task_rows):
        waits = task.set_aside or any(is_stuck[each] for each in problem.predecessors(index))
        held_up.append(waits and not task.fixed)
        is_stuck.append(held_up[-1] or stopped.issuperset(problem.resources_for(index)))
    return held_up


def _units_by_task(problem: Problem) -> dict[int, Unit]:
    """Sublots that run back to back are one unit. Any other task, and a fixed one, is its own."""
    units: dict[int, Unit] = {index: (index,) for index in range(len(problem))}
    joined: dict[int, list[int]] = {}
    if problem.sublot_rule == "together":
        for index, leader in enumerate(problem.leaders.tolist()):
            if not problem.task_rows[index].fixed:
                joined.setdefault(leader, []).append(index)
    return units | {task: unit for unit in map(tuple, joined.values()) for task in unit}


class _Attempt:
    """One pass. The pinned units in `hurried` have their earlier steps entered first."""

    def __init__(
        self, problem: Problem, old: Solution, demands: Demands, hurried: set[Unit]
    ) -> None:
        self.problem = problem
        self.tasks = problem.task_rows
        self.old = old
        self.demands = demands
        self.hurried = hurried
        self.bookings = Bookings(problem)
        self.reached = [0.0] * len(problem.resources)
        """Up to when each resource's work has been entered by rank."""
        self.step_choices: dict[int, int] = {}
        """By leader: the choice that a step's other sublots must follow."""
        self.unit_of = _units_by_task(problem)
        self.units = list(dict.fromkeys(self.unit_of[task] for task in old.order.tolist()))
        self.ranks = {unit: rank for rank, unit in enumerate(self.units)}

    def enter_all(self, held_up: list[bool]) -> None:
        stuck = self._stuck_units(held_up)
        free = [unit for unit in self.units if unit not in stuck]
        self._enter_begun(free)
        for unit in sorted(filter(self.bookings.is_pinned, free), key=self._pinned_start):
            self._enter_pinned(unit)
        self._enter_urgent(free)
        self._enter_rest(free, stuck)

    def starved_pins(self) -> set[Unit]:
        """The pinned units that were entered before their pieces can be there."""
        pinned = set(filter(self.bookings.is_pinned, self.units)) - self.hurried
        return {unit for unit in pinned if any(map(self._is_starved, unit))}

    def _is_starved(self, task: int) -> bool:
        starts = self.bookings.starts
        feeding = [starts[predecessor] for predecessor in self.problem.predecessors(task)]
        is_overtaken = max(feeding, default=-NEVER) >= starts[task] - TOLERANCE
        return is_overtaken or self.bookings.ready(task, 0) > starts[task] + PIN_SLACK

    def _stuck_units(self, held_up: list[bool]) -> dict[Unit, None]:
        """The units that have a task that is held up, or that wait for such a unit, in order."""
        stuck: dict[Unit, None] = {}
        if any(held_up):
            for unit in sorted(self.units):
                is_behind = any(feeder in stuck for feeder in self._feeders(unit))
                if is_behind or any(held_up[task] for task in unit):
                    stuck[unit] = None
        return stuck

    # The four rounds

    def _enter_begun(self, free: list[Unit]) -> None:
        bookings = self.bookings
        for unit in free:
            if self.tasks[unit[0]].fixed:
                booking = bookings.first_gap(unit, self._old_choice(unit), 0.0)
                self._enter(booking)
                bookings.closed[booking.resource] += 1
        for unit in free:
            if not self.tasks[unit[0]].fixed and unit[0] in self.demands.continuing:
                self._enter_soonest(unit)
                self._close_behind(unit)

    def _close_behind(self, unit: Unit) -> None:
        """Let nothing come before a unit, if it is the first that is still open on its resource."""
        bookings = self.bookings
        for resource in self.problem.resources_for(unit[0]):
            first_open = bookings.timetables[resource][bookings.closed[resource] :][:1]
            if first_open and first_open[0].unit == unit:
                bookings.closed[resource] += 1

    def _enter_pinned(self, unit: Unit) -> None:
        if unit in self.hurried:
            for feeder in self._feeders(unit):
                self._enter_soonest(feeder, anywhere=True)
        if unit not in self.bookings:
            self._enter(self.bookings.first_gap(unit, 0, self._pinned_start(unit)))

    def _enter_urgent(self, free: list[Unit]) -> None:
        by_lot = self.demands.urgent or {}
        urgencies = {unit: by_lot.get(self.tasks[unit[0]].lot) for unit in free}
        urgent = [(unit, urgency) for unit, urgency in urgencies.items() if urgency]
        urgent.sort(key=lambda each: (-each[1].priority, each[1].due))
        for unit, urgency in urgent:
            self._enter_soonest(unit, anywhere=urgency.may_move)

    def _enter_rest(self, free: list[Unit], stuck: Iterable[Unit]) -> None:
        waiting_by_lot: dict[int, deque[Unit]] = {}
        for unit in stuck:
            waiting_by_lot.setdefault(self.tasks[unit[0]].lot, deque()).append(unit)
        for unit in free:
            if unit in self.bookings:
                continue
            for waiting in waiting_by_lot.values():
                while waiting and self._goes_before(waiting[0], unit):
                    self._enter_by_rank(waiting.popleft())
            self._enter_by_rank(unit)
        for unit in stuck:
            self._enter_by_rank(unit)

    def _goes_before(self, unit: Unit, rival: Unit) -> bool:
        """Whether a unit that is held up is entered before the next one by rank.

        It is once its pieces are expected. As on the floor, it also keeps its place before very
        long work that would outlast the stop.
        """
        bookings = self.bookings
        if not all(feeder in bookings for feeder in self._feeders(unit)):
            return False
        choice = self._choices(unit, anywhere=False)[0]
        resource = self._resource(unit, choice)
        if all(bookings.ready(task, choice) <= self.reached[resource] for task in unit):
            return True
        rival_choice = self._choices(rival, anywhere=False)[0]
        if self._resource(rival, rival_choice) != resource or self.ranks[rival] < self.ranks[unit]:
            return False
        rival_minutes = sum(bookings.mode(task, rival_choice).duration for task in rival)
        wait = bookings.ready(unit[0], choice) - self.reached[resource]
        return rival_minutes > max(wait, LONG_WORK) and not self._waits_for_resume(unit)

    def _waits_for_resume(self, unit: Unit) -> bool:
        """Whether one of its tasks is set aside, or one of all those that they wait for."""
        tasks = set(unit)
        while tasks:
            if any(self.tasks[task].set_aside for task in tasks):
                return True
            tasks = {earlier for task in tasks for earlier in self.problem.predecessors(task)}
        return False

    # Entering one unit

    def _enter_soonest(self, unit: Unit, anywhere: bool = False) -> None:
        """Enter the unit, after the steps before it, ahead of all that is not entered yet."""
        if unit in self.bookings:
            return
        for feeder in self._feeders(unit):
            self._enter_soonest(feeder, anywhere)
        choices = self._choices(unit, anywhere)
        gaps = [self.bookings.first_gap(unit, choice, 0.0) for choice in choices]
        self._enter(min(gaps, key=self.bookings.through))

    def _enter_by_rank(self, unit: Unit) -> None:
        """Enter the unit, after the steps before it, behind all that was entered by rank."""
        if unit in self.bookings:
            return
        for feeder in self._feeders(unit):
            self._enter_by_rank(feeder)
        gaps = [
            self.bookings.first_gap(unit, choice, self.reached[self._resource(unit, choice)])
            for choice in self._choices(unit, anywhere=False)
        ]
        booking = min(gaps, key=self.bookings.through)
        self._enter(booking)
        # Shorter work may still fill the gap before a pin, and a subcontractor has no sequence.
        if not booking.passes_a_pin and not self.problem.is_outside[booking.resource]:
            self.reached[booking.resource] = booking.ends[-1]

    def _enter(self, booking: Booking) -> None:
        self.bookings.enter(booking)
        first = booking.unit[0]
        if self.problem.sublot_rule != "free" and not self.tasks[first].fixed:
            self.step_choices[int(self.problem.leaders[first])] = booking.choice

    # About a unit

    def _feeders(self, unit: Unit) -> list[Unit]:
        predecessors = (each for task in unit for each in self.problem.predecessors(task))
        return list(dict.fromkeys(self.unit_of[task] for task in predecessors))

    def _old_choice(self, unit: Unit) -> int:
        return int(self.old.modes[unit[0]]) - self.tasks[unit[0]].first_mode

    def _resource(self, unit: Unit, choice: int) -> int:
        return self.bookings.mode(unit[0], choice).resource

    def _choices(self, unit: Unit, anywhere: bool) -> list[int]:
        """The modes that are open to the unit, its old one first."""
        leader = int(self.problem.leaders[unit[0]])
        if leader in self.step_choices:
            return [self.step_choices[leader]]
        old = self._old_choice(unit)
        if anywhere or self._resource(unit, old) in self.demands.stopped:
            return [old, *range(self.problem.mode_counts[unit[0]])]
        return [old]

    def _pinned_start(self, unit: Unit) -> float:
        """When the unit must start to flow into its first pinned task."""
        minutes_before = 0.0
        for task in unit:
            mode = self.bookings.mode(task, 0)
            if self.tasks[task].pinned:
                return mode.release - minutes_before
            minutes_before += mode.duration
        return NEVER
