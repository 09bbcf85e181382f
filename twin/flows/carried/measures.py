"""How a run of a carried plant is measured: by the time of its shifts and its workers."""

from twin.floor.shifts import crew, horizon
from twin.flows.carried import actions
from twin.flows.carried.piece_times import piece_times
from twin.flows.carried.quantities import routing_name_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome, outcome_of, percent, run_end, station_utilisation
from twin.state.model import State
from twin.times import merged, work_between


def measure(plant: Plant, before: State, after: State) -> Outcome:
    """The outcome of a run. Stations count as available only while a shift runs."""
    shifts = horizon(plant, before)
    end = run_end(before, after)
    available = open_minutes(shifts, before.now, end)
    earlier = unbooked_minutes(plant, before)
    remaining = {
        shift.id: remaining_time(plant, before, shift, after.tallies[shift.id].last_finish)
        for shift in shifts
        if shift.id in after.tallies
    }
    return outcome_of(
        plant,
        before,
        after,
        shifts=shifts,
        end=end,
        utilisation=station_utilisation(plant, before, after, available, earlier),
        waiting_percent=_waiting_percent(before, after),
        remaining=remaining,
    )


def unbooked_minutes(plant: Plant, state: State) -> dict[str, float]:
    """By station, the minutes that have gone into its piece. They are booked when work stops."""
    return {
        job.station: actions.worked(plant, state, job, state.now)
        for job in state.jobs.values()
        if job.station is not None and actions.is_at_work(state, job)
    }


def open_minutes(shifts: list[Shift], start: float, end: float) -> float:
    """The minutes from `start` to `end` in which at least one of `shifts` runs."""
    in_shifts = merged((shift.start, shift.end) for shift in shifts)
    outside_shifts = work_between(start, end, in_shifts)
    return end - start - outside_shifts


def remaining_time(plant: Plant, state: State, shift: Shift, last_finish: float | None) -> float:
    """The working minutes of a shift after its last piece; 0 if no further piece would fit."""
    idle_since = max(last_finish or 0.0, shift.start, state.now)
    minutes = work_between(idle_since, shift.end, shift.breaks)
    if minutes <= 0:
        return 0.0
    names = {routing_name_of(plant, order) for order in state.orders.values()}
    times = piece_times(plant)
    for worker in crew(plant, state, shift):
        for name in names & plant.routings.keys():
            if plant.skill(worker, name) > 0 and times.stretch_minutes(worker, name) <= minutes:
                return minutes
    return 0.0


def _waiting_percent(before: State, after: State) -> float:
    """The share of their attendance that the workers spent waiting for stations."""
    waited = 0.0
    attended = 0.0
    for name, worker in after.workers.items():
        at_start = before.worker(name)
        waited += worker.waited - at_start.waited
        attended += worker.attended - at_start.attended
    return percent(waited, attended)
