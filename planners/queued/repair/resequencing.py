"""Making room in a schedule for pins and rush orders, and moving stuck work out of the way.

A right shift keeps every rank, so it cannot do these things, and a search only might. Here the
tasks are entered one by one into the stations' timetables, each into the first gap that it fits:

1. what stations hold, and the rest of the steps that they run back to back;
2. pinned sublots, at their times, with the steps before them if those would come too late;
3. rush orders and all that is as urgent, on whichever station ends them soonest;
4. all else by its old rank. Work leaves a station that is stopped for long if it ends sooner on
   another, and work that is held up comes in once its pieces are expected.

The times are only estimates. What is kept is the sequence on each station.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Collection, Iterable
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planners.queued.dispatch.pins import PIN_SLACK
from planners.queued.dispatch.waits import LONG_WORK
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.searcher import Searcher
from twin.floor.stations import expected_up
from twin.flows.queued import lots
from twin.times import NEVER, TOLERANCE, next_open, work_end

Unit = tuple[int, ...]
"""Tasks that run back to back."""


class Booking(NamedTuple):
    """A unit in a station's timetable. `choice` counts from each task's first option."""

    unit: Unit
    choice: int
    station: int
    slot: int
    starts: list[float]
    ends: list[float]
    place: int
    passes_a_pin: bool


class Entry(NamedTuple):
    """Where and when a task has been entered."""

    station: int
    start: float
    end: float


def long_stopped(problem: Problem) -> set[int]:
    """The stations that are stopped for longer than a usual repair."""
    plant, state = problem.plant, problem.state
    usual = state.now + plant.settings.twin.repair_minutes + TOLERANCE
    return {
        number
        for number, name in enumerate(plant.work_stations)
        if lots.is_stopped(plant, state, name) and expected_up(plant, state, name) > usual
    }


def _held_up(problem: Problem, stopped: set[int]) -> list[bool]:
    """For each task, whether it is set aside, or waits for pieces that are stuck."""
    stations = problem.options["station"].tolist()
    rows = problem.tasks[["fixed", "first_pred", "end_pred", "first_option", "end_option"]]
    held_up: list[bool] = []
    is_stuck: list[bool] = []
    for work, (fixed, first_pred, end_pred, first, end) in zip(
        problem.works, rows.tolist(), strict=True
    ):
        waits = work.sublot.aside or any(is_stuck[first_pred:end_pred])
        held_up.append(waits and not fixed)
        is_stuck.append(held_up[-1] or stopped.issuperset(stations[first:end]))
    return held_up


class _Timetables:
    """One pass. The pinned units in `hurried` have their earlier steps entered first."""

    def __init__(
        self, problem: Problem, old: Solution, stopped: set[int], hurried: set[Unit]
    ) -> None:
        self.problem = problem
        self.old = old
        self.stopped = stopped
        self.hurried = hurried
        tasks = problem.tasks
        self.options = problem.options.tolist()
        self.first_option = tasks["first_option"].tolist()
        self.preds = [range(*each) for each in tasks[["first_pred", "end_pred"]].tolist()]
        stations = range(len(problem.stations))
        self.pauses = [problem.pauses_of(each)[["start", "end"]].tolist() for each in stations]
        self.timetables: list[list[Booking]] = [[] for _ in stations]
        self.closed = [0] * len(stations)
        """How many bookings at the head of each timetable nothing may come before."""
        self.reached = [0.0] * len(stations)
        """Up to when each station's work has been entered by rank."""
        self.booked: dict[int, Entry] = {}
        self.step_choices: dict[int, int] = {}
        self.unit_of = self._units()
        self.units = list(dict.fromkeys(self.unit_of[task] for task in old.order.tolist()))
        self.ranks = {unit: rank for rank, unit in enumerate(self.units)}

    def _units(self) -> dict[int, Unit]:
        problem, members = self.problem, dict[tuple[bool, int], list[int]]()
        for task, fixed in enumerate(problem.tasks["fixed"].tolist()):
            is_joined = problem.mode == "together" and not fixed
            key = is_joined, int(problem.leaders[task]) if is_joined else task
            members.setdefault(key, []).append(task)
        return {task: unit for unit in map(tuple, members.values()) for task in unit}

    def _feeding(self, unit: Unit) -> list[Unit]:
        return list(dict.fromkeys(self.unit_of[pred] for task in unit for pred in self.preds[task]))

    def _is_pinned(self, unit: Unit) -> bool:
        return any(self.problem.tasks["pinned"][task] for task in unit)

    def _old_choice(self, unit: Unit) -> int:
        return int(self.old.options[unit[0]]) - int(self.first_option[unit[0]])

    def _station(self, unit: Unit, choice: int) -> int:
        return int(self.options[self.first_option[unit[0]] + choice][2])

    def _ready(self, task: int, choice: int) -> float:
        """When the task could start, as far as the steps before it have been entered."""
        _, at, station, _ = self.options[self.first_option[task] + choice]
        for pred in self.preds[task]:
            if entry := self.booked.get(pred):
                at = max(at, entry.end + self.problem.travel[entry.station, station])
        return float(at)

    def _first_gap(self, unit: Unit, choice: int, earliest: float) -> Booking:
        problem = self.problem
        options = [self.options[self.first_option[task] + choice] for task in unit]
        _, _, station, slot = options[0]
        timetable, pauses = self.timetables[station], self.pauses[station]
        readies = [max(self._ready(task, choice), earliest) for task in unit]
        place = bisect_right(timetable, readies[0] + TOLERANCE, key=lambda each: each.ends[-1])
        place = max(place, self.closed[station])
        passes_a_pin = False
        while True:
            if place:
                free, last_slot = timetable[place - 1].ends[-1], timetable[place - 1].slot
            else:
                free = work_end(0.0, float(problem.stations["ready"][station]), pauses)
                last_slot = problem.stations["slot"][station]
            free = work_end(free, problem.setup(station, last_slot, slot), pauses)
            starts, ends = [], []
            for ready, (minutes, *_) in zip(readies, options, strict=True):
                starts.append(next_open(max(free, ready), pauses))
                free = work_end(starts[-1], minutes, pauses)
                ends.append(free)
            booking = Booking(unit, choice, station, slot, starts, ends, place, passes_a_pin)
            if place == len(timetable) or self._fits_before(booking, timetable[place]):
                return booking
            passes_a_pin = passes_a_pin or self._is_pinned(timetable[place].unit)
            place += 1

    def _fits_before(self, booking: Booking, after: Booking) -> bool:
        if booking.starts[-1] >= after.starts[0] - TOLERANCE:
            return False
        setup = self.problem.setup(booking.station, booking.slot, after.slot)
        slack = PIN_SLACK if self._is_pinned(after.unit) else TOLERANCE
        end = work_end(booking.ends[-1], setup, self.pauses[booking.station])
        return end <= after.starts[0] + slack

    def _book(self, booking: Booking) -> None:
        self.timetables[booking.station].insert(booking.place, booking)
        for task, start, end in zip(booking.unit, booking.starts, booking.ends, strict=True):
            self.booked[task] = Entry(booking.station, start, end)
        if self.problem.mode != "free" and not self.problem.tasks["fixed"][booking.unit[0]]:
            self.step_choices[int(self.problem.leaders[booking.unit[0]])] = booking.choice

    def _choices(self, unit: Unit, anywhere: bool) -> list[int]:
        """The stations open to the unit, its old one first."""
        task = self.problem.tasks[unit[0]]
        count = int(task["end_option"] - task["first_option"])
        leader = int(self.problem.leaders[unit[0]])
        if leader in self.step_choices:
            return [self.step_choices[leader]]
        old = self._old_choice(unit)
        may_move = anywhere or self._station(unit, old) in self.stopped
        return [old, *range(count)] if may_move else [old]

    def enter_soonest(self, unit: Unit, anywhere: bool = False) -> None:
        """Enter the unit, after the steps before it, ahead of all that is not entered yet."""
        if unit[0] in self.booked:
            return
        for feeding in self._feeding(unit):
            self.enter_soonest(feeding, anywhere)
        gaps = (self._first_gap(unit, choice, 0.0) for choice in self._choices(unit, anywhere))
        self._book(min(gaps, key=lambda each: each.ends[-1]))

    def enter_pinned(self, unit: Unit) -> None:
        if unit in self.hurried:
            for feeding in self._feeding(unit):
                self.enter_soonest(feeding, anywhere=True)
        if unit[0] not in self.booked:
            self._book(self._first_gap(unit, 0, self._pinned_start(unit)))

    def _pinned_start(self, unit: Unit) -> float:
        """When the unit must start to flow into its first pinned task."""
        before = 0.0
        for task in unit:
            minutes, release, _, _ = self.options[self.first_option[task]]
            if self.problem.tasks["pinned"][task]:
                return float(release - before)
            before += minutes
        return NEVER

    def enter_by_rank(self, unit: Unit) -> None:
        if unit[0] in self.booked:
            return
        for feeding in self._feeding(unit):
            self.enter_by_rank(feeding)
        gaps = (
            self._first_gap(unit, choice, self.reached[self._station(unit, choice)])
            for choice in self._choices(unit, anywhere=False)
        )
        booking = min(gaps, key=lambda each: each.ends[-1])
        self._book(booking)
        if not booking.passes_a_pin:  # Otherwise shorter work may still fill the gap before it.
            self.reached[booking.station] = booking.ends[-1]

    def _goes_before(self, unit: Unit, rival: Unit) -> bool:
        """Whether a unit that is held up is entered before the next one by rank.

        It is once its pieces are expected. As on the floor, it also keeps its place before very
        long work that would outlast the stop.
        """
        if not all(each[0] in self.booked for each in self._feeding(unit)):
            return False
        choice = self._choices(unit, anywhere=False)[0]
        station = self._station(unit, choice)
        if all(self._ready(task, choice) <= self.reached[station] for task in unit):
            return True
        other = self._choices(rival, anywhere=False)[0]
        if self._station(rival, other) != station or self.ranks[rival] < self.ranks[unit]:
            return False
        minutes = sum(self.options[self.first_option[task] + other][0] for task in rival)
        wait = self._ready(unit[0], choice) - self.reached[station]
        is_aside = any(lots.waits_for_resume(self.problem.works[task]) for task in unit)
        return minutes > max(wait, LONG_WORK) and not is_aside

    def _stuck_units(self, held_up: list[bool]) -> dict[Unit, None]:
        stuck: dict[Unit, None] = {}
        for unit in sorted(self.units) if any(held_up) else ():
            is_behind = any(each in stuck for each in self._feeding(unit))
            if is_behind or any(held_up[task] for task in unit):
                stuck[unit] = None
        return stuck

    def _continued(self) -> set[str]:
        """The jobs that are next in the steps that stations run back to back."""
        plant, state, jobs = self.problem.plant, self.problem.state, set[str]()
        for name in plant.work_stations if self.problem.mode == "together" else ():
            if begun := lots.current_job(plant, state, name) or lots.follow_up(plant, state, name):
                jobs.update(each.id for each in lots.rest_of_step(plant, state, begun, name))
        return jobs

    def fill(self, held_up: list[bool], rush: Collection[str]) -> None:
        stuck = self._stuck_units(held_up)
        free = [unit for unit in self.units if unit not in stuck]
        self._enter_begun(free)
        for unit in sorted(filter(self._is_pinned, free), key=self._pinned_start):
            self.enter_pinned(unit)
        self._enter_urgent(free, rush)
        self._enter_rest(free, stuck)

    def _enter_begun(self, free: list[Unit]) -> None:
        fixed, continued = self.problem.tasks["fixed"], self._continued()
        for unit in (unit for unit in free if fixed[unit[0]]):
            self._book(self._first_gap(unit, self._old_choice(unit), 0.0))
            self.closed[self.booked[unit[0]].station] += 1
        for unit in free:
            if not fixed[unit[0]] and self.problem.works[unit[0]].id in continued:
                self.enter_soonest(unit)
                station = self.booked[unit[0]].station
                if self.timetables[station][self.closed[station]].unit == unit:
                    self.closed[station] += 1

    def _enter_urgent(self, free: list[Unit], rush: Collection[str]) -> None:
        state, works = self.problem.state, self.problem.works
        lowest = min((state.orders[name].terms.priority for name in rush), default=NEVER)
        urgent = []
        for rank, unit in enumerate(free):
            terms = state.orders[works[unit[0]].lot.order].terms
            if terms.priority >= lowest:
                due = state.now if terms.due is None else terms.due
                urgent.append((-terms.priority, due, rank, unit))
        for *_, unit in sorted(urgent):
            self.enter_soonest(unit, anywhere=works[unit[0]].lot.order in rush)

    def _enter_rest(self, free: list[Unit], stuck: Iterable[Unit]) -> None:
        waiting: dict[int, deque[Unit]] = {}
        for unit in stuck:
            waiting.setdefault(int(self.problem.tasks["lot"][unit[0]]), deque()).append(unit)
        for unit in (unit for unit in free if unit[0] not in self.booked):
            for of_lot in waiting.values():
                while of_lot and self._goes_before(of_lot[0], unit):
                    self.enter_by_rank(of_lot.popleft())
            self.enter_by_rank(unit)
        for unit in stuck:
            self.enter_by_rank(unit)

    def starved(self) -> set[Unit]:
        """The pinned units that were entered before their pieces can be there."""
        found = set[Unit]()
        for booking in (each for timetable in self.timetables for each in timetable):
            if booking.unit not in self.hurried and self._is_pinned(booking.unit):
                for task, start in zip(booking.unit, booking.starts, strict=True):
                    fed = (self.booked[pred].start for pred in self.preds[task])
                    is_overtaken = max(fed, default=-NEVER) >= start - TOLERANCE
                    if is_overtaken or self._ready(task, 0) > start + PIN_SLACK:
                        found.add(booking.unit)
        return found

    def solution(self) -> Solution:
        options = self.old.options.copy()
        before = {task: list(preds) for task, preds in enumerate(self.preds)}
        for timetable in self.timetables:
            for earlier, later in pairwise(task for each in timetable for task in each.unit):
                before[later].append(earlier)
            for booking in timetable:
                for task in booking.unit:
                    options[task] = self.first_option[task] + booking.choice
        return Solution(options, np.array(list(TopologicalSorter(before).static_order())))


def resequenced(
    problem: Problem, old: Solution, rush: Collection[str], stopped: set[int]
) -> Solution:
    """`old` with pins kept, the orders in `rush` first, and nothing behind work that is stuck.

    Work may leave the `stopped` stations. It waits for any other that is down.
    """
    held_up = _held_up(problem, stopped)
    if not (rush or stopped or any(held_up) or problem.tasks["pinned"].any()):
        return old
    hurried = set[Unit]()
    while True:
        timetables = _Timetables(problem, old, stopped, hurried)
        timetables.fill(held_up, rush)
        if not (starved := timetables.starved()):
            return Searcher(problem).lay_out(timetables.solution())
        hurried |= starved
