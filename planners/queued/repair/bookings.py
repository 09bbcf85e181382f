"""The resources' timetables, into which tasks are entered one by one, in any order."""

from bisect import bisect_right
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planners.queued.dispatch.pins import PIN_SLACK
from planners.queued.problem.model import Mode, Problem, Solution
from planners.queued.problem.precedence import Placements
from twin.times import NEVER, TOLERANCE

Unit = tuple[int, ...]
"""Tasks that run back to back."""


class Booking(NamedTuple):
    """A unit's place in a resource's timetable."""

    unit: Unit
    choice: int
    """The mode that each of its tasks has, counted from the task's first."""
    resource: int
    family: int
    starts: list[float]
    ends: list[float]
    place: int
    """How many bookings stood before it when it was made."""
    passes_a_pin: bool
    """Whether it was too long for the gap before a pinned unit."""


class Bookings:
    """A timetable for each resource. A booking is never moved by a later one."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.timetables: list[list[Booking]] = [[] for _ in problem.resources]
        self.closed = [0] * len(problem.resources)
        """How many bookings at the head of each timetable nothing may come before."""
        self.starts: dict[int, float] = {}
        """Of each task that has been entered."""
        self._placements = Placements(problem, unplaced_end=-NEVER)

    def __contains__(self, unit: Unit) -> bool:
        return unit[0] in self.starts

    def mode(self, task: int, choice: int) -> Mode:
        return self.problem.mode_rows[self.problem.task_rows[task].first_mode + choice]

    def is_pinned(self, unit: Unit) -> bool:
        return any(self.problem.task_rows[task].pinned for task in unit)

    def ready(self, task: int, choice: int) -> float:
        """When the task could start, as far as the steps before it have been entered."""
        first_mode = self.problem.task_rows[task].first_mode
        return self._placements.earliest_start(task, first_mode + choice)

    def through(self, booking: Booking) -> float:
        """When all its pieces could go on."""
        return booking.ends[-1] + self.mode(booking.unit[-1], booking.choice).lag

    def first_gap(self, unit: Unit, choice: int, earliest: float) -> Booking:
        """The first place from `earliest` on where the unit delays nothing that is entered."""
        resource = self.mode(unit[0], choice).resource
        timetable = self.timetables[resource]
        readies = [max(self.ready(task, choice), earliest) for task in unit]
        if self.problem.is_outside[resource]:
            return self._booking_at(0, unit, choice, readies, passes_a_pin=False)
        place = bisect_right(timetable, readies[0] + TOLERANCE, key=lambda each: each.ends[-1])
        place = max(place, self.closed[resource])
        passes_a_pin = False
        while True:
            booking = self._booking_at(place, unit, choice, readies, passes_a_pin)
            if place == len(timetable) or self._fits_before(booking, timetable[place]):
                return booking
            passes_a_pin = passes_a_pin or self.is_pinned(timetable[place].unit)
            place += 1

    def _booking_at(
        self, place: int, unit: Unit, choice: int, readies: list[float], passes_a_pin: bool
    ) -> Booking:
        problem = self.problem
        first = self.mode(unit[0], choice)
        resource = first.resource
        calendar = problem.calendars[resource]
        if place > 0:
            before = self.timetables[resource][place - 1]
            free = before.ends[-1]
            family = before.family
        else:
            free = calendar.work_end(0.0, problem.resource_rows[resource].busy_for)
            family = problem.resource_rows[resource].family
        free = calendar.work_end(free, problem.setup(resource, family, first.family))

        starts = []
        ends = []
        for task, ready in zip(unit, readies, strict=True):
            start = calendar.next_open(max(free, ready))
            free = calendar.work_end(start, self.mode(task, choice).duration)
            starts.append(start)
            ends.append(free)
        return Booking(unit, choice, resource, first.family, starts, ends, place, passes_a_pin)

    def _fits_before(self, booking: Booking, after: Booking) -> bool:
        if booking.starts[-1] >= after.starts[0] - TOLERANCE:
            return False
        setup = self.problem.setup(booking.resource, booking.family, after.family)
        ready = self.problem.calendars[booking.resource].work_end(booking.ends[-1], setup)
        slack = PIN_SLACK if self.is_pinned(after.unit) else TOLERANCE
        return ready <= after.starts[0] + slack

    def enter(self, booking: Booking) -> None:
        self.timetables[booking.resource].insert(booking.place, booking)
        for task, start, end in zip(booking.unit, booking.starts, booking.ends, strict=True):
            self.starts[task] = start
            mode = self.problem.task_rows[task].first_mode + booking.choice
            self._placements.place(task, mode, end)

    def solution(self) -> Solution:
        """The modes and the sequences, once every task has been entered. The times are dropped."""
        problem = self.problem
        modes = problem.tasks["first_mode"].copy()
        waits_for = {task: problem.predecessors(task) for task in range(len(problem))}
        for timetable, is_outside in zip(self.timetables, problem.is_outside, strict=True):
            sequence = [task for booking in timetable for task in booking.unit]
            for earlier, later in () if is_outside else pairwise(sequence):
                waits_for[later].append(earlier)
            for booking in timetable:
                modes[list(booking.unit)] += booking.choice
        return Solution(modes, np.array(list(TopologicalSorter(waits_for).static_order())))
