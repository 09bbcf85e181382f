"""The published allocation of workers to sequenced machines, shift by shift.

In each shift, teams first take the cells that have enough work. Then, again and again, the machine
that could go on soonest gets a worker for its next task. A worker who is busy may take it as well,
if the two machines are a pair. What does not end within the shift goes on in the next.

It goes on until a shift is full, where the printed algorithm takes one task a machine. The methods
keep the names that the paper gives them.
"""

from collections import deque
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planners.queued.crews.layout import END, NOBODY, SETUP_START, START, timetable_of
from planners.queued.problem.calendars import Calendar
from planners.queued.problem.model import Problem, Solution, Timetable
from planners.queued.problem.precedence import Placements
from planners.queued.problem.workforce import LEAST_MINUTES, Duty, Post, Workforce
from twin.state.schedule import TendingMode
from twin.times import NEVER, TOLERANCE


@dataclass
class _Activity:
    """A task, or the setup before it."""

    task: int
    residual: float
    """The minutes that are left of it."""
    speed: float | None
    """None for a setup."""


@dataclass
class _Machine:
    """A resource, with what it has still to do."""

    number: int
    calendar: Calendar
    """With the breaks of the shift that is being staffed."""
    queue: deque[_Activity] = field(default_factory=deque)
    available: float = 0.0
    last_worker: int = NOBODY
    """In this shift."""

    @property
    def residual(self) -> float:
        return sum(activity.residual for activity in reversed(self.queue))


class _Stint(NamedTuple):
    """A worker's time on one activity."""

    start: float
    end: float
    machine: int
    speed: float | None


class _Conduction(NamedTuple):
    """From when a worker could tend a machine, and when that worker must leave."""

    start: float
    limit: float


def allocated(problem: Problem, solution: Solution, parallel: bool = True) -> Timetable:
    """Staff a solution, whose order may list only some tasks.

    Without `parallel` there are neither pairs nor teams.
    """
    assert problem.workforce is not None
    allocation = _Allocation(problem, problem.workforce, solution, parallel)
    for duty in problem.workforce.duties:
        if any(machine.queue for machine in allocation.machines):
            allocation.staff(duty)
    return timetable_of(solution.modes, allocation.times, allocation.posts)


