"""The stations of a step for which the roster has the workers that it needs."""

from collections.abc import Iterable
from functools import lru_cache

from twin.plant.model import Plant
from twin.plant.routings import StepKey


def can_be_staffed(plant: Plant, step: StepKey, station: str, workers: Iterable[str]) -> bool:
    """Whether enough of these workers are qualified to run the step at the station."""
    if station in plant.outside:
        return True
    qualified = sum(plant.skill(name, step[0], station) > 0 for name in workers)
    return qualified >= max(plant.crew_size(step, station), 1)


def staffable_stations(plant: Plant, step: StepKey) -> list[str]:
    """Work that went to any other station would stay there. If there is none, all are given."""
    known = _known(plant)
    if step not in known:
        everyone = {name for names in plant.roster.values() for name in names}
        crews = [everyone] if plant.roster_days else [set(names) for names in plant.roster.values()]
        able = plant.step(*step).stations
        staffable = [
            name for name in able if any(can_be_staffed(plant, step, name, crew) for crew in crews)
        ]
        known[step] = staffable or list(able)
    return list(known[step])


@lru_cache(maxsize=8)
def _known(plant: Plant) -> dict[StepKey, list[str]]:
    return {}
