"""What is allowed in a plant and still worth a warning."""

from collections.abc import Collection, Iterator, Mapping

from twin.errors import InputProblem
from twin.flows.opening import initial_state
from twin.plant.model import Plant
from twin.times import DAY, to_datetime
from twin.validation.capacity import capacity_warning

ROSTER_NOTICE_DAYS = 7
"""How long before its end a dated roster is warned of."""
MOST_LISTED = 10
"""The most products, and the most stations, that are named as depending on one worker."""


def find_warnings(plant: Plant, start: float, today: float) -> list[InputProblem]:
    """Warnings about a valid plant whose work begins at `start`."""
    warnings = []
    if overload := capacity_warning(plant, initial_state(plant, start)):
        warnings.append(overload)
    warnings.extend(_dependence_on_one_worker(plant))
    warnings.extend(_end_of_roster(plant, today))
    return warnings


def _dependence_on_one_worker(plant: Plant) -> Iterator[InputProblem]:
    """The products and stations for which only one worker on the roster is qualified."""
    rostered = {name for names in plant.roster.values() for name in names}
    by_product = {
        product: {name for name in rostered if plant.skill(name, product) > 0}
        for product in plant.routings
    }
    by_station = {
        station: {name for product in plant.steps_at[station] for name in by_product[product]}
        for station in plant.work_stations
    }
    yield from _only_one_can("make product", by_product)
    yield from _only_one_can("run station", by_station)


def _only_one_can(activity: str, workers: Mapping[str, Collection[str]]) -> Iterator[InputProblem]:
    """Warn of the products or stations in `workers` that have exactly one."""
    at_risk = [name for name, qualified in workers.items() if len(qualified) == 1]
    for name in at_risk[:MOST_LISTED]:
        (worker,) = workers[name]
        cause = f"only {worker} can {activity} {name}"
        yield InputProblem("skills", cause, "Qualify a second person, or an absence stops it")


def _end_of_roster(plant: Plant, today: float) -> Iterator[InputProblem]:
    """Warn if there are only dated shifts, and the last one with a crew ends soon or has ended."""
    if plant.calendar.repeats:
        return
    ends = [shift.end for shift in plant.calendar.dated if plant.rostered(shift)]
    last_end = max(ends, default=None)
    if last_end and last_end < today + ROSTER_NOTICE_DAYS * DAY:
        verb = "runs" if last_end > today else "ran"
        cause = f"the roster {verb} out on {to_datetime(last_end, plant.zone):%Y-%m-%d}"
        yield InputProblem("roster", cause, "Add shifts and their roster, or use weekly shifts")
