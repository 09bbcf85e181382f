"""The kernel's arrays that depend on the plant alone. They are made once for each plant.

Every time in them comes from a method of the plant, and none from its tables of routings.
"""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from planners.carried.dispatch.quota import onward_minutes
from planners.carried.kernel.fixed_records import OptionRecord, SkillRecord, StepRecord, WayRecord
from planners.compute.records import Array, array_of, dtype_of
from twin.floor.finishes import final_lag
from twin.plant.model import Plant
from twin.plant.routings import Step, StepKey

Name = TypeVar("Name", bound=Hashable)

_NOT_LISTED = -1.0
"""The minutes of a way that the travel table does not give."""


def numbered(names: Iterable[Name]) -> dict[Name, int]:
    """The position of each name."""
    return {name: number for number, name in enumerate(names)}


class PackedPlant:
    """The arrays `ways`, `skills`, `options` and `steps`, and where each name is in the arrays."""

    def __init__(self, plant: Plant) -> None:
        self.place_numbers: dict[str | None, int] = numbered([*plant.stations, None])
        self.worker_numbers = numbered(plant.workers)
        self.product_numbers = numbered(plant.routings)
        self.final_lags = {product: final_lag(plant, product) for product in plant.routings}
        self.products_parked_for_lags = {
            product
            for product, routing in plant.routings.items()
            if any(plant.lag(step.key) > 0 for step in routing[:-1])
        }
        self.step_numbers: dict[StepKey, int] = {}
        self.option_numbers: dict[tuple[StepKey, str], int] = {}

        steps: list[StepRecord] = []
        options: list[OptionRecord] = []
        for routing in plant.routings.values():
            for step in routing:
                first_option = len(options)
                for station in step.stations:
                    self.option_numbers[step.key, station] = len(options)
                    options.append(self._option(plant, step, station))
                self.step_numbers[step.key] = len(steps)
                record = StepRecord(
                    standard_minutes=plant.mean_standard_duration(step.key),
                    lag=plant.lag(step.key),
                    first_option=first_option,
                    end_option=len(options),
                )
                steps.append(record)

        self.steps = array_of(StepRecord, steps)
        self.options = array_of(OptionRecord, options)
        self.ways = self._ways(plant)
        self.skills = _skills(plant)

    def _option(self, plant: Plant, step: Step, station: str) -> OptionRecord:
        return OptionRecord(
            station=self.place_numbers[station],
            minutes=plant.duration(step.key, station),
            onward_minutes=onward_minutes(plant, step.key, station),
        )

    def _ways(self, plant: Plant) -> Array:
        """`Plant.metres` and the travel table, for all pairs of places at once."""
        places = self.place_numbers
        ways = np.zeros((len(places), len(places)), dtype_of(WayRecord))
        # A missing coordinate becomes NaN, and a distance from it 0.
        points = np.array([(row.x, row.y) for row in plant.stations.values()], float)
        offsets = points[:, None] - points
        metres = np.nan_to_num(np.sqrt((offsets * offsets).sum(axis=2)))
        ways["metres"][:-1, :-1] = metres  # The last place is nowhere.
        ways["minutes"] = _NOT_LISTED
        for (origin, destination), minutes in plant.travel.items():
            if origin != destination:
                ways["minutes"][places[origin], places[destination]] = minutes
        return ways


def _skills(plant: Plant) -> Array:
    skills = (
        SkillRecord(percent=plant.skill(worker, product), pace=plant.pace(worker, product))
        for worker in plant.workers
        for product in plant.routings
    )
    return array_of(SkillRecord, skills).reshape(len(plant.workers), len(plant.routings))


@lru_cache(maxsize=4)
def packed_plant(plant: Plant) -> PackedPlant:
    """The plant's arrays. The last few are kept, since the look-ahead asks at every decision."""
    return PackedPlant(plant)
