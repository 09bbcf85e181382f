"""The published allocation of workers to sequenced machines, shift by shift.

It goes on until a shift is full, where the printed algorithm takes one task a machine.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from planners.queued.crews.rota import LEAST_MINUTES, Duty, Rota
from planners.queued.problem.model import Solution
from twin.state.schedule import Schedule, TendingMode
from twin.times import NEVER, TOLERANCE, Pauses, next_open, union, work_between, work_end

NO_CONDUCTION, SINGLE, PARALLEL = range(3)


@dataclass
class _Task:
    """A sublot, or the setup before it. A setup has no speed."""

    index: int
    residual: float
    speed: float | None


@dataclass
class _Machine:
    """`queue` is a stack: an unfinished task stays on top for the next shift."""

    number: int
    pauses: Pauses
    queue: list[_Task] = field(default_factory=list)
    available: float = 0.0
    last_worker: int = -1

    @property
    def residual(self) -> float:
        return sum(task.residual for task in self.queue)


class Allocation:
    """Without `parallel` there are neither pairs nor teams, which gives the bracket's upper end."""

    def __init__(self, rota: Rota, solution: Solution, parallel: bool = True) -> None:
        self.rota, self.problem, self.solution, self.parallel = (
            rota,
            rota.problem,
            solution,
            parallel,
        )
        problem, self.times = self.problem, np.full((len(rota.problem), 3), np.nan)
        self.machines = [
            _Machine(k, problem.pauses_of(k)[["start", "end"]].tolist())
            for k in range(len(problem.stations))
        ]
        self.posts: list[tuple[int, int, float, float, TendingMode]] = []
        self.parallel_days, self.pairs = (
            rota.was_parallel.copy(),
            [set(pair) for pair in rota.pairs.tolist()],
        )
        self.stations = problem.options["station"][solution.options].tolist()
        self._fill_queues()
        for duty in rota.duties:
            self._staff(duty)

    @property
    def schedule(self) -> Schedule:
        return self.rota.schedule(self.solution.options, self.times, self.posts)

    def _fill_queues(self) -> None:
        problem, slots = self.problem, self.problem.stations["slot"].tolist()
        for index in self.solution.order.tolist():
            option = self.solution.options[index]
            (minutes, _, station, slot), queue = (
                problem.options[option].tolist(),
                self.machines[self.stations[index]].queue,
            )
            setup = problem.setup(station, slots[station], slot)
            if not queue:
                # A numpy number would end up in the schedule, which could then not be stored.
                setup += float(problem.stations["ready"][station])
            queue += [_Task(index, setup, None)] if setup else []
            queue.append(_Task(index, max(minutes, LEAST_MINUTES), self.rota.speeds[option]))
            slots[station] = slot
        for machine in self.machines:
            machine.queue.reverse()

    def _staff(self, duty: Duty) -> None:
        now = self.problem.state.now
        self.duty, self.breaks = duty, [(a - now, b - now) for a, b in duty.shift.breaks]
        self.hands: dict[int, list[tuple[float, float, int, float | None]]] = {
            worker: [] for worker in duty.spans
        }
        teams, stuck = self.set_teams(), set[int]()
        for machine in self.machines:
            machine.last_worker = -1
        while machines := self.sort(stuck):
            machine, task = machines[0], machines[0].queue[-1]
            if machine.number in teams:
                self.set_task(machine, task, self.earliest(machine), duty.end)
            elif workers := self.find_workers(machine, task):
                self.conduct(workers[0], machine, task)
            else:
                stuck.add(machine.number)
        for machine in self.machines:
            machine.available = max(machine.available, duty.end * (machine.number in teams))
        for worker, segments in self.hands.items():
            self._note_posts(worker, segments)

    def set_teams(self) -> set[int]:
        """Each team that is there takes the fullest cell whose machines all have a shift's work."""
        duty, taken = self.duty, set[int]()

        def suits(machine: _Machine) -> bool:
            usable = (
                machine.available <= duty.start and next_open(duty.start, machine.pauses) < duty.end
            )
            return (
                usable and machine.number not in taken and machine.residual >= duty.end - duty.start
            )

        for team in duty.teams if self.parallel else ():
            if cells := [
                cell
                for cell in self.rota.cells.tolist()
                if all(suits(self.machines[k]) for k in cell)
            ]:
                cell = max(cells, key=lambda cell: sum(self.machines[k].residual for k in cell))
                taken.update(cell)
                for worker in self.rota.teams[team].tolist():
                    del self.hands[worker]
                    self.posts += [(worker, k, duty.start, duty.end, "team") for k in cell]
        return taken

    def _pauses(self, machine: _Machine) -> Pauses:
        return union(machine.pauses, self.breaks)

    def earliest(self, machine: _Machine) -> float:
        """When shift, machine and pieces allow the machine's next task."""
        problem, task, at = self.problem, machine.queue[-1], max(machine.available, self.duty.start)
        if task.speed is not None:
            preds = range(*problem.tasks[["first_pred", "end_pred"]][task.index].tolist())
            ends = [
                self.times[p, 2] + problem.travel[self.stations[p], machine.number] for p in preds
            ]
            if np.isnan(ends).any():
                return NEVER
            at = float(
                max(at, problem.options["release"][self.solution.options[task.index]], *ends)
            )
        return next_open(at, self._pauses(machine))

    def sort(self, stuck: set[int]) -> list[_Machine]:
        """By first available instant, then by most work left."""
        times = {
            m.number: self.earliest(m) for m in self.machines if m.queue and m.number not in stuck
        }
        usable = [self.machines[k] for k, at in times.items() if at < self.duty.end - TOLERANCE]
        return sorted(usable, key=lambda machine: (times[machine.number], -machine.residual))

    def evaluate_conduction(
        self, worker: int, machine: _Machine, task: _Task
    ) -> tuple[int, float, float]:
        """How the worker can take the task, and from when until when."""
        segments, start = (
            sorted(self.hands[worker], key=lambda each: each[1]),
            self.earliest(machine),
        )
        mode, free = SINGLE, segments[-1][1] if segments else 0.0
        if free > start and self.parallel and not self.parallel_days[worker, self.duty.day - 1]:
            _, _, other, speed = segments[-1]
            if (
                speed
                and task.speed
                and speed + task.speed <= self.rota.cap
                and {other, machine.number} in self.pairs
            ):
                mode, free = PARALLEL, segments[-2][1] if segments[1:] else 0.0
        for begin, end in self.duty.spans[worker]:
            if (at := next_open(max(start, free, begin), self._pauses(machine))) < end - TOLERANCE:
                return mode, at, end
        return NO_CONDUCTION, NEVER, NEVER

    def find_workers(self, machine: _Machine, task: _Task) -> list[int]:
        """The machine's last worker, then the first to be free; setters are kept for setups, and
        one who has a machine already is preferred."""
        able = self.rota.able[int(task.speed is None), self.rota.product_of[task.index]]
        found = {w: self.evaluate_conduction(w, machine, task) for w in self.hands if able[w]}

        def rank(worker: int) -> tuple[bool, float, bool, bool]:
            spared = task.speed is not None and bool(self.rota.setters[worker])
            return worker != machine.last_worker, found[worker][1], spared, not self.hands[worker]

        return sorted((worker for worker in found if found[worker][0] != NO_CONDUCTION), key=rank)

    def conduct(self, worker: int, machine: _Machine, task: _Task) -> None:
        _, start, limit = self.evaluate_conduction(worker, machine, task)
        self.set_task(machine, task, start, limit)
        self.hands[worker].append((start, machine.available, machine.number, task.speed))
        machine.last_worker = worker

    def set_task(self, machine: _Machine, task: _Task, start: float, limit: float) -> None:
        times, pauses = self.times[task.index], self._pauses(machine)
        column, end = int(task.speed is not None), work_end(start, task.residual, pauses)
        times[column] = start if np.isnan(times[column]) else times[column]
        if end > limit + TOLERANCE:
            task.residual, machine.available = (
                task.residual - work_between(start, limit, pauses),
                limit,
            )
            return
        machine.available, times[2] = end, end if column else np.nan
        machine.queue.pop()

    def _note_posts(
        self, worker: int, segments: list[tuple[float, float, int, float | None]]
    ) -> None:
        for start, end in pairwise(sorted({edge for each in segments for edge in each[:2]})):
            stations = [
                station for begin, until, station, _ in segments if begin <= start and end <= until
            ]
            self.posts += [
                (worker, k, start, end, "parallel" if stations[1:] else "single") for k in stations
            ]
            self.parallel_days[worker, self.duty.day] |= len(stations) > 1
