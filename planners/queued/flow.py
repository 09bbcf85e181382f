"""The queued flow, as `planners.flows.FlowPlanner` describes it."""

from planners.compute import stopwatch
from planners.queued.rules import (
    QUEUE_RULES,
    QUEUED_METHODS,
    QUEUED_RULES,
    SCHEDULE_RULES,
    station_dispatcher_for,
)
from twin.flows.queued.dispatcher import StationDispatcher
from twin.flows.queued.lots import open_lots
from twin.flows.queued.measures import measure
from twin.flows.queued.simulation import QueuedTwin
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness
from twin.state.learning import learned_plant
from twin.state.model import State
from twin.state.plan import Plan

# Roughly what a run of the SimPy twin takes, for the stopwatch.
_MICROSECONDS_TO_START = 2000
_MICROSECONDS_PER_SUBLOT = 300
_MICROSECONDS_PER_SUBLOT_WITH_CREWS = 1000


class QueuedPlanner:
    """Plans a schedule, and dispatches sublots to stations."""

    rules = QUEUED_RULES
    methods = QUEUED_METHODS

    def default_method(self, rule: str) -> str:
        return QUEUED_METHODS[0]

    def check_rule(self, plant: Plant, rule: str) -> None:
        """A dispatcher checks the tables that it needs as it is made."""
        self.dispatcher(plant, rule)

    def dispatcher(self, plant: Plant, rule: str) -> StationDispatcher:
        return station_dispatcher_for(plant, rule)

    def plant_for_decisions(self, plant: Plant, state: State, rule: str) -> Plant:
        return learned_plant(plant, state)

    def new_plan(self, plant: Plant, state: State, rule: str, method: str, seed: int) -> Plan:
        """Under a queue rule, the schedule only shows what that rule is expected to do."""
        from planners.queued.replanning.new_plan import new_schedule  # Loads OR-Tools and numba.

        return new_schedule(plant, state, rule if rule in QUEUE_RULES else method, seed)

    def run_twin(self, plant: Plant, state: State, rule: str, randomness: Randomness) -> Outcome:
        """Counts its work on the stopwatch, since forecasts repeat it until a deadline."""
        stopwatch.count(_seconds_for_a_run(plant, state))
        twin = QueuedTwin(plant, state, self.dispatcher(plant, rule), randomness)
        return measure(plant, state, twin.run())

    def is_compiled(self, plant: Plant, rule: str) -> bool:
        """The compiled twin has no workers, and finishes all the work."""
        return rule in SCHEDULE_RULES and not plant.crewed and not plant.hours.close_for_good

    def compiled_outcomes(
        self, plant: Plant, state: State, rule: str, randomness: Randomness, seeds: range
    ) -> list[Outcome]:
        """The compiled twin follows the schedule by rank, under either schedule rule."""
        from planners.queued.replay import Replay  # Loads numba.

        replay = Replay(plant, state, randomness)
        return [replay.outcome(seed) for seed in seeds]

    def long_range_runs(self, plant: Plant, state: State) -> int:
        """Only a plant with crews has a horizon. It has no compiled twin, so one run must do."""
        return 1 if plant.crewed else 0

    def long_range_start(self, state: State, rule: str) -> tuple[State, str]:
        return state, rule


def _seconds_for_a_run(plant: Plant, state: State) -> float:
    sublots = sum(len(step) for lot in open_lots(plant, state) for step in lot.steps)
    per_sublot = _MICROSECONDS_PER_SUBLOT_WITH_CREWS if plant.crewed else _MICROSECONDS_PER_SUBLOT
    return (_MICROSECONDS_TO_START + sublots * per_sublot) * stopwatch.MICROSECOND
