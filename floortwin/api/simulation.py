"""`simulate`: runs of the twin.

The floor is loaded, planned as the daemon would plan it, and run once or many times. What-if
changes are applied to a copy of the state. Both states then meet the same random draws, so that
the two results differ only by the changes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from msgspec import structs

from adapters.files.schedules import read_schedule
from floortwin.flows.lookup import commands_for
from floortwin.parameters import MAX_RUNS, Changes, ScheduleSource, SimulationParams, Start
from floortwin.scenario import PlantSource, Scenario, load_scenario
from planners.carried.dispatch.quota import Quota
from planners.compute.batches import Batches, chunks
from planners.forecast.long_range import with_late_finishes
from planners.forecast.runs import is_compiled, outcomes
from planners.forecast.summary import quantile, summarise
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.rules import BY_RANK, QUEUE_RULES
from planners.replan import new_plan
from planners.rules import fallback_rule, rule_for
from twin.errors import bad_input
from twin.plant.model import Plant
from twin.progress import Progress, quietly
from twin.results.plain import as_dict
from twin.results.simulations import SimulatedOrder, SimulationResult
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness, assumed_randomness
from twin.state.learning import learned_plant
from twin.state.model import State
from twin.times import NEVER

COMPILED_RUNS_PER_BATCH = 100
"""A compiled run is so short that a batch of one would cost more to hand out than to run."""


def simulate(
    plant: PlantSource,
    *,
    dispatch: str | None = None,
    plan: str | None = None,
    schedule: ScheduleSource | None = None,
    point: int | None = None,
    runs: int | None = None,
    scatter: float | None = None,
    what_if: Sequence[dict[str, Any]] = (),
    start: Start = None,
    db: str | None = None,
    seed: int = 0,
    scheduler: str | None = None,
    progress: Progress = quietly,
) -> dict[str, Any]:
    """Run the twin, and give what `floortwin simulate --json` prints.

    One run takes standard times. `runs` take the scatter and breakdowns of plant.toml.
    `schedule` is a result of `solve`, or its file, of whose front `point` is replayed.
    `what_if` are supervisor messages to apply first; the result without them is under `before`.
    """
    params = SimulationParams(
        dispatch=dispatch,
        plan=plan,
        schedule=schedule,
        point=point,
        runs=runs,
        scatter=scatter,
        what_if=what_if,
        start=start,
        db=db,
        seed=seed,
        scheduler=scheduler,
        progress=progress,
    )
    return as_dict(simulate_plant(plant, params))


def simulate_plant(source: PlantSource, params: SimulationParams) -> SimulationResult:
    """Load a plant and run its twin."""
    plant, state = _load(source, params)
    rule = _dispatch_rule(plant, params)
    randomness = _randomness(plant, params)
    changed_state = _with_changes(plant, state, params.what_if) if params.what_if else None
    needs_plan = params.schedule is None

    with Batches(params.scheduler) as batches:
        simulation = _Simulation(plant, rule, randomness, params, batches)
        if changed_state is None:
            return simulation.run(state, needs_plan)
        result = simulation.run(changed_state, needs_plan=True)
        result.before = simulation.run(state, needs_plan)
        return result


def _load(source: PlantSource, params: SimulationParams) -> Scenario:
    schedule = params.schedule
    if schedule is None:
        return load_scenario(source, params.start, params.db)
    saved = read_schedule(schedule if isinstance(schedule, dict) else Path(schedule), params.point)
    scenario = load_scenario(source, params.start or saved.start)
    return commands_for(scenario.plant).with_schedule(scenario, saved)


def _dispatch_rule(plant: Plant, params: SimulationParams) -> str:
    if params.dispatch:
        return rule_for(plant, params.dispatch)
    rule = rule_for(plant, None if params.schedule is None else BY_RANK)
    # A rule that is too slow for many runs is used for them only if it was asked for by name.
    return fallback_rule(rule) if params.runs else rule


def _randomness(plant: Plant, params: SimulationParams) -> Randomness:
    randomness = assumed_randomness(plant, params.seed) if params.runs else Randomness(params.seed)
    if params.scatter is None:
        return randomness
    return replace(randomness, scatter=params.scatter)


def _with_changes(plant: Plant, state: State, changes: Changes) -> State:
    """Return a copy of the state to which the daemon's own handlers have applied the changes."""
    from daemon.context import HandlerContext
    from daemon.flows.lookup import flow_of
    from daemon.forecasts.what_if import state_after
    from twin.protocol.requests import Refusal

    context = HandlerContext(plant, state, Quota(), FollowSchedule(), state.now, flow_of(plant))
    try:
        return state_after(context, state, changes)
    except Refusal as refusal:
        raise bad_input("what-if", refusal.message, "Correct it") from None


