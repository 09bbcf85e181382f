"""What a problem may contain, and which of that a solver supports.

A solver lists what it supports. So a feature that is added here is refused, by name, by every
solver that has not been taught it; none can ignore it.
"""

from enum import Enum

import numpy as np

from planners.queued.problem.model import Problem
from planners.queued.problem.resources import UNLIMITED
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
    CREWS = "steps that need several workers (crew_size)"
    UNATTENDED = "unattended machines (attended = no)"
    OUTSIDE = "subcontractors (kind = outside)"
    CAPACITIES = "stations that run several jobs at once"


def features_of(problem: Problem) -> frozenset[Feature]:
    """The features that the problem has."""
    workforce = problem.workforce
    used = problem.resources[np.unique(problem.modes["resource"])]
    has = {
        Feature.ALTERNATIVES: problem.has_alternatives,
        Feature.SUBLOTS: problem.has_sublots,
        Feature.SETUPS: problem.setups.exist,
        Feature.TRAVEL: len(problem.travel) > 0,
        Feature.LAGS: problem.modes["lag"].any(),
        Feature.CALENDARS: problem.has_pauses,
        Feature.DUE_DATES: problem.has_due_dates,
        Feature.FIXED_TASKS: problem.tasks["fixed"].any(),
        Feature.PINS: problem.tasks["pinned"].any(),
        Feature.WORKFORCE: workforce is not None,
        Feature.CREWS: workforce is not None and (workforce.crew_sizes > 1).any(),
        Feature.UNATTENDED: used["is_unattended"].any(),
        Feature.OUTSIDE: (used["capacity"] == UNLIMITED).any(),
        Feature.CAPACITIES: ((used["capacity"] > 1) & (used["capacity"] < UNLIMITED)).any(),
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
"""What every solver that is built on the disjunctive graph of `planners.queued.tabu` holds."""

WITHOUT_ROSTER = FLEXIBLE_JOB_SHOP | {Feature.OUTSIDE}
"""All that the graph itself holds."""

PLAIN_ROSTER = FLEXIBLE_JOB_SHOP | {Feature.WORKFORCE}
"""What the published allocation of workers knows: one worker, all the time, for every task."""

REAL_SHOP = PLAIN_ROSTER | {Feature.CREWS, Feature.UNATTENDED, Feature.OUTSIDE}
"""All that the tables can describe."""
