"""The planning of the SBPPC method, as published. It is a baseline, and where CP repair starts.

IPP makes an initial plan, with each product in equal parts over the shifts. The twin runs it. MPP
then moves the pieces that a shift did not release to the earliest suitable shift (ESS), and the
twin runs that plan, and so on.

ESS does not debit the time that it hands out, so MPP can swing between plans. The loop therefore
ends when a plan recurs, and keeps the best plan that it has met.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from planners.carried.dispatch.offers import by_routing
from planners.compute import stopwatch
from twin.floor.shifts import crew, horizon
from twin.flows.carried.quantities import planned_releases, routing_name_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.state.model import State
from twin.state.plan import Plan, Quantities
from twin.times import NEVER

MOST_PLANS = 20
"""The loop simulates no more plans than this."""


class SimulatedPlan(NamedTuple):
    """A plan, and what the twin makes of it."""

    plan: Plan
    outcome: Outcome


def released_in(state: State, shift_id: str) -> Quantities:
    """A copy of the quantities that a shift has released so far."""
    tally = state.tallies.get(shift_id)
    return dict(tally.released) if tally else {}


def ipp(plant: Plant, state: State) -> Plan:
    """The initial plan: each product's open quantity in equal parts over the shifts."""
    shifts = _released_by_shift(plant, state)
    for product, quantity in _open_quantities(plant, state).items():
        _spread(shifts, product, quantity)
    return Plan(method="ipp", shifts=shifts)


def carried_over(plant: Plant, state: State) -> Plan:
    """The plan in force, cut or filled up to what is open now. With none in force, this is IPP."""
    shifts = _released_by_shift(plant, state)
    for product, unplaced in _open_quantities(plant, state).items():
        for shift_id, quantities in shifts.items():
            released = quantities.get(product, 0)
            in_force = state.plan.shifts.get(shift_id, {}).get(product, 0)
            kept = min(unplaced, max(in_force - released, 0))
            quantities[product] = released + kept
            unplaced -= kept
        _spread(shifts, product, unplaced)
    return Plan(method="ipp", shifts=shifts)


def _open_quantities(plant: Plant, state: State) -> Quantities:
    """The pieces to be planned, with enough more for the scrap that is expected."""
    return by_routing(plant, state, planned_releases(plant, state))


def _released_by_shift(plant: Plant, state: State) -> dict[str, Quantities]:
    """What every plan starts from, since its quantities include the pieces already released."""
    return {shift.id: released_in(state, shift.id) for shift in horizon(plant, state)}


def _spread(shifts: dict[str, Quantities], product: str, quantity: int) -> None:
    """Add `quantity` to the shifts in equal parts. The earliest take what does not divide."""
    if not shifts:
        return
    part, rest = divmod(quantity, len(shifts))
    for number, quantities in enumerate(shifts.values()):
        added = part + 1 if number < rest else part
        quantities[product] = quantities.get(product, 0) + added


def ess(
    plant: Plant, state: State, outcome: Outcome, product: str, shifts: Iterable[Shift]
) -> Shift | None:
    """The first of `shifts` that suits a product.

    It has time left in `outcome` and a qualified worker, and ends after an order's release.
    """
    releases = (
        order.terms.release or 0.0
        for order in state.orders.values()
        if routing_name_of(plant, order) == product and order.to_release
    )
    first_release = min(releases, default=0.0)
    for shift in shifts:
        has_time = outcome.remaining.get(shift.id, 0.0) > 0 and shift.end > first_release
        if has_time and any(plant.skill(name, product) > 0 for name in crew(plant, state, shift)):
            return shift
    return None


def mpp(plant: Plant, state: State, plan: Plan, outcome: Outcome) -> Plan:
    """The plan with the pieces that each shift left moved to a later shift, or else an earlier."""
    shifts = horizon(plant, state)
    modified = {shift_id: dict(quantities) for shift_id, quantities in plan.shifts.items()}
    for number, shift in enumerate(shifts):
        released = outcome.released.get(shift.id, {})
        later_then_earlier = shifts[number + 1 :] + shifts[:number]
        for product, planned in plan.shifts[shift.id].items():
            left = planned - released.get(product, 0)
            if left <= 0:
                continue
            if target := ess(plant, state, outcome, product, later_then_earlier):
                modified[shift.id][product] -= left
                modified[target.id][product] = modified[target.id].get(product, 0) + left
    return Plan(method="mpp", shifts=modified)


def sbppc(
    plant: Plant,
    state: State,
    plan: Plan,
    simulate: Callable[[Plan], Outcome],
    deadline: float = NEVER,
) -> SimulatedPlan:
    """The best plan met while simulating and modifying `plan`.

    The loop ends when all is made, no shift has time left, or a plan recurs; and at `deadline`,
    which is a reading of the stopwatch.
    """
    met = [SimulatedPlan(Plan(method="mpp", shifts=plan.shifts), simulate(plan))]
    while len(met) < MOST_PLANS and stopwatch.now() < deadline:
        plan, outcome = met[-1]
        if not outcome.unfinished or not outcome.remaining_minutes:
            break
        plan = mpp(plant, state, plan, outcome)
        if any(plan.shifts == earlier.plan.shifts for earlier in met):
            break
        met.append(SimulatedPlan(plan, simulate(plan)))
    return max(met, key=_objectives)


def _objectives(simulated: SimulatedPlan) -> tuple[int, float]:
    """The published objectives: first the pieces finished, then the time remaining."""
    return simulated.outcome.finished, simulated.outcome.remaining_minutes
