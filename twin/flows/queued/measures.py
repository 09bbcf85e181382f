"""How a run of a queued plant is measured: by the time of its stations."""

from twin.floor.shifts import horizon
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome, outcome_of, run_end, station_utilisation
from twin.state.model import State


def measure(plant: Plant, before: State, after: State) -> Outcome:
    """The outcome of a run. Stations count as available for the whole of its makespan."""
    end = run_end(before, after)
    earlier = _minutes_of_running_sublots(plant, before)
    utilisation = station_utilisation(plant, before, after, end - before.now, earlier)
    return outcome_of(
        plant,
        before,
        after,
        shifts=horizon(plant, before),
        end=end,
        utilisation=utilisation,
        waiting_percent=idle_percent(utilisation),
        remaining={},
    )


def _minutes_of_running_sublots(plant: Plant, state: State) -> dict[str, float]:
    """By station, the minutes that have gone into its sublot. They are booked when that ends."""
    minutes = {}
    for name in plant.work_stations:
        job = lots.current_job(plant, state, name)
        if job and job.sublot.phase == "working":
            minutes[name] = actions.spent(plant, state, name, state.now)
    return minutes


def idle_percent(utilisation: dict[str, float]) -> float:
    """The mean share of their time that the stations spend on anything but processing."""
    return 100 - sum(utilisation.values()) / len(utilisation)
