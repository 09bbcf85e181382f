"""Shift plans tried out on the compiled twin."""

from dataclasses import dataclass
from statistics import fmean

from msgspec.structs import replace

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.shifts.lateness import lateness_factors
from twin.floor.orders import priority_weights
from twin.flows.carried.piece_times import piece_times
from twin.flows.carried.quantities import routing_name_of
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.state.plan import Plan
from twin.times import DAY

RUNS_WITH_SCATTER = 6

LATE_LOSS = 0.3
"""The share of its worth that an order loses by being late at all."""
LOSS_PER_DAY = 0.05
"""The further share that it loses for each day, up to `MOST_DAYS_LATE`."""
MOST_DAYS_LATE = 7
LOSS_PER_MINUTE = 0.01
"""In standard minutes, for each minute until the last finish. It decides among equals."""


@dataclass(frozen=True)
class PlanTester:
    """Runs plans from one state, under one plain dispatch rule."""

    plant: Plant
    state: State
    rule: str

    def twin(self, plan: Plan, scatter: float = 0.0) -> CompiledTwin:
        """The compiled twin with `plan` in force."""
        state = replace(self.state, plan=plan)
        return CompiledTwin(self.plant, state, self.rule, Randomness(scatter=scatter))

    def simulate(self, plan: Plan) -> Outcome:
        """One run without scatter, as the published methods make it."""
        return self.twin(plan).outcome()

    def worth(self, plan: Plan, seed: int) -> float:
        """The mean worth of a few runs with scatter. One seed gives all plans the same draws."""
        scatter = self.plant.settings.twin.scatter
        runs = RUNS_WITH_SCATTER if scatter else 1
        twin = self.twin(plan, scatter)
        return fmean(self._worth_of(twin.outcome(seed * runs + run)) for run in range(runs))

    def _worth_of(self, outcome: Outcome) -> float:
        """The standard minutes made, weighted by priority, less the losses for lateness."""
        weights = priority_weights(self.state)
        factors = lateness_factors(self.state)
        minutes = piece_times(self.plant).in_house_minutes
        total = 0.0
        for order in self.state.orders.values():
            if not order.to_release:
                continue
            terms = order.terms
            piece_worth = weights[terms.priority] * minutes[routing_name_of(self.plant, order)]
            made = terms.quantity - order.finished - outcome.left.get(order.id, 0)
            total += piece_worth * made
            # An order that the run does not finish is taken to need one more day.
            finish = outcome.finish.get(order.id, outcome.end + DAY)
            minutes_late = finish - order.due_or_never
            if minutes_late > 0:
                loss = LATE_LOSS + LOSS_PER_DAY * min(minutes_late / DAY, MOST_DAYS_LATE)
                total -= piece_worth * order.to_release * loss * factors.get(order.id, 1.0)
        return total - LOSS_PER_MINUTE * (outcome.end - outcome.start)