class _Allocation:
    def __init__(
        self, problem: Problem, workforce: Workforce, solution: Solution, parallel: bool
    ) -> None:
        self.problem = problem
        self.workforce = workforce
        self.parallel = parallel
        self.modes: list[int] = solution.modes.tolist()
        self.pairs = [set(pair) for pair in workforce.pairs.tolist()]
        self.is_parallel = workforce.was_parallel.copy()
        self.times = np.full((len(problem), 3), NEVER)
        self.ended = Placements(problem, unplaced_end=NEVER)
        self.posts: list[Post] = []
        self.machines = [_Machine(*each) for each in enumerate(problem.calendars)]
        self.stints: dict[int, list[_Stint]] = {}
        """For each worker of this shift who is in no team."""
        self._fill_queues(solution.order.tolist())

    def _fill_queues(self, order: list[int]) -> None:
        problem = self.problem
        families = [resource.family for resource in problem.resource_rows]
        for task in order:
            mode = problem.mode_rows[self.modes[task]]
            queue = self.machines[mode.resource].queue
            setup = problem.setup(mode.resource, families[mode.resource], mode.family)
            families[mode.resource] = mode.family
            if not queue:
                setup += problem.resource_rows[mode.resource].busy_for
            if setup:
                queue.append(_Activity(task, setup, speed=None))
            speed = self.workforce.speeds[self.modes[task]]
            queue.append(_Activity(task, max(mode.duration, LEAST_MINUTES), speed))

    def staff(self, duty: Duty) -> None:
        """Fill one shift."""
        self.stints = {worker: [] for worker in duty.presence}
        teamed = self.set_teams(duty) if self.parallel else set()
        for machine in self.machines:
            machine.calendar = self.problem.calendars[machine.number].also_closed_in(duty.breaks)
            machine.last_worker = NOBODY

        unstaffable: set[int] = set()
        while machine_and_start := self.first_machine(duty, unstaffable):
            machine, earliest = machine_and_start
            if machine.number in teamed:
                self.set_task(machine, earliest, duty.end)
            elif found := self.find_worker(duty, machine, earliest):
                self.conduct(machine, *found)
            else:
                unstaffable.add(machine.number)

        for number in teamed:
            self.machines[number].available = max(self.machines[number].available, duty.end)
        for worker, stints in self.stints.items():
            self._note_posts(duty, worker, stints)

    def set_teams(self, duty: Duty) -> set[int]:
        """Give each team the fullest cell whose machines all have a shift's work. Gives those."""
        taken: set[int] = set()

        def suits(number: int) -> bool:
            machine = self.machines[number]
            if number in taken or machine.available > duty.start:
                return False
            opens = self.problem.calendars[number].next_open(duty.start)
            return opens < duty.end and machine.residual >= duty.end - duty.start

        def work_left(cell: list[int]) -> float:
            return sum(self.machines[number].residual for number in cell)

        for team in duty.teams:
            cells = [cell for cell in self.workforce.cells.tolist() if all(map(suits, cell))]
            if not cells:
                continue
            cell = max(cells, key=work_left)
            taken.update(cell)
            for worker in self.workforce.teams[team].tolist():
                del self.stints[worker]
                self.posts += [Post(worker, each, duty.start, duty.end, "team") for each in cell]
        return taken

    def earliest(self, duty: Duty, machine: _Machine) -> float:
        """When the shift, the machine and the pieces allow the machine's next activity."""
        activity = machine.queue[0]
        start = max(machine.available, duty.start)
        if activity.speed is not None:
            start = max(start, self.ended.earliest_start(activity.task, self.modes[activity.task]))
        return NEVER if start == NEVER else machine.calendar.next_open(start)

    def first_machine(self, duty: Duty, left_out: set[int]) -> tuple[_Machine, float] | None:
        """The machine that can go on soonest in this shift, and when. Most work left wins a tie."""
        waiting = [each for each in self.machines if each.queue and each.number not in left_out]
        starts = [self.earliest(duty, machine) for machine in waiting]
        soonest = min(starts, default=NEVER)
        if soonest >= duty.end - TOLERANCE:
            return None
        tied = [each for each, start in zip(waiting, starts, strict=True) if start == soonest]
        if len(tied) == 1:
            return tied[0], soonest
        return max(tied, key=lambda machine: machine.residual), soonest

    def _may_pair(self, duty: Duty, worker: int, running: _Stint, machine: _Machine) -> bool:
        """Whether a worker may take the machine's next activity beside one that is running."""
        speed = machine.queue[0].speed
        if not self.parallel or self.is_parallel[worker, duty.day - 1]:
            return False
        if not running.speed or not speed or running.speed + speed > self.workforce.speed_cap:
            return False
        return {running.machine, machine.number} in self.pairs

    def evaluate_conduction(
        self, duty: Duty, worker: int, machine: _Machine, earliest: float
    ) -> _Conduction | None:
        """When the worker could take the machine's next activity in this shift, if at all."""
        stints = sorted(self.stints[worker], key=lambda stint: stint.end)
        free = stints[-1].end if stints else 0.0
        if free > earliest and self._may_pair(duty, worker, stints[-1], machine):
            free = stints[-2].end if len(stints) > 1 else 0.0
        for arrival, departure in duty.presence[worker]:
            start = machine.calendar.next_open(max(earliest, free, arrival))
            if start < departure - TOLERANCE:
                return _Conduction(start, departure)
        return None

    def find_worker(
        self, duty: Duty, machine: _Machine, earliest: float
    ) -> tuple[int, _Conduction] | None:
        """The machine's last worker, or else the first to be free.

        Of those, setters are kept for setups, and one who has had a machine already is preferred.
        """
        workforce = self.workforce
        activity = machine.queue[0]
        is_setup = activity.speed is None
        by_skill = workforce.may_set_up if is_setup else workforce.may_run
        is_able = by_skill[workforce.skill_of[self.modes[activity.task]]]
        offers = {}
        for worker in self.stints:
            if is_able[worker]:
                conduction = self.evaluate_conduction(duty, worker, machine, earliest)
                if conduction is not None:
                    offers[worker] = conduction

        def rank(worker: int) -> tuple[bool, float, bool, bool]:
            is_new_here = worker != machine.last_worker
            is_spared = not is_setup and bool(workforce.is_setter[worker])
            return is_new_here, offers[worker].start, is_spared, not self.stints[worker]

        if not offers:
            return None
        best = min(offers, key=rank)
        return best, offers[best]

    def conduct(self, machine: _Machine, worker: int, conduction: _Conduction) -> None:
        """Have the worker tend the machine's next activity."""
        speed = machine.queue[0].speed
        self.set_task(machine, conduction.start, conduction.limit)
        stint = _Stint(conduction.start, machine.available, machine.number, speed)
        self.stints[worker].append(stint)
        machine.last_worker = worker

    def set_task(self, machine: _Machine, start: float, limit: float) -> None:
        """Run the machine's next activity from `start` until it ends, or until `limit`."""
        activity = machine.queue[0]
        times = self.times[activity.task]
        column = SETUP_START if activity.speed is None else START
        times[column] = min(times[column], start)

        end = machine.calendar.work_end(start, activity.residual)
        if end > limit + TOLERANCE:
            activity.residual -= machine.calendar.open_minutes(start, limit)
            machine.available = limit
            return
        machine.queue.popleft()
        machine.available = end
        if activity.speed is not None:
            times[END] = end
            self.ended.place(activity.task, self.modes[activity.task], end)

    def _note_posts(self, duty: Duty, worker: int, stints: list[_Stint]) -> None:
        """Cut a worker's stints wherever one begins or ends. Two at once are parallel tending."""
        edges = {stint.start for stint in stints} | {stint.end for stint in stints}
        for start, end in pairwise(sorted(edges)):
            machines = [each.machine for each in stints if each.start <= start and end <= each.end]
            mode: TendingMode = "single"
            if len(machines) > 1:
                mode = "parallel"
                self.is_parallel[worker, duty.day] = 1
            self.posts += [Post(worker, machine, start, end, mode) for machine in machines]
