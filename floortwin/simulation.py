"""Runs of the twin."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from floortwin.outset import Outset, PlantSource, Start, check_search, outset
from planners import forecast
from planners.batches import Batches, chunks
from planners.dispatch.rules import COMPILED, dispatcher_for, plain, rule_for
from planners.replan import new_plan
from twin.chance import Chance, assumed_chance
from twin.errors import bad_input
from twin.learning import learned_plant
from twin.measures import Outcome
from twin.progress import Progress, quietly
from twin.state import State

MAX_RUNS = 100_000


def simulate(
    plant: PlantSource,
    *,
    dispatch: str | None = None,
    plan: str | None = None,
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
    `what_if` are supervisor messages to apply first; the result without them is under `before`.
    """
    check_search(None, seed)
    if runs is not None and not 1 <= runs <= MAX_RUNS:
        raise bad_input(
            "--runs", f"{runs} is out of range", f"Give a number from 1 to {MAX_RUNS:,}"
        )
    if scatter is not None and not 0 <= scatter <= 1:
        raise bad_input("--scatter", f"{scatter} is out of range", "Give a share such as 0.15")
    begin = outset(plant, start, db)
    rule = rule_for(begin.plant, dispatch)
    rule = plain(rule) if runs and not dispatch else rule
    chance = assumed_chance(begin.plant, seed) if runs else Chance(seed)
    chance = chance if scatter is None else replace(chance, scatter=scatter)
    states = [_changed(begin, what_if), begin.state] if what_if else [begin.state]
    results = []
    with Batches(scheduler) as batches:
        for state in states:
            state.plan = new_plan(begin.plant, state, rule, plan, seed)
            found = _outcomes(Outset(begin.plant, state), rule, chance, runs, batches, progress)
            how = {"dispatch": rule, "plan": state.plan.method, "scatter": chance.scatter}
            results.append(how | _described(Outset(begin.plant, state), found, runs is not None))
    return results[0] | ({"before": results[1]} if what_if else {})


def _changed(begin: Outset, changes: Sequence[dict[str, Any]]) -> State:
    from daemon import outlook
    from daemon.desk import Desk
    from daemon.messages import Refusal

    plant, state = begin
    desk = Desk(plant, state, dispatcher_for(plant, plain(rule_for(plant))), state.now)
    try:
        return outlook.changed(desk, state, changes)
    except Refusal as refusal:
        raise bad_input("what-if", refusal.message, "Correct it") from None


def _outcomes(
    begin: Outset, rule: str, chance: Chance, runs: int | None, batches: Batches, progress: Progress
) -> list[Outcome]:
    plant, state = learned_plant(*begin), begin.state
    if runs is None:
        return [forecast.run_twin(plant, state, rule, chance)]
    seeds = range(chance.seed * MAX_RUNS, chance.seed * MAX_RUNS + runs)
    work, found = partial(forecast.outcomes, plant, state, rule, chance), []
    for some in batches.map(work, chunks(seeds, 100 if rule in COMPILED else 1)):
        found += some
        progress(len(found) / runs, f"{len(found)} runs")
    return found


def _described(begin: Outset, outcomes: list[Outcome], many: bool) -> dict[str, Any]:
    summary = forecast.summarise(begin.state, outcomes)
    mean = partial(round, ndigits=2 if many else None)
    return {
        "start": begin.start,
        "runs": summary.runs,
        "finished": mean(summary.finished),
        "unfinished": mean(sum(each.unfinished for each in outcomes) / len(outcomes)),
        "earned_minutes": round(summary.earned_minutes, 2),
        "makespan": begin.offset(summary.end),
        "waiting_percent": round(summary.waiting_percent, 2),
        "bottleneck": summary.bottleneck,
        "utilisation": {name: round(share, 2) for name, share in summary.utilisation.items()},
        "orders": {
            name: {
                "finish_p50": begin.offset(p50),
                "finish_p90": begin.offset(p90),
                "on_time": chance,
            }
            for name, (p50, p90, chance) in summary.orders.items()
        },
    }
