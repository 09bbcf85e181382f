"""The shift plan of a carried plant."""

from floortwin.parameters import PlanParams
from floortwin.scenario import Scenario
from planners.carried.shifts.planning import plan_shifts
from planners.rules import fallback_rule, method_for, rule_for
from twin.floor.shifts import horizon
from twin.flows.carried.quantities import by_product
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.results.plans import PlannedShift, PlanResult, UnplannedPieces
from twin.state.plan import Plan

PUBLISHED_METHODS = ("ipp", "mpp", "ga")
PUBLISHED_RULE = "ajw"
"""The dispatch rule that those methods were published with."""
PUBLISHED_METHOD_SECONDS = 60.0


def shift_plan(scenario: Scenario, params: PlanParams) -> PlanResult:
    """Plan the shifts, and tell what a run on standard times makes of the plan."""
    plant, state = scenario
    usual_rule = PUBLISHED_RULE if params.method in PUBLISHED_METHODS else None
    rule = rule_for(plant, params.dispatch or usual_rule)
    method = method_for(plant, rule, params.method)
    # A planner runs the twin many times, which is too slow under a rule that looks ahead.
    rule = fallback_rule(rule)
    seconds = params.time_limit or _usual_seconds(plant, method)

    plan, outcome = plan_shifts(plant, state, method, rule, seconds, params.seed, params.progress)
    unplanned = {
        order: UnplannedPieces(quantity=quantity, why=why)
        for order, (quantity, why) in plan.unplanned.items()
    }
    return PlanResult(
        method=method,
        dispatch=rule,
        start=scenario.start,
        finished=outcome.finished,
        unfinished=outcome.unfinished,
        earned_minutes=round(outcome.earned_minutes, 2),
        remaining_minutes=round(outcome.remaining_minutes, 2),
        shifts=[_planned_shift(scenario, plan, shift) for shift in horizon(plant, state)],
        unplanned=unplanned,
    )


def _usual_seconds(plant: Plant, method: str) -> float:
    """The daemon's own method gets the time that it has in the daemon."""
    if method == "repair":
        return plant.settings.replan.seconds
    return PUBLISHED_METHOD_SECONDS


def _planned_shift(scenario: Scenario, plan: Plan, shift: Shift) -> PlannedShift:
    quantities = by_product(plan.shifts[shift.id])
    quotas = plan.quotas.get(shift.id, {})
    return PlannedShift(
        shift=shift.id,
        start=scenario.minutes_to(shift.start),
        end=scenario.minutes_to(shift.end),
        quantities={product: pieces for product, pieces in quantities.items() if pieces},
        quotas={worker: by_product(quota) for worker, quota in quotas.items()},
    )
