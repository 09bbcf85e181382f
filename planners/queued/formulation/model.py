"""A scheduling problem together with the floor that it stands for."""

import math
from dataclasses import dataclass

from planners.compute.records import array_of
from planners.queued.formulation.resources import resources_of
from planners.queued.formulation.tasks import TaskList
from planners.queued.formulation.workforce import workforce_of
from planners.queued.problem.model import Arc, DueDate, Lot, Mode, Problem, Task, Timetable
from twin.flows.queued import actions
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Operation, Schedule, Tending, joined
from twin.state.sublots import SublotJob


@dataclass(frozen=True)
class Formulation:
    """Task number `n` of the problem is `jobs[n]`, and resource number `n` is work station `n`."""

    plant: Plant
    state: State
    jobs: list[SublotJob]
    problem: Problem

    def schedule(self, timetable: Timetable) -> Schedule:
        """A solver's timetable, with the floor's names and instants."""
        return Schedule(self._operations(timetable), self._tending(timetable))

    def _operations(self, timetable: Timetable) -> list[Operation]:
        now = self.state.now
        resources = self.problem.modes["resource"][timetable.modes].tolist()
        setup_starts = (now + timetable.setup_starts).tolist()
        starts = (now + timetable.starts).tolist()
        ends = (now + timetable.ends).tolist()

        operations = []
        stations_seen = set()
        for task in timetable.order.tolist():
            job = self.jobs[task]
            station = self.plant.work_stations[resources[task]]
            setup_start = None if math.isnan(setup_starts[task]) else setup_starts[task]
            if station not in stations_seen and setup_start is None and not timetable.posts:
                setup_start = self._setup_under_way(station, job)
            stations_seen.add(station)
            operation = Operation(
                order=job.lot.order,
                step=job.step,
                sublot=job.number,
                quantity=job.sublot.left,
                station=station,
                setup_start=setup_start,
                start=starts[task],
                end=ends[task],
                lot=job.lot.serial,
            )
            operations.append(operation)
        return operations

    def _setup_under_way(self, station: str, job: SublotJob) -> float | None:
        """Now, if the station is being set up for the job. To a solver it is merely busy."""
        if actions.setup_minutes(self.plant, self.state, station, job):
            return self.state.now
        return None

    def _tending(self, timetable: Timetable) -> list[Tending]:
        workforce = self.problem.workforce
        if workforce is None:
            return []
        now = self.state.now
        workers = list(self.plant.workers)
        stations = self.plant.work_stations
        rows = [
            Tending(workers[worker], stations[resource], now + start, now + end, mode)
            for worker, resource, start, end, mode in timetable.posts
        ]
        return joined(rows, {now + duty.start for duty in workforce.duties})


def formulate(plant: Plant, state: State, hurry: bool = False) -> Formulation:
    """The problem of all that is left to do for the open orders.

    With `hurry`, an order of raised priority that has no due date is wanted at once.
    """
    listed = TaskList(plant, state, hurry)
    resources = resources_of(plant, state, listed.modes, listed.mode_steps)
    modes = array_of(Mode, listed.modes)
    modes["family"] = resources.families
    problem = Problem(
        tasks=array_of(Task, listed.tasks),
        modes=modes,
        arcs=array_of(Arc, listed.arcs),
        lots=array_of(Lot, listed.lots),
        due_dates=array_of(DueDate, listed.due_dates),
        resources=resources.rows,
        pauses=resources.pauses,
        setups=resources.setups,
        travel=resources.travel,
        sublot_rule=plant.settings.sublots,
        is_fresh=not state.lots and not state.pins,
        workforce=workforce_of(plant, state, listed) if plant.crewed else None,
    )
    return Formulation(plant, state, listed.jobs, problem)
