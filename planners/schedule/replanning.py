"""A new plan for a queued plant that is at work."""

from dataclasses import replace

from planners.crews import methods as crews
from planners.crews.rota import Rota
from planners.dispatch.rules import QUEUE_RULES
from planners.schedule import rolling
from planners.schedule.methods import checked, make_schedule
from planners.schedule.problem import Problem, Solution
from planners.schedule.quality import merit
from planners.schedule.rolling import Sequenced
from planners.schedule.searcher import Searcher
from planners.schedule.solver import Effort
from planners.schedule.starts import shortest_minutes
from twin.plan import Plan
from twin.plant import Plant
from twin.schedule import Schedule
from twin.state import State

DESCRIBED_CHANGES = 30


def _is_clearly_better(problem: Problem, gain: float, span: float, moved: int) -> bool:
    settings = problem.plant.settings.replan
    return (
        gain
        > span
        * (settings.least_gain_percent + settings.move_price_percent * moved / len(problem))
        / 100
    )


def _repaired(
    problem: Problem, shifted: Solution, old: Sequenced, method: str, effort: Effort
) -> tuple[Schedule, bool]:
    """The schedule, and whether it is more than the old one shifted right."""
    settings, searcher = problem.plant.settings.replan, Searcher(problem)
    kept = searcher.schedule(shifted)
    span = kept.end - problem.state.now
    if method == "right-shift":
        return kept, False
    if method == "agents":
        from planners.schedule.agents import negotiated  # Only then is its kernel loaded.

        blocked = rolling.frozen(problem, shifted, settings.agents_blocked_minutes)
        return searcher.schedule(
            negotiated(blocked, shifted, settings.agents_window, effort.seconds, effort.seed)
        ), True
    price = span * settings.move_price_percent / 100 / len(problem)
    price = float(shortest_minutes(problem).mean()) if problem.state.plan.master else price
    found = rolling.improved(
        rolling.frozen(problem, shifted, settings.frozen_minutes), shifted, price, effort
    )
    found, schedule = searcher.lay_out(found), searcher.schedule(found)
    better = _is_clearly_better(
        problem, shifted.cost - found.cost, span, len(rolling.changes(old, schedule))
    )
    return (schedule, True) if better else (kept, False)


def _restaffed(
    problem: Problem, shifted: Solution, old: Sequenced, method: str, effort: Effort
) -> tuple[Schedule, bool]:
    """As `_repaired`, for a plant with crews: the old sequences get new staffing in any case."""
    rota = Rota(rolling.frozen(problem, shifted, problem.plant.settings.replan.frozen_minutes))
    effort = replace(effort, seconds=min(effort.seconds, 0.05 * len(problem)))
    kept = crews.annealed(
        rota, shifted, effort.part(0.1 if method == "right-shift" else 0.4), moving=0.0, hot=0.0005
    )
    if method == "right-shift":
        return kept.schedule(), False
    found = crews.annealed(rota, shifted, effort.part(0.6), hot=0.0005)
    schedule = found.schedule()
    span = merit(problem.state, schedule).makespan
    better = _is_clearly_better(
        problem, kept.cost - found.cost, span, len(rolling.changes(old, schedule))
    )
    return (schedule, True) if better else (kept.schedule(), False)


def new_schedule(plant: Plant, state: State, method: str, seed: int = 0) -> Plan:
    """A master schedule that was handed in is laid out as it is; with none in force, one is made.

    Under a dispatching rule the schedule only shows what the rule is expected to do."""
    effort = Effort(plant.settings.replan.seconds, seed, threads=1)
    old = state.master or (state.plan.schedule or Schedule()).sequenced()
    problem, left_out = crews.crew_problem(plant, state, hurry=True)
    known = {job for job, _ in old}
    if method in QUEUE_RULES:
        schedule, _, _, left_out, _ = make_schedule(plant, state, method, effort)
    elif len(problem) and any(work.id in known for work in problem.works):
        method = "right-shift" if state.master else method
        repair = _restaffed if plant.crewed else _repaired
        schedule, searched = repair(problem, rolling.right_shift(problem, old), old, method, effort)
        left_out |= checked(problem, schedule)
        method = method if searched else "right-shift"
    else:
        schedule, _, _, left_out, _ = make_schedule(plant, state, "auto", effort, hurry=True)
        method = "auto"
    moved = rolling.changes(old, schedule)
    held = {
        name: "the order is on hold"
        for name, order in state.orders.items()
        if order.status == "held"
    }
    lacking = {
        name: (state.orders[name].terms.quantity - state.orders[name].finished, why)
        for name, why in (held | left_out).items()
    }
    return Plan(
        method="master" if state.master else method,
        made=state.now,
        unplanned=lacking,
        moved=len(moved),
        changes=moved[:DESCRIBED_CHANGES],
        master=bool(state.master) or state.plan.master,
        schedule=schedule,
    )
