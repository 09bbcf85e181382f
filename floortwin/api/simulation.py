"""Runs of the twin."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from floortwin.api.replaying import ScheduleSource, scheduled_outset
from floortwin.api.solving import described
from floortwin.scenario import PlantSource, Scenario, Start, check_search, load_scenario
from planners.carried.dispatch.quota import Quota
from planners.compute.batches import Batches, chunks
from planners.forecast.long_range import with_late_finishes
from planners.forecast.runs import is_compiled, outcomes, run_twin
from planners.forecast.summary import quantile, summarise
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.rules import BY_RANK, FOLLOW, QUEUE_RULES, station_dispatcher_for
from planners.replan import new_plan
from planners.rules import fallback_rule, rule_for
from twin.errors import bad_input
from twin.flows.lookup import flow_of
from twin.flows.queued.recording import recorded_run
from twin.progress import Progress, quietly
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness, assumed_randomness
from twin.state.learning import learned_plant
from twin.state.model import State

MAX_RUNS = 100_000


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
    check_search(None, seed)
    if runs is not None and not 1 <= runs <= MAX_RUNS:
        raise bad_input(
            "--runs", f"{runs} is out of range", f"Give a number from 1 to {MAX_RUNS:,}"
        )
    if scatter is not None and not 0 <= scatter <= 1:
        raise bad_input("--scatter", f"{scatter} is out of range", "Give a share such as 0.15")
    if schedule is not None and db:
        raise bad_input(
            "--schedule", "it cannot go with --db", "Hand it to the daemon with `floortwin adopt`"
        )
    begin = (
        load_scenario(plant, start, db)
        if schedule is None
        else scheduled_outset(plant, schedule, point, start)
    )
    rule = rule_for(begin.plant, dispatch or (None if schedule is None else BY_RANK))
    rule = fallback_rule(rule) if runs and not dispatch else rule
    randomness = assumed_randomness(begin.plant, seed) if runs else Randomness(seed)
    randomness = randomness if scatter is None else replace(randomness, scatter=scatter)
    states = [_changed(begin, what_if), begin.state] if what_if else [begin.state]
    results = []
    with Batches(scheduler) as batches:
        for state in states:
            if rule not in QUEUE_RULES and (schedule is None or state is not begin.state):
                state.plan = new_plan(
                    begin.plant, state, rule, plan or ("right-shift" if schedule else None), seed
                )
            own = Scenario(learned_plant(begin.plant, state), state)
            found = (
                _many(own, rule, randomness, runs, batches, progress)
                if runs
                else _one(own, rule, randomness)
            )
            results.append(
                {"dispatch": rule, "plan": state.plan.method, "scatter": randomness.scatter} | found
            )
    return results[0] | ({"before": results[1]} if what_if else {})


def _changed(begin: Scenario, changes: Sequence[dict[str, Any]]) -> State:
    from daemon.context import HandlerContext
    from daemon.flows.lookup import flow_of
    from daemon.forecasts.what_if import state_after
    from twin.protocol.requests import Refusal

    plant, state = begin
    context = HandlerContext(plant, state, Quota(), FollowSchedule(), state.now, flow_of(plant))
    try:
        return state_after(context, state, changes)
    except Refusal as refusal:
        raise bad_input("what-if", refusal.message, "Correct it") from None


def _one(begin: Scenario, rule: str, randomness: Randomness) -> dict[str, Any]:
    """Of a queued plant, with the schedule that came about."""
    if not begin.plant.queued:
        return _described(begin, rule, randomness, [run_twin(*begin, rule, randomness)])
    as_planned = rule in (FOLLOW, BY_RANK) and not randomness.scatter
    control = (
        FollowSchedule(by_rank=True, exact_crews=True)
        if as_planned
        else station_dispatcher_for(begin.plant, rule)
    )
    after, schedule = recorded_run(*begin, control, randomness)
    return _described(
        begin, rule, randomness, [flow_of(begin.plant).measure(*begin, after)]
    ) | described(begin, schedule)


def _many(
    begin: Scenario,
    rule: str,
    randomness: Randomness,
    runs: int,
    batches: Batches,
    progress: Progress,
) -> dict[str, Any]:
    seeds = range(randomness.seed * MAX_RUNS, randomness.seed * MAX_RUNS + runs)
    work, found = partial(outcomes, *begin, rule, randomness), []
    for some in batches.map(work, chunks(seeds, 100 if is_compiled(begin.plant, rule) else 1)):
        found += some
        progress(len(found) / runs, f"{len(found)} runs")
    ends = [each.end for each in found]
    return _described(begin, rule, randomness, found, many=True) | {
        "makespan_p90": begin.offset(quantile(ends, 0.9))
    }


def _described(
    begin: Scenario, rule: str, randomness: Randomness, runs: list[Outcome], many: bool = False
) -> dict[str, Any]:
    summary = summarise(begin.state, with_late_finishes(*begin, rule, randomness, runs))
    mean = partial(round, ndigits=2 if many else None)
    return {
        "start": begin.start,
        "runs": summary.runs,
        "finished": mean(summary.finished),
        "unfinished": mean(sum(each.unfinished for each in runs) / len(runs)),
        "earned_minutes": round(summary.earned_minutes, 2),
        "makespan": begin.offset(summary.end),
        "waiting_percent": round(summary.waiting_percent, 2),
        "bottleneck": summary.bottleneck,
        "utilisation": {name: round(share, 2) for name, share in summary.utilisation.items()},
        "orders": {
            name: {
                "finish_p50": begin.offset(p50),
                "finish_p90": begin.offset(p90),
                "on_time": on_time,
            }
            for name, (p50, p90, on_time) in summary.orders.items()
        },
    }
