"""A shift plan by any method, judged by the twin."""

from dataclasses import dataclass
from statistics import fmean

from msgspec.structs import replace

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.shifts import account
from planners.carried.shifts.genetic import genetic
from planners.carried.shifts.mpp import Judged, carried_over, ipp, sbppc
from planners.carried.shifts.repair import repair
from planners.compute import stopwatch
from twin.floor.orders import priority_weights
from twin.floor.shifts import horizon
from twin.plant.model import Plant
from twin.progress import Progress, quietly
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.state.plan import Plan, Quantities
from twin.times import DAY, NEVER

LOADS = (0.95, 1.0, 0.9, 0.85, 1.05, 0.8)
"""The shares of workers' and stations' time that CP repair fills, in the order they are tried."""
JUDGING_RUNS = 6
EFFORT = 0.02
LATE_LOSS, LOSS_PER_DAY = 0.3, 0.05
DRIFT = 0.1
"""The share of a shift's pieces by which the twin may differ before its quantities are renewed."""


@dataclass(frozen=True)
class PlanTester:
    """Where plans are tried: on a state, under a plain dispatch rule."""

    plant: Plant
    state: State
    rule: str

    def twin(self, plan: Plan, scatter: float = 0.0) -> CompiledTwin:
        return CompiledTwin(
            self.plant, replace(self.state, plan=plan), self.rule, Randomness(0, scatter)
        )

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


def _end_of_work(bench: PlanTester, plan: Plan) -> float:
    """The start of the first shift from which on the floor will have nothing left to release.

    The rule `quota` keeps nobody waiting for a later shift. A repair that could use those shifts
    would keep each product for its quickest workers, and plan days that the floor will not need.
    """
    if bench.rule != "quota":
        return NEVER
    released = bench.judge(plan).released
    until = NEVER
    for shift in reversed(horizon(bench.plant, bench.state)):
        if released.get(shift.id):
            break
        until = shift.start
    return until


def _repaired(bench: PlanTester, deadline: float, seed: int) -> Plan:
    """The best of MPP's plan and its repairs. With quotas in force, those are what is repaired,
    and unless something has happened they stay until a repair is clearly better."""
    plant, state = bench.plant, bench.state
    half = (stopwatch.now() + deadline) / 2
    kept = carried_over(plant, state)
    published = sbppc(plant, state, kept, PlanTester(plant, state, "ajw").judge, half).plan
    near = kept if state.plan.quotas else published
    until = _end_of_work(bench, published)
    tried: list[tuple[float, float, Plan]] = []
    for load in LOADS:
        left = deadline - stopwatch.now()
        if plan := repair(plant, state, near, load, max(left, 1.0), 0.0, seed, until):
            tried.append((bench.worth(plan, seed), load, plan))
        if deadline - stopwatch.now() < left / 2:
            break
    if tried and (left := deadline - stopwatch.now()) > 0.2:
        load = max(tried, key=lambda each: each[0])[1]
        if plan := repair(plant, state, near, load, left / 2, EFFORT, seed, until):
            tried.insert(0, (bench.worth(plan, seed), load, plan))
    tried.append((bench.worth(published, seed), 0.0, published))
    if state.plan.basis == account.basis(plant, state):
        same = Plan(method=state.plan.method, shifts=kept.shifts, quotas=state.plan.quotas)
        worth = bench.worth(same, seed)
        tried.append(
            (worth + abs(worth) * plant.settings.replan.least_gain_percent / 100, 0.0, same)
        )
    return max(tried, key=lambda each: each[0])[2]


def _as_simulated(state: State, plan: Plan, outcome: Outcome) -> Plan:
    """`plan` with the quantities that the twin releases under its quotas, as a forecast does.

    Quotas that stay in force keep their quantities while those are nearly right, so that a
    shift's target does not change with every replan.
    """
    shifts = {key: outcome.released.get(key, {}) for key in plan.shifts}
    in_force = {key: state.plan.shifts.get(key, {}) for key in plan.shifts}
    if plan.quotas and plan.quotas == state.plan.quotas and _is_near(in_force, shifts):
        return replace(plan, shifts=in_force)
    quotas = {key: each if shifts.get(key) else {} for key, each in plan.quotas.items()}
    return replace(plan, shifts=shifts, quotas=quotas)


def _is_near(planned: dict[str, Quantities], released: dict[str, Quantities]) -> bool:
    for key, counts in released.items():
        products = counts.keys() | planned[key].keys()
        difference = sum(abs(counts.get(name, 0) - planned[key].get(name, 0)) for name in products)
        if difference > DRIFT * sum(counts.values()):
            return False
    return True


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
    bench = PlanTester(plant, state, rule)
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
    plan = _as_simulated(state, plan, outcome) if rule == "quota" else plan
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
