"""The dispatch rules and the replan methods of a carried plant, by name."""

from planners.carried.dispatch.published import Ajw, FirstSuitable
from planners.carried.dispatch.quota import Quota
from twin.plant.model import Plant
from twin.simulation.decisions import WorkerDispatcher

LOOKAHEAD = "lookahead"
QUOTA = "quota"
AJW = "ajw"
FIRST_SUITABLE = "fsjs"

PUBLISHED = (AJW, FIRST_SUITABLE)
"""The rules of the SBPPC method, kept as published baselines."""
PLAIN = (QUOTA, *PUBLISHED)
"""The rules that decide without simulating. The compiled twin has each of them."""
CARRIED_RULES = (LOOKAHEAD, *PLAIN)
"""The first is the default."""

CARRIED_METHODS = ("repair", "mpp", "ipp", "ga")


def plain_rule(rule: str) -> str:
    """The rule that the look-ahead builds on. Any other rule stands for itself."""
    return QUOTA if rule == LOOKAHEAD else rule


def worker_dispatcher_for(plant: Plant, rule: str) -> WorkerDispatcher:
    """The dispatcher that applies a rule. The look-ahead compiles its kernel here, if need be."""
    if rule == LOOKAHEAD:
        from planners.carried.lookahead import LookAhead  # Only this rule needs numba.

        return LookAhead(plant)
    if rule == AJW:
        return Ajw(plant.settings.dispatch)
    if rule == FIRST_SUITABLE:
        return FirstSuitable(plant.settings.dispatch)
    return Quota()
