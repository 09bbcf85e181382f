"""The carried flow, as `planners.flows.FlowPlanner` describes it."""

from msgspec.structs import replace

from planners.carried.rules import (
    CARRIED_METHODS,
    CARRIED_RULES,
    PLAIN,
    PUBLISHED,
    QUOTA,
    plain_rule,
    worker_dispatcher_for,
)
from twin.flows.carried.measures import measure
from twin.flows.carried.simulation import CarriedTwin
from twin.plant.model import Plant
from twin.simulation.decisions import WorkerDispatcher
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness
from twin.state.learning import learned_plant
from twin.state.model import State
from twin.state.plan import Plan

MOST_LONG_RUNS = 5
MOST_LONG_RANGE_STEPS = 300_000
"""The runs beyond the horizon together do at most this many steps, unless one run has more."""


class CarriedPlanner:
    """Plans quantities for shifts and quotas for workers, and dispatches pieces to workers."""

    rules = CARRIED_RULES
    methods = CARRIED_METHODS

    def default_method(self, rule: str) -> str:
        """The published rules go with the published way of planning."""
        return "mpp" if rule in PUBLISHED else "repair"

    def check_rule(self, plant: Plant, rule: str) -> None:
        """Every rule suits every carried plant."""

    def dispatcher(self, plant: Plant, rule: str) -> WorkerDispatcher:
        return worker_dispatcher_for(plant, rule)

    def plant_for_decisions(self, plant: Plant, state: State, rule: str) -> Plant:
        """The published rules keep to the tables, and the others use what has been learned."""
        return plant if rule in PUBLISHED else learned_plant(plant, state)

    def new_plan(self, plant: Plant, state: State, rule: str, method: str, seed: int) -> Plan:
        from planners.carried.shifts.planning import plan_shifts  # Loads OR-Tools and numba.

        seconds = plant.settings.replan.seconds
        return plan_shifts(plant, state, method, plain_rule(rule), seconds, seed).plan

    def run_twin(self, plant: Plant, state: State, rule: str, randomness: Randomness) -> Outcome:
        twin = CarriedTwin(plant, state, self.dispatcher(plant, rule), randomness)
        return measure(plant, state, twin.run())

    def is_compiled(self, plant: Plant, rule: str) -> bool:
        return rule in PLAIN

    def compiled_outcomes(
        self, plant: Plant, state: State, rule: str, randomness: Randomness, seeds: range
    ) -> list[Outcome]:
        from planners.carried.kernel.runs import CompiledTwin  # Loads numba.

        twin = CompiledTwin(plant, state, rule, randomness)
        return [twin.outcome(seed) for seed in seeds]

    def long_range_runs(self, plant: Plant, state: State) -> int:
        """Goes by the size of the work and not by the clock, so that a seed repeats."""
        steps = sum(
            order.to_release * len(plant.routing(order.terms.product, order.id))
            for order in state.orders.values()
        )
        affordable = MOST_LONG_RANGE_STEPS // max(steps, 1)
        return min(max(affordable, 1), MOST_LONG_RUNS)

    def long_range_start(self, state: State, rule: str) -> tuple[State, str]:
        """Shifts without a plan take orders by priority and due date, as their plans will."""
        return _with_priorities_by_urgency(state), QUOTA


def _with_priorities_by_urgency(state: State) -> State:
    """A copy in which the more urgent of two orders always has the higher priority."""
    state = state.copy()
    least_urgent_first = sorted({order.rank for order in state.orders.values()}, reverse=True)
    priorities = {rank: priority for priority, rank in enumerate(least_urgent_first, 1)}
    for order in state.orders.values():
        order.terms = replace(order.terms, priority=priorities[order.rank])
    return state
