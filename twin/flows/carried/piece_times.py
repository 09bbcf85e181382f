"""How long a piece keeps a worker busy, on average over its stations and without queues.

Mostly a worker has a piece from its first step to its last. A wait after a step, or a step at a
subcontractor, takes it out of their hands. So a routing falls into stretches, each of which one
worker does in one go, and the time between them is nobody's.
"""

from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from twin.plant.model import Plant
from twin.plant.routings import Step, StepKey


def able_stations(plant: Plant, step: Step, worker: str | None) -> list[str]:
    """The step's stations at which the worker may do it. All of them, if there is no such one."""
    if not plant.station_skills or worker is None:
        return list(step.stations)
    product = step.key[0]
    able = [name for name in step.stations if plant.skill(worker, product, name) > 0]
    return able or list(step.stations)


class _Leg(NamedTuple):
    """What one step takes of a worker."""

    work: float
    walk: float
    """The way to the step."""
    way_back: float | None
    """The way to the input store, if the piece leaves the worker's hands with this step."""


class PieceTimes:
    """The times of one plant. Routings are given by name, and steps by their position."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._legs_by_worker_and_routing: dict[tuple[str, str], list[_Leg]] = {}
        self._minutes_at: dict[tuple[StepKey, str, str | None], float] = {}
        self._onward: dict[tuple[StepKey, str], float] = {}
        self.interrupted = frozenset(
            name
            for name, steps in plant.routings.items()
            if any(plant.lag(step.key) for step in steps[:-1])
            or any(step.stations & plant.outside for step in steps)
        )
        """The routings in which a piece can leave its worker's hands before it is finished."""
        self.in_house_minutes = {
            name: sum(self.in_house_step_minutes(step) for step in steps)
            for name, steps in plant.routings.items()
        }
        """The standard minutes of a piece, without those of subcontractors."""

    def in_house_step_minutes(self, step: Step) -> float:
        """The mean standard minutes of a step at those of its stations that are the plant's own."""
        plant = self._plant
        own = [name for name in step.stations if name not in plant.outside]
        return fmean([plant.standard_duration(step.key, name) for name in own]) if own else 0.0

    def minutes_at(self, step: Step, station: str, worker: str | None) -> float:
        """How long a step should take at a station. No worker sets a subcontractor's pace."""
        key = (step.key, station, worker)
        if key not in self._minutes_at:
            pace_of = None if station in self._plant.outside else worker
            self._minutes_at[key] = self._plant.duration(step.key, station, worker=pace_of)
        return self._minutes_at[key]

    def onward_minutes(self, step: Step, station: str) -> float:
        """The lag after a step at a station, on average over where the piece may go next."""
        if (step.key, station) not in self._onward:
            plant = self._plant
            following = plant.steps_after(step)
            places = list(following[0].stations) if following else [plant.output or plant.input]
            lags = sum(plant.lag(step.key, station, place) for place in places)
            self._onward[step.key, station] = lags / len(places)
        return self._onward[step.key, station]

    def work_minutes(self, worker: str, routing_name: str, position: int = 1) -> float:
        """The worker's minutes of work and walking, from a step to the end of the piece."""
        if self.is_plain(routing_name):
            return self._plant.piece_minutes(worker, routing_name, position)
        return sum(leg.work + leg.walk for leg in self._legs(worker, routing_name)[position - 1 :])

    def stretch_minutes(self, worker: str, routing_name: str, position: int = 1) -> float:
        """As `work_minutes`, but only until the piece next leaves the worker's hands."""
        if self.is_plain(routing_name):
            return self._plant.piece_minutes(worker, routing_name, position)
        minutes = 0.0
        for leg in self._legs(worker, routing_name)[position - 1 :]:
            minutes += leg.work + leg.walk
            if leg.way_back is not None:
                break
        return minutes

    def step_minutes(self, worker: str, routing_name: str, position: int) -> float:
        """The worker's minutes of work in one step."""
        return self._legs(worker, routing_name)[position - 1].work

    def ways_back(self, worker: str, routing_name: str) -> float:
        """The worker's minutes of walking back to the input store, after each stretch."""
        return sum(leg.way_back or 0.0 for leg in self._legs(worker, routing_name))

    def unattended_minutes(self, routing_name: str) -> float:
        """The least calendar minutes that a piece spends in waits and at subcontractors."""
        plant = self._plant

        def minutes(step: Step, station: str) -> float:
            away = plant.duration(step.key, station) if station in plant.outside else 0.0
            return away + plant.lag(step.key, station)

        steps = plant.routings[routing_name]
        return sum(min(minutes(step, name) for name in step.stations) for step in steps)

    def is_plain(self, routing_name: str) -> bool:
        """Whether a worker does the whole piece in one go, at their one pace for the product."""
        plant = self._plant
        is_own = plant.product_of(routing_name) != routing_name
        return not (plant.station_skills or is_own or routing_name in self.interrupted)

    def _legs(self, worker: str, routing_name: str) -> list[_Leg]:
        key = (worker, routing_name)
        if key not in self._legs_by_worker_and_routing:
            self._legs_by_worker_and_routing[key] = self._lay_out(worker, routing_name)
        return self._legs_by_worker_and_routing[key]

    def _lay_out(self, worker: str, routing_name: str) -> list[_Leg]:
        plant = self._plant
        steps = plant.routings[routing_name]
        store = [plant.input]
        places: Sequence[str | None] = store
        fetch = 0.0
        legs = []
        for step in steps:
            own = [name for name in able_stations(plant, step, worker) if name not in plant.outside]
            walk = fetch + self._mean_walk(worker, places, own)
            work = fmean([plant.duration(step.key, name, worker=worker) for name in own] or [0.0])
            places = own or places
            is_put_down = not own or all(plant.lag(step.key, name) for name in own)
            way_back = None
            fetch = 0.0
            if is_put_down or step is steps[-1]:
                way_back = sum(plant.walk_back(worker, name) for name in places) / len(places)
                fetch = self._mean_walk(worker, store, own)
                places = own or store
            legs.append(_Leg(work, walk, way_back))
        return legs

    def _mean_walk(
        self, worker: str, origins: Sequence[str | None], destinations: Sequence[str]
    ) -> float:
        walks = [self._plant.walk(worker, origin, to) for origin in origins for to in destinations]
        return fmean(walks) if walks else 0.0


@lru_cache(maxsize=4)
def piece_times(plant: Plant) -> PieceTimes:
    """The plant's times. Those of the last few plants are kept, since every decision asks."""
    return PieceTimes(plant)
