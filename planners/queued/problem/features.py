"""What a problem may contain, and which of that a solver supports.

A solver lists what it supports. So a feature that is added here is refused, by name, by every
solver that has not been taught it; none can ignore it.
"""

from enum import Enum

from planners.queued.problem.model import Problem
from twin.errors import bad_input


class Feature(Enum):
    """Something beyond the plain job shop. The value is its name for users."""

    ALTERNATIVES = "a choice of stations"
    SUBLOTS = "sublots"
    SETUPS = "setups"
    TRAVEL = "travel between stations"
    LAGS = "waits after steps"
    CALENDARS = "stops of stations"
    DUE_DATES = "due dates"
    FIXED_TASKS = "work in progress"
    PINS = "pins"
    WORKFORCE = "a roster"
    CAPACITIES = "stations that run several jobs at once"


def features_of(problem: Problem) -> frozenset[Feature]:
    """The features that the problem has."""
    has = {
        Feature.ALTERNATIVES: problem.has_alternatives,
        Feature.SUBLOTS: problem.has_sublots,
        Feature.SETUPS: problem.setups.exist,
        Feature.TRAVEL: len(problem.travel) > 0,
        Feature.LAGS: problem.arcs["lag"].any() or problem.tasks["final_lag"].any(),
        Feature.CALENDARS: problem.has_pauses,
        Feature.DUE_DATES: problem.has_due_dates,
        Feature.FIXED_TASKS: problem.tasks["fixed"].any(),
        Feature.PINS: problem.tasks["pinned"].any(),
        Feature.WORKFORCE: problem.workforce is not None,
        Feature.CAPACITIES: (problem.resources["capacity"] > 1).any(),
    }
    return frozenset(feature for feature in Feature if has[feature])


def refuse_unsupported(problem: Problem, method: str, supported: frozenset[Feature]) -> None:
    """Raise an input error that names each feature of the problem that a method lacks."""
    lacking = features_of(problem) - supported
    if lacking:
        names = ", ".join(feature.value for feature in Feature if feature in lacking)
        cause = f"{method!r} cannot schedule a plant with {names}"
        raise bad_input("method", cause, "Choose another method")


FLEXIBLE_JOB_SHOP = frozenset(
    {
        Feature.ALTERNATIVES,
        Feature.SUBLOTS,
        Feature.SETUPS,
        Feature.TRAVEL,
        Feature.LAGS,
        Feature.CALENDARS,
        Feature.DUE_DATES,
        Feature.FIXED_TASKS,
        Feature.PINS,
    }
)
"""What the disjunctive graph of `planners.queued.tabu` holds, and so every solver built on it."""
