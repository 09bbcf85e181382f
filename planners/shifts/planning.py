"""A shift plan by any method, judged by the twin."""

from dataclasses import dataclass
from statistics import fmean

from msgspec.structs import replace

from planners import stopwatch
from planners.kernel.runs import FastTwin
from planners.shifts import account
from planners.shifts.genetic import genetic
from planners.shifts.mpp import Judged, carried_over, ipp, sbppc
from planners.shifts.repair import repair
from twin.chance import Chance
from twin.floor import priority_weights
from twin.measures import Outcome
from twin.plan import Plan
from twin.plant import Plant
from twin.progress import Progress, quietly
from twin.state import State
from twin.times import DAY

LOADS = (0.95, 1.0, 0.9, 0.85, 1.05, 0.8)
"""The shares of workers' and stations' time that CP repair fills, in the order they are tried."""
JUDGING_RUNS = 6
EFFORT = 0.02
LATE_LOSS, LOSS_PER_DAY = 0.3, 0.05


@dataclass(frozen=True)
class Bench:
    """Where plans are tried: on a state, under a plain dispatch rule."""

    plant: Plant
    state: State
    rule: str

    def twin(self, plan: Plan, scatter: float = 0.0) -> FastTwin:
        return FastTwin(self.plant, replace(self.state, plan=plan), self.rule, Chance(0, scatter))

    def judge(self, plan: Plan) -> Outcome:
        """On standard times, as the published methods do."""
        return self.twin(plan).outcome()

    def worth(self, plan: Plan, seed: int) -> float:
        """The mean worth of what is made with scatter; every plan meets the same luck."""
        twin = self.twin(plan, self.plant.settings.twin.scatter)
        runs = JUDGING_RUNS if self.plant.settings.twin.scatter else 1
        return fmean(self._worth(twin.outcome(seed * runs + run)) for run in range(runs))

    def _worth(self, outcome: Outcome) -> float:
        """Standard minutes by priority, less for lateness; among equals, an earlier end."""
        weights, total = priority_weights(self.state), 0.0
        for order in self.state.orders.values():
            if order.to_release:
                terms, left = order.terms, outcome.left.get(order.id, 0)
                piece = weights[terms.priority] * self.plant.standard_minutes[terms.product]
                total += piece * (terms.quantity - order.finished - left)
                late = outcome.finish.get(order.id, outcome.end + DAY) - order.rank[1]
                if late > 0:
                    total -= (
                        piece * order.to_release * (LATE_LOSS + LOSS_PER_DAY * min(late / DAY, 7))
                    )
        return total - 0.01 * (outcome.end - outcome.start)


def _repaired(bench: Bench, deadline: float, seed: int) -> Plan:
    """The best of MPP's plan and its repairs. With quotas in force, those are what is repaired,
    and unless something has happened they stay until a repair is clearly better."""
    plant, state = bench.plant, bench.state
    half = (stopwatch.now() + deadline) / 2
    kept = carried_over(plant, state)
    published = sbppc(plant, state, kept, Bench(plant, state, "ajw").judge, half).plan
    near = kept if state.plan.quotas else published
    tried: list[tuple[float, float, Plan]] = []
    for load in LOADS:
        left = deadline - stopwatch.now()
        if plan := repair(plant, state, near, load, max(left, 1.0), 0.0, seed):
            tried.append((bench.worth(plan, seed), load, plan))
        if deadline - stopwatch.now() < left / 2:
            break
    if tried and (left := deadline - stopwatch.now()) > 0.2:
        load = max(tried, key=lambda each: each[0])[1]
        if plan := repair(plant, state, near, load, left / 2, EFFORT, seed):
            tried.insert(0, (bench.worth(plan, seed), load, plan))
    tried.append((bench.worth(published, seed), 0.0, published))
    if state.plan.basis == account.basis(plant, state):
        same = Plan(method=state.plan.method, shifts=kept.shifts, quotas=state.plan.quotas)
        worth = bench.worth(same, seed)
        tried.append(
            (worth + abs(worth) * plant.settings.replan.least_gain_percent / 100, 0.0, same)
        )
    return max(tried, key=lambda each: each[0])[2]


def _topped_up(plan: Plan, outcome: Outcome) -> Plan:
    """`plan`, with the pieces that the twin released beyond it where it released them."""
    if not plan.quotas:
        return replace(plan, shifts=outcome.released)
    shifts = {key: dict(planned) for key, planned in plan.shifts.items()}
    for product in {product for released in outcome.released.values() for product in released}:
        extra = {
            k: r.get(product, 0) - shifts[k].get(product, 0) for k, r in outcome.released.items()
        }
        missing = sum(extra.values())
        for key, count in extra.items():
            if (added := min(count, missing)) > 0:
                shifts[key][product], missing = shifts[key].get(product, 0) + added, missing - added
    return replace(plan, shifts=shifts)


def plan_shifts(
    plant: Plant,
    state: State,
    method: str,
    rule: str,
    seconds: float,
    seed: int = 0,
    progress: Progress = quietly,
) -> Judged:
    """A plan for the horizon, and what the twin makes of it under `rule` on standard times."""
    bench = Bench(plant, state, rule)
    bench.judge(Plan())  # Compiling must not eat the time limit.
    deadline = stopwatch.now() + seconds
    if method == "ipp":
        plan = ipp(plant, state)
    elif method == "mpp":
        plan = sbppc(plant, state, carried_over(plant, state), bench.judge, deadline).plan
    elif method == "ga":
        plan = genetic(plant, state, bench.twin(ipp(plant, state)), deadline, seed, progress)
    else:
        plan = _repaired(bench, deadline, seed)
    outcome = bench.judge(plan)
    plan = _topped_up(plan, outcome) if rule == "quota" else plan
    unplanned = account.unplanned(plant, state, outcome)
    moved = account.moved_pieces(state, plan)
    return Judged(
        replace(
            plan,
            made=state.now,
            unplanned=unplanned,
            moved=moved,
            basis=account.basis(plant, state),
        ),
        outcome,
    )
