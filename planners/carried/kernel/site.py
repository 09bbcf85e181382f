"""The arrays that depend on the plant alone."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planners.carried.dispatch.quota import onward_minutes
from planners.carried.kernel import layout
from planners.compute.records import Array
from twin.plant.model import Plant


@dataclass(frozen=True)
class Site:
    """The dictionaries give each name's index. `routes` holds a product's fixed fields."""

    places: dict[str | None, int]
    workers: dict[str, int]
    products: dict[str, int]
    routes: list[tuple[float, float, float, float, int, int]]
    ways: Array
    skills: Array
    options: Array
    steps: Array

    def option(self, product: str, step: int, station: str) -> int:
        row = self.steps[self.routes[self.products[product]][4] + step - 1]
        able = self.options["station"][row["first_option"] : row["end_option"]].tolist()
        return int(row["first_option"]) + int(able.index(self.places[station]))


def _ways(plant: Plant, places: dict[str | None, int]) -> Array:
    ways = np.zeros((len(places), len(places)), layout.WAY)
    points = np.array([(row.x, row.y) for row in plant.stations.values()], float)
    apart = points[:, None] - points
    ways["metres"][:-1, :-1] = np.nan_to_num(np.sqrt((apart * apart).sum(axis=2)))
    ways["minutes"] = -1.0
    for (origin, destination), minutes in plant.travel.items():
        if origin != destination:
            ways["minutes"][places[origin], places[destination]] = minutes
    return ways


@lru_cache(maxsize=4)
def site_of(plant: Plant) -> Site:
    places = {name: index for index, name in enumerate([*plant.stations, None])}
    options: list[tuple[float, float, int]] = []
    steps, routes = [], []
    for product, routing in plant.routings.items():
        for number, step in enumerate(routing, 1):
            steps.append(
                (
                    plant.mean_standard_duration(step.key),
                    len(options),
                    len(options) + len(step.stations),
                )
            )
            options += [
                (
                    plant.duration(step.key, name),
                    onward_minutes(plant, product, number, name),
                    places[name],
                )
                for name in step.stations
            ]
        first = len(steps) - len(routing)
        routes.append((plant.standard_minutes[product], *plant.legs(product)[0], first, len(steps)))
    skills = [
        [(plant.skill(w, p), plant.pace(w, p)) for p in plant.routings] for w in plant.workers
    ]
    return Site(
        places,
        {name: index for index, name in enumerate(plant.workers)},
        {name: index for index, name in enumerate(plant.routings)},
        routes,
        _ways(plant, places),
        np.array(skills, layout.SKILL),
        np.array(options, layout.OPTION),
        np.array(steps, layout.STEP),
    )
