"""The tasks of a floor, with their modes, arcs, lots and due dates."""

from collections.abc import Iterator

from planners.queued.problem.model import NO_DUE_DATE, Arc, DueDate, Lot, Mode, Task
from twin.floor.orders import late_weights, priority_weights
from twin.floor.stations import expected_up, planned_stops
from twin.flows.queued import actions, lots
from twin.flows.queued.tending import follows_by_itself
from twin.plant.model import Plant
from twin.plant.routings import StepKey
from twin.state import model as state_model
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import NEVER, work_end

PIN_WEIGHT = 1000.0
"""A late minute of a pinned sublot weighs so many of the most urgent order."""


def continuing_jobs(plant: Plant, state: State) -> Iterator[tuple[str, SublotJob]]:
    """The sublots that stations are to run next because they have begun the step, each with its
    station. There are none unless sublots run back to back."""
    if plant.settings.sublots != "together":
        return
    for station in plant.work_stations:
        begun = lots.current_job(plant, state, station) or lots.follow_up(plant, state, station)
        if begun:
            for job in lots.rest_of_step(plant, state, begun, station):
                yield station, job


class TaskList:
    """A task for each unfinished sublot of the open orders. Each lot is gone through once."""

    def __init__(self, plant: Plant, state: State, hurry: bool) -> None:
        self.jobs: list[SublotJob] = []
        self.tasks: list[Task] = []
        self.modes: list[Mode] = []
        """Their families are not set."""
        self.mode_steps: list[StepKey] = []
        """The step that each mode is of."""
        self.minutes_away: list[float] = []
        """For each mode: the part of its lag that the pieces spend at a subcontractor."""
        self.arcs: list[Arc] = []
        self.lots: list[Lot] = []
        self.due_dates = [DueDate(NEVER, weight=0.0)]

        self._plant = plant
        self._state = state
        self._hurry = hurry
        self._resources = {name: number for number, name in enumerate(plant.work_stations)}
        self._weights = late_weights(state)
        self._priority_weights = priority_weights(state)
        self._routing_steps: dict[tuple[str, int], int] = {}
        self._order_due_dates: dict[str, int] = {}
        self._group_count = 0
        for lot in lots.open_lots(plant, state):
            self._add_lot(lot)
        if plant.settings.sublots == "together" and state.lots:
            self._keep_begun_steps_together()

    def _add_lot(self, lot: state_model.Lot) -> None:
        first_task = len(self.tasks)
        for step, sublots in enumerate(lot.steps, 1):
            first_in_group = len(self.tasks)
            for number, sublot in enumerate(sublots, 1):
                if sublot.phase != "done":
                    self._add_task(SublotJob(lot, step, number))
            if len(self.tasks) > first_in_group:
                self._group_count += 1
        if len(self.tasks) == first_task:
            return
        terms = self._state.orders[lot.order].terms
        release = (terms.release or 0.0) - self._state.now
        self.lots.append(Lot(first_task, len(self.tasks), terms.priority, release))
        self._add_arcs(range(first_task, len(self.tasks)))

    def _add_task(self, job: SublotJob) -> None:
        step = job.step_key
        sublot = job.sublot
        is_begun = sublot.phase != "open"
        pin = lots.pin_of(self._plant, self._state, job)
        modes = [self._mode_of_begun(job)] if is_begun else self._modes_of_waiting(job, pin)
        task = Task(
            lot=len(self.lots),
            group=self._group_count,
            routing_step=self._routing_steps.setdefault(step[:2], len(self._routing_steps)),
            stage=job.position,
            first_mode=len(self.modes),
            end_mode=len(self.modes) + len(modes),
            begun=is_begun,
            fixed=is_begun,
            pinned=pin is not None,
            set_aside=sublot.aside,
        )
        for mode in modes:
            self._add_mode(job, mode)
        if pin is not None:
            task.due_date = self._due_date_of_pin(modes[0])
        elif job.is_last_step:
            task.due_date = self._due_date_of_order(job.lot.order)
        self.jobs.append(job)
        self.tasks.append(task)

    def _add_mode(self, job: SublotJob, mode: Mode) -> None:
        """Complete a mode that has its resource, duration and release."""
        plant = self._plant
        step = job.step_key
        station = plant.work_stations[mode.resource]
        away = 0.0
        if station in plant.outside:
            away = mode.duration
            mode.duration = 0.0
        mode.lag = away + plant.lag(step, station)
        if plant.crewed and station in plant.unattended:
            is_running = job.sublot.phase == "working"
            mode.follows_on = is_running or follows_by_itself(plant, self._state, station, job)
        self.modes.append(mode)
        self.mode_steps.append(step)
        self.minutes_away.append(away)

    def _mode_of_begun(self, job: SublotJob) -> Mode:
        resource = self._resources[job.sublot.station or ""]
        if away := job.sublot.away:  # One that is overdue is expected at any moment.
            return Mode(resource, max(away.until - self._state.now, 0.0), release=0.0)
        return Mode(resource, actions.minutes_left(self._plant, self._state, job), release=0.0)

    def _modes_of_waiting(self, job: SublotJob, pin: state_model.Pin | None) -> list[Mode]:
        plant = self._plant
        state = self._state
        earliest = state.now
        if job.sublot.aside:
            earliest += plant.settings.twin.repair_minutes
        if pin is not None:
            earliest = max(earliest, pin.start)
        modes = []
        for station in self._stations_for(job):
            # Pieces from finished sublots make the release. The others come by arcs.
            arrival = lots.arrival(plant, state, job, station, known_only=True)
            release = max(arrival, earliest) - state.now
            duration = actions.expected_minutes(plant, job, station)
            modes.append(Mode(self._resources[station], duration, release))
        return modes

    def _stations_for(self, job: SublotJob) -> list[str]:
        """Where a waiting sublot may be planned.

        The search moves a step only as a whole. It cannot when a stopped station has one of the
        sublots, so the rest gets the station on which it would end soonest.
        """
        able = lots.able_stations(self._plant, self._state, job)
        if len(able) == 1 or self._plant.settings.sublots == "free":
            return able
        sublots = job.lot.steps[job.position - 1]
        if not any(sublot.phase in ("assigned", "working") for sublot in sublots):
            return able
        pieces = sum(sublot.left for sublot in sublots if sublot.phase == "open")
        return [min(able, key=lambda station: self._end_if_next(job.step_key, pieces, station))]

    def _end_if_next(self, step: StepKey, pieces: int, station: str) -> float:
        """When the station would be through with these pieces, if it took them next."""
        plant = self._plant
        state = self._state
        current = lots.current_job(plant, state, station)
        free = actions.expected_end(plant, state, current) if current else state.now
        start = max(free, expected_up(plant, state, station))
        minutes = plant.duration(step, station, pieces)
        minutes += plant.setup(station, state.station(station).setup_key, step)
        return work_end(start, minutes, planned_stops(plant, state, station))

    def _add_arcs(self, tasks_of_lot: range) -> None:
        """An arc leads to each waiting sublot from each unfinished one that has its pieces."""
        task_at = {(self.jobs[task].step, self.jobs[task].number): task for task in tasks_of_lot}
        outgoing: dict[int, list[Arc]] = {task: [] for task in tasks_of_lot}
        for index in tasks_of_lot:
            task = self.tasks[index]
            task.first_predecessor = len(self.arcs)
            # What a station has begun has its pieces, even if a feeder has been opened again.
            feeders = [] if task.begun else self.jobs[index].feeders()
            for feeder in feeders:
                predecessor = task_at.get((feeder.step, feeder.number))
                if predecessor is not None:
                    self.arcs.append(Arc(predecessor))
                    outgoing[predecessor].append(Arc(index))
            task.end_predecessor = len(self.arcs)

        for index, arcs in outgoing.items():
            self.tasks[index].first_successor = len(self.arcs)
            self.arcs += arcs
            self.tasks[index].end_successor = len(self.arcs)

    def _due_date_of_pin(self, mode: Mode) -> int:
        """The pin's time is the mode's release, so the task is late if it starts any later."""
        weight = PIN_WEIGHT * (max(self._weights.values()) or 1.0)
        self.due_dates.append(DueDate(mode.release + mode.duration + mode.lag, weight))
        return len(self.due_dates) - 1

    def _due_date_of_order(self, order: str) -> int:
        """All lots of an order share one."""
        terms = self._state.orders[order].terms
        weight = self._weights[order]
        due = terms.due
        if due is None and self._hurry and self._priority_weights.get(terms.priority, 1.0) > 1:
            due = self._state.now
        if due is None:
            return NO_DUE_DATE
        if order not in self._order_due_dates:
            self._order_due_dates[order] = len(self.due_dates)
            self.due_dates.append(DueDate(due - self._state.now, weight))
        return self._order_due_dates[order]

    def _keep_begun_steps_together(self) -> None:
        """Fix the sublots that follow on in a begun step, and part the step where one cannot."""
        follows_on = {
            job.id
            for station, job in continuing_jobs(self._plant, self._state)
            if not self._state.station(station).paused and self._stations_for(job) == [station]
        }
        for index, task in enumerate(self.tasks):
            if self.jobs[index].id in follows_on:
                # Fixed tasks come first, so one that waits for a free task cannot be fixed.
                arcs = self.arcs[task.first_predecessor : task.end_predecessor]
                task.fixed = all(self.tasks[arc.task].fixed for arc in arcs)
            elif index > 0 and not task.begun:
                before = self.tasks[index - 1]
                is_under_way = before.fixed or self.jobs[index - 1].id in follows_on
                task.parted = before.group == task.group and is_under_way
