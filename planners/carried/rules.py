"""The dispatch rules and planning methods of a carried plant. The first of each is the default."""

from planners.carried.dispatch.published import Ajw, FirstSuitable
from planners.carried.dispatch.quota import Quota
from twin.plant.model import Plant
from twin.simulation.decisions import WorkerDispatcher

CARRIED_RULES = ("lookahead", "quota", "ajw", "fsjs")


CARRIED_METHODS = ("repair", "mpp", "ipp", "ga")


PUBLISHED = ("ajw", "fsjs")


COMPILED = ("quota", "ajw", "fsjs")


def worker_dispatcher_for(plant: Plant, rule: str) -> WorkerDispatcher:
    """For a carried plant."""
    if rule == "lookahead":
        from planners.carried.lookahead import LookAhead  # Only this rule needs numba.

        return LookAhead(plant)
    return (
        (Ajw if rule == "ajw" else FirstSuitable)(plant.settings.dispatch)
        if rule in PUBLISHED
        else Quota()
    )
