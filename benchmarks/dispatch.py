"""What each dispatch method gains on carried plants, with 15 % scatter. All is simulated.

python -m benchmarks.dispatch daemon SEEDS EXAMPLE... | methods | learning | speed
python -m benchmarks.dispatch calibration [RULE...]
"""

import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from statistics import fmean, median

import floortwin
from benchmarks import plants
from benchmarks.figures import interval, milliseconds, row
from benchmarks.weeks import in_process, play, through_mosquitto, with_dispatch
from planners.carried.kernel.runs import CompiledTwin
from planners.forecast.runs import run_twin
from planners.replan import new_plan, replan
from tests.support.plants import EXAMPLES
from twin.flows.opening import initial_state
from twin.plant.settings import LearningSettings
from twin.simulation.randomness import Randomness
from twin.state.learning import learned_plant
from twin.times import NEVER, to_minutes


def generated(seed, **options):
    with tempfile.TemporaryDirectory() as folder:
        return plants.assembly(Path(folder), seed, **options)


def week(plant, rule, seed, floor=None):
    with in_process(plant, rule) as daemon:
        return play(floor or plant, daemon.send, Randomness(seed, 0.15))[0], daemon.state


def _through_daemon(case):
    name, rule, seed = case
    with through_mosquitto(EXAMPLES / name, "--clock", "events", "--dispatch", rule) as (
        terminal,
        _,
    ):
        return play(floortwin.load_plant(EXAMPLES / name), terminal.send, Randomness(seed, 0.15))


def daemon(pool):
    """The reference plants, through Mosquitto and a daemon process."""
    seeds = range(int(sys.argv[2]))
    for name in sys.argv[3:]:
        plant = floortwin.load_plant(EXAMPLES / name)
        tuned = with_dispatch(plant, **floortwin.tune(plant)["weights"])
        runs = list(pool.map(_through_daemon, [(name, "lookahead", seed) for seed in seeds]))
        results = {
            "published": [week_run[0] for week_run in pool.map(partial(week, plant, "ajw"), seeds)],
            "tuned": [week_run[0] for week_run in pool.map(partial(week, tuned, "ajw"), seeds)],
            "lookahead": [outcome for outcome, _ in runs],
        }
        for title, outcomes in results.items():
            pairs = zip(outcomes, results["published"], strict=True)
            gain = interval(100 * (a.earned_minutes / b.earned_minutes - 1) for a, b in pairs)
            means = (
                fmean(getattr(o, key) for o in outcomes)
                for key in ("finished", "earned_minutes", "waiting_percent")
            )
            row(name, title, *(f"{mean:.1f}" for mean in means), gain)
        for message_type in ("next_job", "next_station"):
            print(
                message_type,
                milliseconds(
                    [reply_time for _, seconds in runs for reply_time in seconds[message_type]]
                ),
            )


def _methods_on(seed):
    plant = generated(seed, shifts=plants.WEEK[:1], pieces=90)
    tuned = with_dispatch(plant, **floortwin.tune(plant, time_limit=3)["weights"])
    cases = {"ajw": (plant, "ajw"), "fsjs": (plant, "fsjs"), "tuned ajw": (tuned, "ajw")}
    cases |= {"quota": (plant, "quota"), "lookahead": (plant, "lookahead")}
    return {title: week(*case, seed)[0].earned_minutes for title, case in cases.items()}


def methods(pool):
    earned = list(pool.map(_methods_on, range(6)))
    for title in earned[0]:
        row(title, interval(100 * (by_rule[title] / by_rule["ajw"] - 1) for by_rule in earned))


def _learning_on(seed):
    plant, r = generated(seed, shifts=plants.WEEK[:2], pieces=180), random.Random(seed)
    paces = {(w, p): plant.pace(w, p) * r.uniform(0.75, 1.25) for w, p in plant.skills}
    routings = {
        product: tuple(
            replace(
                s,
                learned_minutes={k: m * r.uniform(0.75, 1.25) for k, m in s.table_minutes.items()},
            )
            for s in steps
        )
        for product, steps in plant.routings.items()
    }
    true = replace(plant, paces=paces, routings=routings)
    deaf = replace(
        plant,
        settings=plant.settings.model_copy(update={"learning": LearningSettings(enabled=False)}),
    )
    (outcome, state), (without, _) = (
        week(variant, "quota", seed, true) for variant in (plant, deaf)
    )
    cells = [
        (step.key, station, 1, worker)
        for product, workers in state.paces.items()
        for worker in workers
        for step in plant.routings[product]
        for station in step.stations
    ]
    errors = (
        100 * fmean(abs(variant.duration(*cell) / true.duration(*cell) - 1) for cell in cells)
        for variant in (plant, learned_plant(plant, state))
    )
    return *errors, 100 * (outcome.earned_minutes / without.earned_minutes - 1)


def learning(pool):
    """True paces and times lie up to 25 % either side of the tables'."""
    titles = "error of the tables, %", "error after two shifts, %", "gain in earned minutes, %"
    for title, values in zip(
        titles, zip(*pool.map(_learning_on, range(6)), strict=True), strict=True
    ):
        row(title, interval(values))


def _promises_kept(case):
    seed, rule = case
    plant = generated(seed, workers=6, pieces=90)
    with in_process(plant, rule) as daemon:
        daemon.replan()
        promised = daemon.boss("forecast")["orders"]
        outcome, _ = play(plant, daemon.send, Randomness(seed, 0.15))
    return [
        [
            outcome.finish.get(name, NEVER) <= to_minutes(datetime.fromisoformat(prospect[key]))
            for key in ("finish_p50", "finish_p90")
        ]
        for name, prospect in promised.items()
        if prospect["finish_p90"]
    ]


def calibration(pool):
    """Monday morning's forecast against the week that the daemon then controls."""
    for rule in sys.argv[2:] or ("lookahead",):
        kept = [
            promises_kept
            for orders in pool.map(_promises_kept, [(seed, rule) for seed in range(24)])
            for promises_kept in orders
        ]
        row(
            rule,
            f"{len(kept)} orders",
            *(f"{fmean(column):.0%}" for column in zip(*kept, strict=True)),
        )


def _seconds(work, *arguments, times=5):
    spans = []
    for _ in range(times):
        began = time.perf_counter()
        work(*arguments)
        spans.append(time.perf_counter() - began)
    return median(spans)


def _run_compiled(plant, state, rule, randomness):
    return CompiledTwin(plant, state, rule, randomness).outcome()


def speed(_):
    """Each twin is timed from a state to its outcome, so the kernel's packing is included."""
    cases = {name: floortwin.load_plant(EXAMPLES / name) for name in ("assembly", "crowded")}
    for name, plant in (cases | {"ten halls": generated(0, scale=10, workers=16)}).items():
        state = initial_state(plant, plant.first_moment)
        state.plan = new_plan(plant, state, "ajw")
        simpy = _seconds(run_twin, plant, state, "ajw", Randomness(0, 0.15), times=3)
        fast = _seconds(_run_compiled, plant, state, "ajw", Randomness(0, 0.15))
        again = _seconds(replan, plant, state, "", "lookahead", times=3)
        row(
            name,
            f"SimPy {simpy:.3f} s",
            f"kernel {1000 * fast:.2f} ms",
            f"{simpy / fast:.0f}×",
            f"replan {again:.2f} s",
        )


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        globals()[sys.argv[1]](pool)
