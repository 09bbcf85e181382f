"""A shift plan by any method, with what the twin makes of it."""

from msgspec.structs import replace

from planners.carried.shifts.changes import basis, moved_pieces
from planners.carried.shifts.genetic import genetic
from planners.carried.shifts.mpp import SimulatedPlan, carried_over, ipp, sbppc
from planners.carried.shifts.repair_search import best_repair
from planners.carried.shifts.tester import PlanTester
from planners.carried.shifts.unplanned import unplanned_pieces
from planners.compute import stopwatch
from twin.plant.model import Plant
from twin.progress import Progress, quietly
from twin.simulation.outcome import Outcome
from twin.state.model import State
from twin.state.plan import Plan, Quantities

TOLERATED_DIFFERENCE = 0.1
"""The share of a shift's pieces by which the twin may differ before its quantities are renewed."""


def plan_shifts(
    plant: Plant,
    state: State,
    method: str,
    rule: str,
    seconds: float,
    seed: int = 0,
    progress: Progress = quietly,
) -> SimulatedPlan:
    """A plan for the horizon, and its outcome under the plain rule `rule` without scatter."""
    tester = PlanTester(plant, state, rule)
    tester.simulate(Plan())  # Compiles the kernel, if need be, before the time limit starts.
    deadline = stopwatch.now() + seconds
    if method == "ipp":
        plan = ipp(plant, state)
    elif method == "mpp":
        plan = sbppc(plant, state, carried_over(plant, state), tester.simulate, deadline).plan
    elif method == "ga":
        plan = genetic(plant, state, tester.twin(ipp(plant, state)), deadline, seed, progress)
    else:
        plan = best_repair(tester, deadline, seed)

    outcome = tester.simulate(plan)
    if rule == "quota":
        plan = _with_simulated_quantities(state, plan, outcome)
    plan = replace(
        plan,
        made=state.now,
        unplanned=unplanned_pieces(plant, state, outcome),
        moved=moved_pieces(state, plan),
        basis=basis(plant, state),
    )
    return SimulatedPlan(plan, outcome)


def _with_simulated_quantities(state: State, plan: Plan, outcome: Outcome) -> Plan:
    """The plan with the quantities that the twin releases under its quotas.

    Quotas steer and do not limit, so those are the quantities that a forecast will show. Quotas
    that stay in force keep their quantities while these are nearly right, so that a shift's target
    does not change with every replan.
    """
    released = {shift_id: outcome.released.get(shift_id, {}) for shift_id in plan.shifts}
    if plan.quotas and plan.quotas == state.plan.quotas:
        in_force = {shift_id: state.plan.shifts.get(shift_id, {}) for shift_id in plan.shifts}
        if all(_is_near(in_force[shift_id], released[shift_id]) for shift_id in plan.shifts):
            return replace(plan, shifts=in_force)
    # A shift that will release nothing needs no quotas.
    quotas = {
        shift_id: by_worker if released.get(shift_id) else {}
        for shift_id, by_worker in plan.quotas.items()
    }
    return replace(plan, shifts=released, quotas=quotas)


def _is_near(planned: Quantities, released: Quantities) -> bool:
    products = planned.keys() | released.keys()
    difference = sum(abs(released.get(name, 0) - planned.get(name, 0)) for name in products)
    return difference <= TOLERATED_DIFFERENCE * sum(released.values())
