"""What limits the speed of an order in a queued plant: the stations and the sublot rule."""

from twin.plant.model import Plant
from twin.plant.routings import Step


def pace(plant: Plant, worker: str, product: str) -> float:
    """A station runs at its own speed, whoever tends it."""
    return 1.0


def job_size(step: Step, pieces: float) -> float:
    """A job is one sublot."""
    return min(step.sublot or pieces, pieces)


def may_spread(plant: Plant) -> bool:
    """Only under the sublot rule `free`."""
    return plant.settings.sublots == "free"


def carrying_rate(plant: Plant, worker: str, product: str) -> float:
    """Workers carry nothing."""
    return 0.0
