"""A new plan for a queued plant that is at work.

The old schedule is the one in force, or a master schedule that a supervisor has just handed in.
It is shifted to fit the floor, and then a search may improve it. A master schedule is only shifted.
Where there is no old schedule for any of the work, one is made from nothing.
"""

from dataclasses import replace
from typing import NamedTuple

from msgspec import structs

from planners.compute.budget import Budget
from planners.queued.formulation.left_out import formulate_staffable
from planners.queued.formulation.model import Formulation
from planners.queued.methods import checked, make_schedule, schedule_by_rule, within_hours
from planners.queued.replanning.changes import Sequenced, changes
from planners.queued.replanning.improving import repaired
from planners.queued.replanning.shifting import shifted_with_room
from planners.queued.replanning.shortfall import shortfall
from planners.queued.rules import QUEUE_RULES
from twin.flows.queued import lots
from twin.flows.queued.rush import new_rush_orders, priorities, rush_orders
from twin.plant.model import Plant
from twin.state.model import Pin, State
from twin.state.plan import Plan, master_checksum
from twin.state.schedule import Schedule
from twin.state.sublots import parse_job

DESCRIBED_CHANGES = 30
"""So many of a plan's changes are put into words."""
NAMED_DEPARTURES = 3
"""So many departures from a master schedule are named."""


class _Made(NamedTuple):
    """A checked schedule, the method that made it, and why any orders are left unfinished."""

    schedule: Schedule
    method: str
    unfinished: dict[str, str]


def new_schedule(plant: Plant, state: State, method: str, seed: int = 0) -> Plan:
    """The plan by a replan method, or the one that shows what a dispatch rule is expected to do."""
    budget = Budget(plant.settings.replan.seconds, seed, threads=1)
    new_rush = new_rush_orders(state)
    state = _to_plan_from(plant, state)
    in_force = (state.plan.schedule or Schedule()).sequenced()
    old = state.master or in_force
    old_jobs = {job for job, _ in old}
    formulation, unstaffable = formulate_staffable(plant, state, hurry=True)

    if method in QUEUE_RULES:
        made = _expected_of_rule(formulation, method)
    elif any(job.id in old_jobs for job in formulation.jobs):
        first = _to_put_first(formulation, old_jobs, new_rush)
        made = _from_old(formulation, old, first, method, budget)
    else:
        scheduled = make_schedule(plant, state, "auto", budget, hurry=True)
        made = _Made(scheduled.schedule, "auto", scheduled.left_out)

    moves = changes(in_force, made.schedule)
    master_orders = [] if made.method in QUEUE_RULES else state.plan.master_orders
    return Plan(
        method=made.method,
        made=state.now,
        unplanned=_unplanned(state, unstaffable | made.unfinished),
        moved=len(moves),
        changes=moves[:DESCRIBED_CHANGES],
        master=bool(master_orders),
        schedule=made.schedule,
        master_orders=master_orders,
        handed_in=master_checksum(state.master) if state.master else None,
        not_kept=_not_kept(state.master, made) if state.master else "",
        priorities=state.plan.priorities,
        rush=state.plan.rush,
        pins={job: (pin.station, pin.start) for job, pin in state.pins.items()},
    )


def _to_plan_from(plant: Plant, state: State) -> State:
    """`state` with only the pins that can hold, and its plan brought up to date on orders."""
    pins: dict[str, Pin] = {}
    for job_id in state.pins:
        job = lots.find_job(plant, state, job_id)
        if job and (pin := lots.pin_of(plant, state, job)):
            pins[job.id] = pin

    wanted = priorities(state)
    master_orders = [name for name in _master_orders(state) if name in wanted]
    plan = structs.replace(
        state.plan,
        priorities=wanted,
        rush=rush_orders(state),
        master=bool(master_orders),
        master_orders=master_orders,
    )
    return structs.replace(state, pins=pins, plan=plan)


def _master_orders(state: State) -> list[str]:
    """The orders of the master schedule that was handed in last."""
    if state.master:
        places = filter(None, (parse_job(job) for job, _ in state.master))
        return list(dict.fromkeys(order for order, *_ in places))
    if state.plan.master and not state.plan.master_orders:  # Release 1 did not list them.
        return list((state.plan.schedule or Schedule()).finishes())
    return state.plan.master_orders


def _expected_of_rule(formulation: Formulation, rule: str) -> _Made:
    """A stop, an absence or a pin that lies ahead parts a step under a rule. So the sublot rule is
    not checked."""
    if not formulation.jobs:
        return _Made(Schedule(), rule, {})
    schedule = schedule_by_rule(formulation, rule)
    plant = formulation.plant
    loose = replace(plant, settings=plant.settings.model_copy(update={"sublots": "free"}))
    return _Made(schedule, rule, checked(replace(formulation, plant=loose), schedule))


def _to_put_first(formulation: Formulation, old_jobs: set[str], new_rush: list[str]) -> list[str]:
    """The rush orders that are new, or that have a new lot. A master schedule has its own say."""
    state = formulation.state
    first = {job.lot.order for job in formulation.jobs if job.id not in old_jobs}
    if not state.master:
        first.update(new_rush)
    return [name for name in state.plan.rush if name in first]


def _from_old(
    formulation: Formulation, old: Sequenced, first: list[str], method: str, budget: Budget
) -> _Made:
    plant = formulation.plant
    state = formulation.state
    shifted = shifted_with_room(formulation, old, first)
    if state.master:
        method = "right-shift"
    schedule, better = repaired(formulation, shifted, old, method, budget)
    # No gain is worth a later pin or rush order.
    if better is not None and shortfall(plant, state, better) <= shortfall(plant, state, schedule):
        schedule = better
    else:
        method = "master" if state.master else "right-shift"
    formulation, schedule, past_closing = within_hours(formulation, schedule)
    return _Made(schedule, method, past_closing | checked(formulation, schedule))


def _unplanned(state: State, left_out: dict[str, str]) -> dict[str, tuple[int, str]]:
    """For the orders on hold and those left out: the pieces that each lacks, and the reason."""
    on_hold = [name for name, order in state.orders.items() if order.status == "held"]
    reasons = dict.fromkeys(on_hold, "the order is on hold") | left_out
    return {
        name: (state.orders[name].terms.quantity - state.orders[name].finished, reason)
        for name, reason in reasons.items()
    }


def _not_kept(master: Sequenced, made: _Made) -> str:
    """How a schedule differs from the one that was handed in, and why."""
    if made.method in QUEUE_RULES:
        return f"stations choose by the rule {made.method!r}, and follow no schedule"
    departures = changes(master, made.schedule)
    if not departures:
        return ""
    named = ", ".join(departures[:NAMED_DEPARTURES])
    if more := departures[NAMED_DEPARTURES:]:
        named += f" and {len(more)} more"
    return f"begun or stuck work, pins, the order of steps or the sublot mode come first: {named}"
