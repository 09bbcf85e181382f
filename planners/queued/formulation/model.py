"""A scheduling problem together with the floor that it stands for."""

import math
from dataclasses import dataclass

import numpy as np

from planners.compute.records import Array, array_of
from planners.queued.formulation.calendars import calendars_of, far_ahead
from planners.queued.formulation.resources import resources_of
from planners.queued.formulation.tasks import TaskList
from planners.queued.formulation.workforce import workforce_of
from planners.queued.problem.model import Arc, DueDate, Lot, Mode, Problem, Task, Timetable
from twin.flows.queued import actions
from twin.flows.queued.expectation import as_expected
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Operation, Schedule, Tending, joined
from twin.state.sublots import SublotJob


@dataclass(frozen=True)
class Formulation:
    """Task number `n` of the problem is `jobs[n]`, and resource number `n` is work station `n`."""

    plant: Plant
    state: State
    """As planned yields let one expect it."""
    true_state: State
    """As it was given. The checker works out by itself what to expect of it."""
    jobs: list[SublotJob]
    problem: Problem
    minutes_away: Array
    """For each mode: how long its pieces are at a subcontractor."""
    far_ahead: float
    """The instant up to which the calendars hold."""

    def schedule(self, timetable: Timetable) -> Schedule:
        """A solver's timetable, with the floor's names and instants."""
        return Schedule(self._operations(timetable), self._tending(timetable))

    def _operations(self, timetable: Timetable) -> list[Operation]:
        now = self.state.now
        resources = self.problem.modes["resource"][timetable.modes].tolist()
        setup_starts = (now + timetable.setup_starts).tolist()
        starts = (now + timetable.starts).tolist()
        ends = (now + timetable.ends + self.minutes_away[timetable.modes]).tolist()

        operations = []
        stations_seen = set()
        for task in timetable.order.tolist():
            job = self.jobs[task]
            station = self.plant.work_stations[resources[task]]
            setup_start = None if math.isnan(setup_starts[task]) else setup_starts[task]
            if station not in stations_seen and setup_start is None and not timetable.posts:
                setup_start = self._setup_under_way(station, job)
            stations_seen.add(station)
            if job.sublot.away:  # It has gone already, even if the subcontractor is closed now.
                ends[task] -= starts[task] - now
                starts[task] = now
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
    true_state = state
    state = as_expected(plant, true_state)
    listed = TaskList(plant, state, hurry)
    modes = array_of(Mode, listed.modes)
    workforce = workforce_of(plant, state, listed) if plant.crewed else None
    until = far_ahead(plant, state, listed)
    calendars = calendars_of(plant, state, workforce, modes, until)
    resources = resources_of(plant, state, listed.modes, listed.mode_steps, calendars)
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
        is_fresh=not true_state.lots and not state.pins,
        workforce=workforce,
    )
    minutes_away = np.array(listed.minutes_away)
    return Formulation(plant, state, true_state, listed.jobs, problem, minutes_away, until)
