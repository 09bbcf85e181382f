"""IPP, MPP with ESS, and the loop of simulating and modifying that joins them (SBPPC)."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from planners.carried.dispatch.offers import open_quantities
from planners.compute import stopwatch
from twin.floor.shifts import crew, horizon
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.state.model import State
from twin.state.plan import Plan, Quantities
from twin.times import NEVER

MAX_ROUNDS = 20

Judge = Callable[[Plan], Outcome]


class Judged(NamedTuple):
    plan: Plan
    outcome: Outcome


def released_in(state: State, shift: str) -> Quantities:
    return dict(state.tallies[shift].released) if shift in state.tallies else {}


def spread(shifts: dict[str, Quantities], product: str, quantity: int) -> None:
    """Add `quantity` evenly; the earliest shifts take what does not divide."""
    each, extra = divmod(quantity, len(shifts) or 1)
    for index, planned in enumerate(shifts.values()):
        planned[product] = planned.get(product, 0) + each + (index < extra)


def ipp(plant: Plant, state: State) -> Plan:
    """The initial plan: each product's open quantity in equal parts over the shifts."""
    shifts = {shift.id: released_in(state, shift.id) for shift in horizon(plant, state)}
    for product, quantity in open_quantities(state.orders.values()).items():
        spread(shifts, product, quantity)
    return Plan(method="ipp", shifts=shifts)


def carried_over(plant: Plant, state: State) -> Plan:
    """The plan in force, cut or filled up to what is open now. With none, this is IPP."""
    shifts = {shift.id: released_in(state, shift.id) for shift in horizon(plant, state)}
    for product, quantity in open_quantities(state.orders.values()).items():
        for key, planned in shifts.items():
            done = planned.get(product, 0)
            kept = min(quantity, max(state.plan.shifts.get(key, {}).get(product, 0) - done, 0))
            planned[product], quantity = done + kept, quantity - kept
        spread(shifts, product, quantity)
    return Plan(method="ipp", shifts=shifts)


def ess(
    plant: Plant, state: State, outcome: Outcome, product: str, shifts: Iterable[Shift]
) -> Shift | None:
    """The earliest suitable shift: with time left, a qualified worker and a released order."""
    orders = (o for o in state.orders.values() if o.terms.product == product and o.to_release)
    release = min((order.terms.release or 0.0 for order in orders), default=0.0)
    for shift in shifts:
        has_time = outcome.remaining.get(shift.id, 0.0) > 0 and shift.end > release
        if has_time and any(plant.skill(name, product) > 0 for name in crew(plant, state, shift)):
            return shift
    return None


def mpp(plant: Plant, state: State, plan: Plan, outcome: Outcome) -> Plan:
    """Move the pieces that each shift left to the earliest suitable later shift, else earlier."""
    shifts = horizon(plant, state)
    moved = {key: dict(planned) for key, planned in plan.shifts.items()}
    for index, shift in enumerate(shifts):
        for product, planned in plan.shifts[shift.id].items():
            left = planned - outcome.released.get(shift.id, {}).get(product, 0)
            others = shifts[index + 1 :] + shifts[:index]
            if left > 0 and (target := ess(plant, state, outcome, product, others)):
                moved[shift.id][product] -= left
                moved[target.id][product] = moved[target.id].get(product, 0) + left
    return Plan(method="mpp", shifts=moved)


def merit(judged: Judged) -> tuple[int, float]:
    """The published objectives: pieces finished, then time remaining."""
    return judged.outcome.finished, judged.outcome.remaining_minutes


def sbppc(plant: Plant, state: State, plan: Plan, judge: Judge, deadline: float = NEVER) -> Judged:
    """Simulate and modify until all is made, no time is left or a plan recurs; keep the best.

    `deadline` is a reading of the stopwatch."""
    met = [Judged(Plan(method="mpp", shifts=plan.shifts), judge(plan))]
    while len(met) < MAX_ROUNDS and stopwatch.now() < deadline:
        plan, outcome = met[-1]
        if not outcome.unfinished or not outcome.remaining_minutes:
            break
        plan = mpp(plant, state, plan, outcome)
        if any(plan.shifts == earlier.plan.shifts for earlier in met):
            break
        met.append(Judged(plan, judge(plan)))
    return max(met, key=merit)
