"""The solution that a schedule stands for, after the floor has moved on."""

from collections.abc import Sequence

from planners.queued.formulation.model import Formulation
from planners.queued.problem.model import Solution
from planners.queued.repair.rolling import OldPlace, right_shift


def shifted_right(formulation: Formulation, old: Sequence[tuple[str, str]]) -> Solution:
    """Every sublot keeps its station and its rank, and starts when it can. New lots come after."""
    resources = {name: number for number, name in enumerate(formulation.plant.work_stations)}
    places = {
        job: OldPlace(rank, resources.get(station)) for rank, (job, station) in enumerate(old)
    }
    return right_shift(formulation.problem, [places.get(job.id) for job in formulation.jobs])
