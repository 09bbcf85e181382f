"""What limits the speed of an order in a carried plant: the workers as well as the stations."""

from twin.flows.carried.piece_times import piece_times
from twin.plant.model import Plant
from twin.plant.routings import Step

SHORTEST_PIECE_MINUTES = 0.01
"""Keeps the rate finite for a product that takes no time."""


def pace(plant: Plant, worker: str, product: str) -> float:
    """The worker's own pace, at the station where they are quickest."""
    stations = {name for step in plant.routings.get(product, ()) for name in step.stations}
    paces = (plant.pace(worker, plant.product_of(product), name) for name in stations)
    return min(paces, default=1.0)


def job_size(step: Step, pieces: float) -> float:
    """A job is one piece."""
    return 1


def may_spread(plant: Plant) -> bool:
    """Always, since each piece gets its station by itself."""
    return True


def carrying_rate(plant: Plant, worker: str, product: str) -> float:
    """The pieces a minute that the worker finishes if they never have to wait."""
    if product not in plant.routings:
        return 0.0
    return 1 / max(piece_times(plant).work_minutes(worker, product), SHORTEST_PIECE_MINUTES)