@dataclass(frozen=True)
class _Simulation:
    """What the runs with and without the what-if changes have in common."""

    plant: Plant
    rule: str
    randomness: Randomness
    params: SimulationParams
    batches: Batches

    def run(self, state: State, needs_plan: bool) -> SimulationResult:
        # A queue rule looks only at the queue in front of it, so a plan would be made in vain.
        if needs_plan and self.rule not in QUEUE_RULES:
            method = self._plan_method()
            state.plan = new_plan(self.plant, state, self.rule, method, self.params.seed)
        scenario = Scenario(learned_plant(self.plant, state), state)
        if self.params.runs:
            return self._many_runs(scenario, self.params.runs)
        return self._single_run(scenario)

    def _plan_method(self) -> str | None:
        if self.params.plan:
            return self.params.plan
        # A replayed schedule keeps its sequences through a what-if change, and only slips.
        return "right-shift" if self.params.schedule else None

    def _single_run(self, scenario: Scenario) -> SimulationResult:
        run = commands_for(self.plant).run_once(scenario, self.rule, self.randomness)
        result = self._summary(scenario, [run.outcome], piece_decimals=None)
        if run.schedule is None:
            return result
        return structs.replace(result, **structs.asdict(run.schedule))

    def _many_runs(self, scenario: Scenario, count: int) -> SimulationResult:
        plant, state = scenario
        # Each seed that a user can give has a block of the runs' seeds to itself.
        first_seed = self.randomness.seed * MAX_RUNS
        seeds = range(first_seed, first_seed + count)
        batch_size = COMPILED_RUNS_PER_BATCH if is_compiled(plant, self.rule) else 1
        run_batch = partial(outcomes, plant, state, self.rule, self.randomness)

        runs: list[Outcome] = []
        for batch in self.batches.map(run_batch, chunks(seeds, batch_size)):
            runs.extend(batch)
            self.params.progress(len(runs) / count, f"{len(runs)} runs")
        result = self._summary(scenario, runs, piece_decimals=2)
        result.makespan_p90 = scenario.minutes_to(quantile([run.end for run in runs], 0.9))
        return result

    def _summary(
        self, scenario: Scenario, runs: list[Outcome], piece_decimals: int | None
    ) -> SimulationResult:
        """With `piece_decimals` None, the counts of pieces are whole numbers."""
        plant, state = scenario
        to_the_end = with_late_finishes(plant, state, self.rule, self.randomness, runs)
        forecast = summarise(state, to_the_end)
        unfinished = sum(run.unfinished for run in runs) / len(runs)
        orders = {
            name: SimulatedOrder(
                finish_p50=_finish(scenario, order.finish_p50),
                finish_p90=_finish(scenario, order.finish_p90),
                on_time=order.on_time,
            )
            for name, order in forecast.orders.items()
        }
        return SimulationResult(
            dispatch=self.rule,
            plan=state.plan.method,
            scatter=self.randomness.scatter,
            start=scenario.start,
            runs=forecast.runs,
            finished=round(forecast.finished, piece_decimals),
            unfinished=round(unfinished, piece_decimals),
            earned_minutes=round(forecast.earned_minutes, 2),
            makespan=scenario.minutes_to(forecast.end),
            waiting_percent=round(forecast.waiting_percent, 2),
            bottleneck=forecast.bottleneck,
            utilisation={name: round(use, 2) for name, use in forecast.utilisation.items()},
            orders=orders,
        )


def _finish(scenario: Scenario, instant: float) -> float | None:
    return None if instant == NEVER else scenario.minutes_to(instant)
