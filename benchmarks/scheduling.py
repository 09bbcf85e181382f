"""Makespans beside PyJobShop on CP-SAT, and on the large fastener plant.

python -m benchmarks.scheduling FOLDER PATTERN --seconds 1 10 [--peer 10 60] [--peer-workers 8]
python -m benchmarks.scheduling --plant FOLDER --seconds 60

A makespan below the best known counts as a gap of 0, so that it hides no other file's gap.
The peer is no dependency of floortwin: pip install pyjobshop==0.0.9
"""

import argparse
import csv
import resource
import time
from functools import partial
from pathlib import Path
from statistics import fmean

import floortwin
from adapters.files.instances import load_instance
from benchmarks.figures import row


def peer(path, seconds, workers):
    from pyjobshop import Model

    plant, model = load_instance(path), Model()
    machines = {name: model.add_machine() for name in plant.stations}
    for steps in plant.routings.values():
        job, before = model.add_job(), None
        for step in steps:
            task = model.add_task(job)
            for name, minutes in step.table_minutes.items():
                model.add_mode(task, machines[name], int(minutes))
            if before:
                model.add_end_before_start(before, task)
            before = task
    return model.solve(time_limit=seconds, num_workers=workers, display=False).objective


def ours(path, seconds):
    return floortwin.solve(path, time_limit=seconds)["makespan"]


def files(given):
    known = csv.DictReader((given.folder / "best_known.csv").read_text().splitlines())
    best = {instance["file"]: float(instance["best_known"]) for instance in known}
    runs = {
        f"ours {time_limit:g} s": partial(ours, seconds=time_limit) for time_limit in given.seconds
    }
    for time_limit in given.peer:
        title = f"PyJobShop {time_limit:g} s, {given.peer_workers} workers"
        runs[title] = partial(peer, seconds=time_limit, workers=given.peer_workers)
    row("file", "best known", *runs)
    gaps = []
    for path in sorted(given.folder.glob(given.pattern)):
        record = best[str(path.relative_to(given.folder))]
        found = [solver(path) for solver in runs.values()]
        gaps.append([max(100 * (makespan / record - 1), 0.0) for makespan in found])
        row(path.stem, f"{record:g}", *(f"{makespan:g}" for makespan in found))
    row("mean gap", "", *(f"{fmean(column):.2f} %" for column in zip(*gaps, strict=True)))


def plant(given):
    for sublot_rule in ("together", "one-station", "free"):
        began = time.monotonic()
        result = floortwin.solve(given.plant, sublots=sublot_rule, time_limit=given.seconds[0])
        spent, memory = (
            time.monotonic() - began,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        )
        rule = floortwin.solve(given.plant, sublots=sublot_rule, method="set")["makespan"]
        days = (
            f"{minutes / 1440:.2f} days"
            for minutes in (result["makespan"], result["lower_bound"], rule)
        )
        row(sublot_rule, *days, f"{spent:.1f} s", f"{memory:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("pattern", nargs="?", default="fjsp/mk*")
    parser.add_argument("--plant", type=Path)
    parser.add_argument("--seconds", type=float, nargs="+", default=[10])
    parser.add_argument("--peer", type=float, nargs="*", default=[])
    parser.add_argument("--peer-workers", type=int, default=8)
    arguments = parser.parse_args()
    (plant if arguments.plant else files)(arguments)
