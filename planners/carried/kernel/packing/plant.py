"""The kernel's arrays that depend on the plant alone. They are made once for each plant.

Every time in them comes from a method of the plant, and none from its tables of routings.
"""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from planners.carried.kernel.fixed_records import (
    AccessRecord,
    OptionRecord,
    SkillRecord,
    StepRecord,
    WayRecord,
)
from planners.compute.records import Array, array_of, dtype_of
from twin.flows.carried.actions import rest_minutes
from twin.flows.carried.piece_times import able_stations, piece_times
from twin.plant.model import Plant
from twin.plant.routings import Step

Name = TypeVar("Name", bound=Hashable)

_NOT_LISTED = -1.0
"""The minutes of a way that the travel table does not give."""


def numbered(names: Iterable[Name]) -> dict[Name, int]:
    """The position of each name."""
    return {name: number for number, name in enumerate(names)}


class PackedPlant:
    """The arrays that no state changes, and where each name is in the arrays."""

    def __init__(self, plant: Plant) -> None:
        self.place_numbers: dict[str | None, int] = numbered([*plant.stations, None])
        self.worker_numbers = numbered(plant.workers)
        self.product_numbers = numbered(plant.routings)
        self.step_numbers: dict[tuple[str, int], int] = {}
        """By the routing's name and the step's number in the table."""
        self.option_numbers: dict[tuple[int, str], int] = {}
        """By the step's position in `steps`, and the station."""

        times = piece_times(plant)
        steps: list[StepRecord] = []
        options: list[OptionRecord] = []
        for name, routing in plant.routings.items():
            for step in routing:
                first_option = len(options)
                for station in step.stations:
                    self.option_numbers[len(steps), station] = len(options)
                    options.append(self._option(plant, step, station))
                self.step_numbers[name, step.number] = len(steps)
                record = StepRecord(
                    standard_minutes=times.in_house_step_minutes(step),
                    yield_percent=step.yield_percent,
                    first_option=first_option,
                    end_option=len(options),
                )
                steps.append(record)

        self.steps = array_of(StepRecord, steps)
        self.options = array_of(OptionRecord, options)
        self.ways = self._ways(plant)
        self.skills = _skills(plant)
        self.access = _access(plant)
        self.stretches = self._stretches(plant)

    def _option(self, plant: Plant, step: Step, station: str) -> OptionRecord:
        return OptionRecord(
            station=self.place_numbers[station],
            minutes=plant.duration(step.key, station),
            onward_minutes=piece_times(plant).onward_minutes(step, station),
            rest_minutes=rest_minutes(plant, step, station),
        )

    def _stretches(self, plant: Plant) -> Array:
        stretches = np.zeros((len(plant.workers), len(self.steps)))
        if plant.settings.handover:
            return stretches
        times = piece_times(plant)
        for name, routing in plant.routings.items():
            for step in routing:
                minutes = [
                    times.stretch_minutes(worker, name, step.position) for worker in plant.workers
                ]
                stretches[:, self.step_numbers[name, step.number]] = minutes
        return stretches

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
    times = piece_times(plant)
    skills = (
        SkillRecord(plant.skill(worker, product), times.work_minutes(worker, product))
        for worker in plant.workers
        for product in plant.routings
    )
    return array_of(SkillRecord, skills).reshape(len(plant.workers), len(plant.routings))


def _access(plant: Plant) -> Array:
    """Filled by columns, since without skills by station all of a routing's are alike."""
    steps = [step for routing in plant.routings.values() for step in routing]
    options = [(step, station) for step in steps for station in step.stations]
    access = np.zeros((len(plant.workers), len(options)), dtype_of(AccessRecord))
    access["allowed"] = True
    paces_by_product: dict[str, list[float]] = {}
    for number, (step, station) in enumerate(options):
        product = step.key[0]
        if plant.station_skills or product not in paces_by_product:
            paces_by_product[product] = [
                plant.pace(name, product, station) for name in plant.workers
            ]
        access["pace"][:, number] = 1.0 if station in plant.outside else paces_by_product[product]
        if plant.station_skills:
            allowed = [station in able_stations(plant, step, name) for name in plant.workers]
            access["allowed"][:, number] = allowed
    return access


@lru_cache(maxsize=4)
def packed_plant(plant: Plant) -> PackedPlant:
    """The plant's arrays. The last few are kept, since the look-ahead asks at every decision."""
    return PackedPlant(plant)
