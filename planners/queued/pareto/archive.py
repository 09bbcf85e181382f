"""Points that no other dominates, each with what it stands for."""

import moocore
import numpy as np

from planners.compute.records import Array


def crowding(points: Array) -> Array:
    """The room around each point (Deb); the ends of each objective have the most."""
    room = np.zeros(len(points))
    for values in points.T:
        order = np.argsort(values, kind="stable")
        room[order[1:-1]] += (values[order[2:]] - values[order[:-2]]) / (np.ptp(values) or 1.0)
        room[order[[0, -1]]] += points.shape[1]
    return room


class Archive:
    """Above `size`, the most crowded points go."""

    def __init__(self, size: int) -> None:
        self.size, self.points = size, np.zeros((0, 3))
        self.items: Array = np.zeros(0)

    def add(self, points: Array, items: Array) -> None:
        """Of equal points the newer stays, so that a search can drift."""
        both = np.vstack([points.round(5), self.points])
        kept = np.flatnonzero(moocore.is_nondominated(both, keep_weakly=False))
        while len(kept) > self.size:
            kept = np.delete(kept, crowding(both[kept]).argmin())
        new, old = kept[kept < len(points)], kept[kept >= len(points)] - len(points)
        self.points, self.items = (
            both[kept],
            np.concatenate([items[new], self.items[old]]) if len(old) else items[new],
        )

    def leaders(self, rng: np.random.Generator, count: int) -> Array:
        """Items by tournaments of two, which the less crowded wins."""
        room, (first, second) = (
            crowding(self.points),
            rng.integers(len(self.points), size=(2, count)),
        )
        return np.asarray(self.items[np.where(room[first] >= room[second], first, second)])
