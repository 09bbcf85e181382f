"""A new plan for a queued plant that is at work."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from msgspec import structs

from planners.compute.budget import Budget
from planners.queued.crews import methods as crews
from planners.queued.crews.rota import Rota
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.dispatch.pins import PIN_SLACK
from planners.queued.methods import checked, make_schedule
from planners.queued.problem.model import Problem, Solution
from planners.queued.quality import merit
from planners.queued.repair import rolling
from planners.queued.repair.resequencing import long_stopped, resequenced
from planners.queued.repair.rolling import Sequenced
from planners.queued.rules import QUEUE_RULES, station_dispatcher_for
from planners.queued.tabu.searcher import Searcher
from planners.queued.tabu.starts import shortest_minutes
from twin.checker.faults import find_faults
from twin.floor.orders import priority_weights
from twin.flows.queued import lots
from twin.flows.queued.recording import recorded_run
from twin.flows.queued.rush import new_rush_orders, priorities, rush_orders
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.plan import Plan, master_checksum
from twin.state.schedule import Schedule
from twin.state.sublots import parse_job

DESCRIBED_CHANGES = 30
NAMED_DEPARTURES = 3


class Broken(NamedTuple):
    """How far a schedule falls short of what supervisors asked for. The lower the better."""

    pin_minutes: float
    rush_minutes: float


def _broken(state: State, schedule: Schedule) -> Broken:
    """Orders as urgent as a rush order count with it, so that it does not pass them."""
    starts = {each.job: each.start for each in schedule.operations}
    late_pins = sum(
        max(starts[job] - pin.start - PIN_SLACK, 0.0)
        for job, pin in state.pins.items()
        if job in starts
    )
    late_orders = 0.0
    if state.plan.rush:
        weights = priority_weights(state)
        lowest = min(state.orders[name].terms.priority for name in state.plan.rush)
        for name, end in schedule.finishes().items():
            terms = state.orders[name].terms
            if terms.priority >= lowest:
                due = state.now if terms.due is None else terms.due
                late_orders += weights.get(terms.priority, 1.0) * max(end - due, 0.0)
    return Broken(round(late_pins, 3), round(late_orders, 3))


def _is_clearly_better(problem: Problem, gain: float, span: float, moved: int) -> bool:
    settings = problem.plant.settings.replan
    percent = settings.least_gain_percent + settings.move_price_percent * moved / len(problem)
    return gain > span * percent / 100


def _with_room(problem: Problem, shifted: Solution, rush: Collection[str]) -> Solution:
    """`shifted` with room for pins and `rush`, and arranged around long stops unless that loses.

    A sublot that ends sooner on another station can delay all that comes after it there.
    """
    stopped = long_stopped(problem)
    around = resequenced(problem, shifted, rush, stopped)
    if not stopped:
        return around
    waiting = resequenced(problem, shifted, rush, stopped=set())
    searcher = Searcher(problem)

    def loss(solution: Solution) -> tuple[Broken, float]:
        return _broken(problem.state, searcher.schedule(solution)), solution.cost

    return min(around, waiting, key=loss)


def _shifted(problem: Problem, old: Sequenced, rush: Collection[str]) -> Solution:
    """The old sequences shifted right, with room made for pins and for the orders in `rush`.

    One that is on time anyway goes first only if that makes no other order later.
    """
    state, searcher = problem.state, Searcher(problem)
    shifted = rolling.right_shift(problem, old)
    all_first = _with_room(problem, shifted, rush)
    dated = {name: due for name in rush if (due := state.orders[name].terms.due) is not None}
    if not dated:
        return all_first
    undated_first = _with_room(problem, shifted, [name for name in rush if name not in dated])
    schedules = searcher.schedule(all_first), searcher.schedule(undated_first)
    first, second = ((_broken(state, each), merit(state, each).tardiness) for each in schedules)
    return all_first if first <= second else undated_first


def _repaired(
    problem: Problem, shifted: Solution, old: Sequenced, method: str, budget: Budget
) -> tuple[Schedule, Schedule | None]:
    """The shifted schedule, and a better one if the method finds one."""
    settings, searcher = problem.plant.settings.replan, Searcher(problem)
    kept = searcher.schedule(shifted)
    span = kept.end - problem.state.now
    if method == "right-shift":
        return kept, None
    if method == "agents":
        from planners.queued.repair.agents import negotiated  # Only then is its kernel loaded.

        blocked = rolling.frozen(problem, shifted, settings.agents_blocked_minutes)
        found = negotiated(blocked, shifted, settings.agents_window, budget.seconds, budget.seed)
        return kept, searcher.schedule(found)
    price = span * settings.move_price_percent / 100 / len(problem)
    price = float(shortest_minutes(problem).mean()) if problem.state.plan.master else price
    found = rolling.improved(
        rolling.frozen(problem, shifted, settings.frozen_minutes), shifted, price, budget
    )
    found, schedule = searcher.lay_out(found), searcher.schedule(found)
    better = _is_clearly_better(
        problem, shifted.cost - found.cost, span, len(rolling.changes(old, schedule))
    )
    return kept, schedule if better else None


def _staffed_as_live(problem: Problem, shifted: Solution) -> Schedule | None:
    """The sequences, staffed as the floor would staff them: pins and rush orders first."""
    plant, state = problem.plant, problem.state
    plan = structs.replace(state.plan, schedule=Searcher(problem).schedule(shifted))
    _, schedule = recorded_run(
        plant, structs.replace(state, plan=plan), FollowSchedule(by_rank=True)
    )
    faults = find_faults(plant, state, schedule, crews.left_unfinished(problem, schedule))
    return None if faults else schedule


def _restaffed(
    problem: Problem, shifted: Solution, old: Sequenced, method: str, budget: Budget
) -> tuple[Schedule, Schedule | None]:
    """As `_repaired`, for a plant with crews: the old sequences get new staffing in any case."""
    state = problem.state
    rota = Rota(rolling.frozen(problem, shifted, problem.plant.settings.replan.frozen_minutes))
    budget = replace(budget, seconds=min(budget.seconds, 0.05 * len(problem)))
    annealer = crews.annealed(
        rota, shifted, budget.part(0.1 if method == "right-shift" else 0.4), moving=0.0, hot=0.0005
    )
    kept = annealer.schedule()
    # The annealer's staffing serves the fullest stations first, whatever is pinned or rushed.
    live = _staffed_as_live(problem, shifted) if any(_broken(state, kept)) else None
    if live and len(live.operations) >= len(kept.operations):
        kept = min(kept, live, key=lambda each: _broken(state, each))
    if method == "right-shift":
        return kept, None
    found = crews.annealed(rota, shifted, budget.part(0.6), hot=0.0005)
    schedule = found.schedule()
    span = merit(state, schedule).makespan
    better = _is_clearly_better(
        problem, annealer.cost - found.cost, span, len(rolling.changes(old, schedule))
    )
    return kept, schedule if better else None


def _expected_of_rule(problem: Problem, rule: str) -> tuple[Schedule, dict[str, str]]:
    """What the rule is expected to do, and the orders that it would leave unfinished.

    A stop, an absence or a pin that lies ahead parts a step, so the sublot mode is not checked.
    """
    plant = problem.plant
    if not len(problem):
        return Schedule(), {}
    _, schedule = recorded_run(plant, problem.state, station_dispatcher_for(plant, rule))
    loose = replace(plant, settings=plant.settings.model_copy(update={"sublots": "free"}))
    return schedule, checked(replace(problem, plant=loose), schedule)


def _to_plan_from(plant: Plant, state: State) -> State:
    """`state` with only the pins that can hold, and its plan brought up to date on orders."""
    works = filter(None, (lots.find_job(plant, state, job) for job in state.pins))
    pins = {work.id: pin for work in works if (pin := lots.pin_of(plant, state, work))}
    wanted = priorities(state)
    master_orders = state.plan.master_orders
    if state.master:
        master_orders = [parts[0] for job, _ in state.master if (parts := parse_job(job))]
    elif state.plan.master and not master_orders:  # Release 1 did not list them.
        master_orders = list((state.plan.schedule or Schedule()).finishes())
    master_orders = [name for name in dict.fromkeys(master_orders) if name in wanted]
    plan = structs.replace(
        state.plan,
        priorities=wanted,
        rush=rush_orders(state),
        master=bool(master_orders),
        master_orders=master_orders,
    )
    return structs.replace(state, pins=pins, plan=plan)


def _to_put_first(problem: Problem, old: Sequenced, new_rush: list[str]) -> list[str]:
    """New rush orders, and those with a new lot. A schedule that was handed in has its own say."""
    state, known = problem.state, {job for job, _ in old}
    unplaced = {work.lot.order for work in problem.works if work.id not in known}
    raised = set() if state.master else set(new_rush)
    return [name for name in state.plan.rush if name in unplaced or name in raised]


def _not_kept(master: Sequenced, schedule: Schedule, method: str) -> str:
    """How a schedule differs from the one that was handed in, and why."""
    if method in QUEUE_RULES:
        return f"stations choose by the rule {method!r}, and follow no schedule"
    departures = rolling.changes(master, schedule)
    if not departures:
        return ""
    named = ", ".join(departures[:NAMED_DEPARTURES])
    if more := departures[NAMED_DEPARTURES:]:
        named += f" and {len(more)} more"
    return f"begun or stuck work, pins, the order of steps or the sublot mode come first: {named}"


def new_schedule(plant: Plant, state: State, method: str, seed: int = 0) -> Plan:
    """A master schedule that was handed in is laid out as it is; with none in force, one is made.

    Under a dispatching rule the schedule only shows what the rule is expected to do."""
    budget = Budget(plant.settings.replan.seconds, seed, threads=1)
    new_rush = new_rush_orders(state)
    state = _to_plan_from(plant, state)
    in_force = (state.plan.schedule or Schedule()).sequenced()
    old = state.master or in_force
    problem, left_out = crews.crew_problem(plant, state, hurry=True)
    known = {job for job, _ in old}
    if method in QUEUE_RULES:
        schedule, unfinished = _expected_of_rule(problem, method)
        left_out |= unfinished
    elif any(work.id in known for work in problem.works):
        method = "right-shift" if state.master else method
        repair = _restaffed if plant.crewed else _repaired
        shifted = _shifted(problem, old, _to_put_first(problem, old, new_rush))
        schedule, found = repair(problem, shifted, old, method, budget)
        if found is not None and _broken(state, found) <= _broken(state, schedule):
            schedule = found
        else:
            method = "master" if state.master else "right-shift"
        left_out |= checked(problem, schedule)
    else:
        schedule, _, _, left_out, _ = make_schedule(plant, state, "auto", budget, hurry=True)
        method = "auto"
    moved = rolling.changes(in_force, schedule)
    held = {
        name: "the order is on hold"
        for name, order in state.orders.items()
        if order.status == "held"
    }
    lacking = {
        name: (state.orders[name].terms.quantity - state.orders[name].finished, why)
        for name, why in (held | left_out).items()
    }
    master_orders = [] if method in QUEUE_RULES else state.plan.master_orders
    return Plan(
        method=method,
        made=state.now,
        unplanned=lacking,
        moved=len(moved),
        changes=moved[:DESCRIBED_CHANGES],
        master=bool(master_orders),
        schedule=schedule,
        master_orders=master_orders,
        handed_in=master_checksum(state.master) if state.master else None,
        not_kept=_not_kept(state.master, schedule, method) if state.master else "",
        priorities=state.plan.priorities,
        rush=state.plan.rush,
        pins={job: (pin.station, pin.start) for job, pin in state.pins.items()},
    )
