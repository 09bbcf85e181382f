"""An archive of points that no other dominates, each with the item that it stands for."""

import moocore
import numpy as np

from planners.compute.records import Array


def crowding_distances(points: Array) -> Array:
    """The room around each point, as in Deb's NSGA-II. The ends of each objective have the most."""
    room = np.zeros(len(points))
    objective_count = points.shape[1]
    for values in points.T:
        order = np.argsort(values, kind="stable")
        between_neighbours = values[order[2:]] - values[order[:-2]]
        room[order[1:-1]] += between_neighbours / (np.ptp(values) or 1.0)
        room[order[[0, -1]]] += objective_count
    return room


class Archive:
    """It holds up to `size` points of three objectives. Above that, the most crowded go."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.points = np.zeros((0, 3))
        self.items: Array = np.zeros(0)

    def add(self, points: Array, items: Array) -> None:
        """Offer points. Of equal ones the newer stays, so that a search can drift."""
        candidates = np.vstack([points.round(5), self.points])
        kept = np.flatnonzero(moocore.is_nondominated(candidates, keep_weakly=False))
        while len(kept) > self.size:
            kept = np.delete(kept, crowding_distances(candidates[kept]).argmin())

        kept_items = items[kept[kept < len(points)]]
        old = kept[kept >= len(points)] - len(points)
        if len(old):
            kept_items = np.concatenate([kept_items, self.items[old]])
        self.points = candidates[kept]
        self.items = kept_items

    def draw_leaders(self, rng: np.random.Generator, count: int) -> Array:
        """So many items, each from a tournament of two that the less crowded wins."""
        room = crowding_distances(self.points)
        first, second = rng.integers(len(self.points), size=(2, count))
        return np.asarray(self.items[np.where(room[first] >= room[second], first, second)])
