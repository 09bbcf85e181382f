"""Queued plants: live control, decision tables and crews. All is simulated.

python -m benchmarks.queued fasteners FOLDER EVERY_HOURS SECONDS SEEDS [SUBLOTS [FROZEN_MINUTES]]
python -m benchmarks.queued line | answers FOLDER | tables | crews FOLDER SECONDS
"""

import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

import floortwin
from benchmarks.figures import interval, milliseconds, row
from benchmarks.weeks import play, through_mosquitto
from planners.compute.budget import Budget
from planners.forecast.runs import run_twin
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.dispatch.queues import KEYS
from planners.queued.formulation.model import formulate
from planners.queued.methods import make_schedule
from planners.queued.pareto.keys import Decoder
from planners.queued.replanning.new_plan import new_schedule
from planners.queued.replanning.shifting import unstaffed_schedule
from tests.support.plants import EXAMPLES
from tests.support.plants import plant as written
from twin.flows.opening import initial_state
from twin.flows.queued.simulation import QueuedTwin
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.plan import Plan
from twin.times import DAY


def controlled(case):
    """The makespan in days, and the operations moved by all replans together."""
    plant, state, randomness, method, every = case
    start, moved = state.now, 0
    if method in KEYS or method == "rank":
        return (run_twin(plant, state, method, randomness).end - start) / DAY, 0
    while not all(order.complete for order in state.orders.values()):
        state = state.copy()
        state.plan = new_schedule(plant, state, method)
        moved += state.plan.moved
        state = QueuedTwin(plant, state, FollowSchedule(), randomness).run(state.now + every)
    return (state.last_finish - start) / DAY, moved


def fasteners(pool, folder, hours, seconds, seeds, sublots="one-station", frozen_minutes="20"):
    """15 % scatter. In BRK each station fails every 150 hours for 8 hours, on average.

    The agents were published for `one-station` only. They and repair get the same frozen zone.
    """
    plant = floortwin.load_plant(folder)
    replan = plant.settings.replan.model_copy(
        update={
            "seconds": float(seconds),
            "frozen_minutes": float(frozen_minutes),
            "agents_blocked_minutes": float(frozen_minutes),
        }
    )
    settings = plant.settings.model_copy(update={"replan": replan, "sublots": sublots})
    plant = replace(plant, settings=settings)
    fresh = initial_state(plant, plant.first_moment)
    best = make_schedule(plant, fresh, "auto", Budget(10)).schedule
    formulation = formulate(plant, fresh)
    decoder = Decoder(formulation.problem)
    random_keys = np.random.default_rng(0).random(decoder.size)
    drawn = unstaffed_schedule(formulation, decoder.solution(random_keys))
    methods = ["repair", "agents", "rank", *KEYS]

    def cases(name, seed):
        calm, broken = Randomness(seed, 0.15), Randomness(seed, 0.15, 150, 480)
        state = fresh.copy()
        state.plan = Plan(schedule=drawn if name == "RAND" else best)
        if name == "BRK 2":
            for stop in broken.breakdowns(plant, state.now, state.now + 40 * DAY):
                apply(state, ev.DowntimeMarked(state.now, stop.station, stop.start, stop.end))
        randomness = broken if name == "BRK 1" else calm
        return [(plant, state, randomness, method, 60 * float(hours)) for method in methods]

    row("case", *methods)
    for name in ("RAND", "BEST", "BRK 1", "BRK 2"):
        every = [case for seed in range(1, int(seeds) + 1) for case in cases(name, seed)]
        found = np.reshape(list(pool.map(controlled, every)), (-1, len(methods), 2)).mean(axis=0)
        row(name, *(f"{days:.2f}" + f" ({moved:.0f})" * bool(moved) for days, moved in found))


def _line_through_daemon(seed):
    plant, randomness = floortwin.load_plant(EXAMPLES / "line"), Randomness(seed, 0.1)
    with through_mosquitto(EXAMPLES / "line", "--clock", "events") as (terminal, _):
        outcome, _ = play(plant, terminal.send, randomness)
    rule = run_twin(plant, initial_state(plant, outcome.start), "spt", randomness)
    return 100 * (1 - (outcome.end - outcome.start) / (rule.end - rule.start))


def line(pool):
    print("shorter than SPT, %:", interval(pool.map(_line_through_daemon, range(6))))


def answers(_, folder):
    """Under the wall clock, while the daemon replans without a pause."""
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(folder, copy, dirs_exist_ok=True, copy_function=shutil.copyfile)
        orders = [
            line.rsplit(",", 1)[0] for line in (Path(copy) / "orders.csv").read_text().splitlines()
        ]
        (Path(copy) / "orders.csv").write_text("\n".join(orders))
        (Path(copy) / "downtime.csv").unlink(missing_ok=True)
        with through_mosquitto(Path(copy)) as (terminal, _):
            stations, seconds = list(terminal.boss("status")["stations"]), []
            for _ in range(60):
                terminal.boss("replan")
                for name in stations:
                    began = time.perf_counter()
                    job = terminal.ask("station", name, "next_job")["job"]
                    seconds.append(time.perf_counter() - began)
                    if job:
                        terminal.ask("station", name, "started", job=job)
                        terminal.ask("station", name, "finished", job=job)
                    time.sleep(0.003)
            print(
                "next_job:",
                milliseconds(seconds),
                "plans:",
                terminal.boss("status")["plan"]["version"],
            )


def tables(_):
    """Generated lines of 10 stations and 30 jobs; gains over SPT in percent."""

    def generated(seed):
        times = np.random.default_rng(seed).integers(1, 21, (30, 10))
        return written(
            flow="queued",
            stations="station | " + " | ".join(f"M{k}" for k in range(10)),
            routings="product,step,station,minutes | "
            + " | ".join(f"P{j},{k + 1},M{k},{t}" for (j, k), t in np.ndenumerate(times)),
            orders="order,product,quantity,release | "
            + " | ".join(f"J{j},P{j},1,2027-01-04 06:00" for j in range(30)),
        )

    def gain(result):
        return 100 * (1 - result["best"] / result["baseline"])

    lines = [generated(seed) for seed in range(8)]
    for method, lists in [("ga", 1), ("auto", 1), ("auto", 10)]:
        began = time.monotonic()
        found = [floortwin.tune(flow_line, method=method, lists=lists) for flow_line in lines]
        spent = (time.monotonic() - began) / len(lines)
        row(
            f"{method}, {lists} lists",
            interval(map(gain, found)),
            interval(gain(tuning["unseen"]) for tuning in found),
            f"{spent:.1f} s",
        )
    searched = [
        {"best": floortwin.solve(flow_line, time_limit=1)["makespan"], "baseline": one["baseline"]}
        for flow_line, one in zip(lines, found, strict=True)
    ]
    row("tabu search, 1 s", interval(map(gain, searched)))


def crews(_, folder, seconds):
    gains = []
    row("plant", "labour bound", "without workers", "two-step", "without parallel", "auto", "gain")
    for path in sorted(Path(folder).glob("rings-*")):
        published, ours = (
            floortwin.solve(path, method=m, time_limit=float(seconds)) for m in ("two-step", "auto")
        )
        gains.append(100 * (1 - ours["makespan"] / published["makespan"]))
        lower, upper = published["bracket"].values()
        figures = ours["lower_bound"], lower, published["makespan"], upper, ours["makespan"]
        row(path.name, *(f"{minutes / DAY:.2f}" for minutes in figures), f"{gains[-1]:.1f} %")
    print(f"mean gain {fmean(gains):.1f} %")


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        globals()[sys.argv[1]](pool, *sys.argv[2:])
