"""The default solver beside CP-SAT and a dispatch rule, on generated machine shops.

    python -m benchmarks.real_shop [--seeds 3] [--seconds 10] [--peer-seconds 60]

Each shop is solved with its roster, and again without. CP-SAT models the workers only in small
problems, so the second is the harder test for the default.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import floortwin
from adapters.exports.plant_files import write_plant
from benchmarks.figures import row
from benchmarks.machine_shop import machine_shop

TABLES_OF_WORKERS = ("workers", "roster", "skills")


def shop(seed, with_roster):
    settings, tables = machine_shop(seed)
    if not with_roster:
        tables = {name: rows for name, rows in tables.items() if name not in TABLES_OF_WORKERS}
    with TemporaryDirectory() as folder:
        write_plant(Path(folder), settings, tables)
        return floortwin.load_plant(folder)


def figures(plant, method, seconds):
    result = floortwin.solve(plant, method=method, time_limit=seconds)
    assert not result["unplanned"], result["unplanned"]
    return f"{result['weighted_tardiness']:,.0f}; {result['makespan'] / 1440:.2f} days"


def compare(given):
    runs = [("auto", given.seconds), ("cp", given.peer_seconds), ("edd", 1)]
    print("Weighted tardiness in minutes; makespan.")
    row("shop", f"default, {given.seconds:g} s", f"CP-SAT, {given.peer_seconds:g} s", "EDD")
    for with_roster in (True, False):
        floortwin.solve(shop(0, with_roster), time_limit=0.1)  # The kernels are compiled.
        for seed in range(given.seeds):
            plant = shop(seed, with_roster)
            name = f"{seed}, {'with' if with_roster else 'no'} roster"
            row(name, *(figures(plant, method, seconds) for method, seconds in runs))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--peer-seconds", type=float, default=60)
    compare(parser.parse_args())
