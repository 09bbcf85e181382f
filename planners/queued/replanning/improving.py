"""The search for a better schedule than the shifted one, and whether it is worth the change.

Workers dislike a plan that changes all the time. So what is near is frozen, a move has a price, and
a new schedule must be clearly better than the old.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from msgspec import structs

from planners.compute.budget import Budget
from planners.queued.crews.annealing import AnnealingParams, annealed
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.formulation.left_out import unfinished_orders
from planners.queued.formulation.model import Formulation
from planners.queued.problem.model import Solution
from planners.queued.quality import merit
from planners.queued.repair import rolling
from planners.queued.replanning.changes import Sequenced, changes
from planners.queued.replanning.shifting import unstaffed_schedule
from planners.queued.replanning.shortfall import shortfall
from planners.queued.tabu.searcher import Searcher
from twin.checker.faults import find_faults
from twin.flows.queued.recording import recorded_run
from twin.state.schedule import Schedule

NEAR_SEARCH = AnnealingParams(hot=0.0005)
"""Cool from the start, so that the search stays near the old schedule."""
STAFFING_ONLY = replace(NEAR_SEARCH, move_share=0.0)
STAFFING_SECONDS_PER_TASK = 0.05
"""A small problem needs no more than this, whatever the time limit."""


class Repaired(NamedTuple):
    """The schedule with the old sequences, and a clearly better one if the method found any."""

    kept: Schedule
    better: Schedule | None = None


def repaired(
    formulation: Formulation, shifted: Solution, old: Sequenced, method: str, budget: Budget
) -> Repaired:
    """By `repair`, `agents` or `right-shift`. With crews, the first two are the same."""
    if formulation.problem.workforce is not None:
        return _restaffed(formulation, shifted, old, method, budget)
    kept = unstaffed_schedule(formulation, shifted)
    if method == "right-shift":
        return Repaired(kept)
    if method == "agents":
        return Repaired(kept, _by_agents(formulation, shifted, budget))
    makespan = merit(formulation.plant, formulation.state, kept).makespan
    return Repaired(kept, _by_search(formulation, shifted, old, makespan, budget))


def _by_agents(formulation: Formulation, shifted: Solution, budget: Budget) -> Schedule:
    from planners.queued.repair.agents import negotiated  # Only now is its kernel loaded.

    settings = formulation.plant.settings.replan
    blocked = rolling.frozen(formulation.problem, shifted, settings.agents_blocked_minutes)
    found = negotiated(blocked, shifted, settings.agents_window, budget.seconds, budget.seed)
    return unstaffed_schedule(formulation, found)


def _by_search(
    formulation: Formulation, shifted: Solution, old: Sequenced, makespan: float, budget: Budget
) -> Schedule | None:
    problem = formulation.problem
    settings = formulation.plant.settings.replan
    if formulation.state.plan.master:  # A schedule that was handed in is changed more reluctantly.
        move_price = float(problem.shortest_durations.mean())
    else:
        move_price = makespan * settings.move_price_percent / 100 / len(problem)
    frozen = rolling.frozen(problem, shifted, settings.frozen_minutes)
    found = rolling.improved(frozen, shifted, move_price, budget)

    searcher = Searcher(problem)  # Without the price of moves.
    schedule = formulation.schedule(searcher.timetable(found))
    gain = shifted.cost - searcher.cost
    return schedule if _is_worth_it(formulation, old, schedule, gain, makespan) else None


def _is_worth_it(
    formulation: Formulation, old: Sequenced, new: Schedule, gain: float, makespan: float
) -> bool:
    """Whether a gain is above the least that counts, and the price of the moves on top."""
    settings = formulation.plant.settings.replan
    price = settings.move_price_percent * len(changes(old, new)) / len(formulation.problem)
    return gain > makespan * (settings.least_gain_percent + price) / 100


def _restaffed(
    formulation: Formulation, shifted: Solution, old: Sequenced, method: str, budget: Budget
) -> Repaired:
    """With crews, the old sequences get new staffing in any case."""
    plant = formulation.plant
    state = formulation.state
    frozen = rolling.frozen(formulation.problem, shifted, plant.settings.replan.frozen_minutes)
    budget = replace(budget, seconds=min(budget.seconds, STAFFING_SECONDS_PER_TASK * len(frozen)))
    staffing_share = 0.1 if method == "right-shift" else 0.4
    staffed = annealed(frozen, shifted, budget.part(staffing_share), STAFFING_ONLY)
    kept = formulation.schedule(staffed.timetable())

    # The annealer serves the fullest stations first, whatever is pinned or rushed.
    if any(shortfall(plant, state, kept)):
        as_live = _staffed_as_live(formulation, shifted)
        if as_live is not None and len(as_live.operations) >= len(kept.operations):
            kept = min(kept, as_live, key=partial(shortfall, plant, state))
    if method == "right-shift":
        return Repaired(kept)

    searched = annealed(frozen, shifted, budget.part(1 - staffing_share), NEAR_SEARCH)
    schedule = formulation.schedule(searched.timetable())
    makespan = merit(plant, state, schedule).makespan
    if _is_worth_it(formulation, old, schedule, staffed.cost - searched.cost, makespan):
        return Repaired(kept, schedule)
    return Repaired(kept)


def _staffed_as_live(formulation: Formulation, shifted: Solution) -> Schedule | None:
    """The sequences, staffed as the floor would staff them: pins and rush orders first.

    None if the checker refuses the result.
    """
    plant = formulation.plant
    state = formulation.state
    plan = structs.replace(state.plan, schedule=unstaffed_schedule(formulation, shifted))
    following = structs.replace(state, plan=plan)
    _, schedule = recorded_run(plant, following, FollowSchedule(by_rank=True))
    if find_faults(plant, state, schedule, unfinished_orders(formulation, schedule)):
        return None
    return schedule
