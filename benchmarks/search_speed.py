"""The time that searches of a fixed length take, as a ratio to another checkout.

    python -m benchmarks.search_speed CHECKOUT PLANT_OR_FILE... [--method tabu] [--rounds 7]

The searches are repeatable, so where both checkouts find the same makespan they have done the same
work. The two take turns, and the quickest run of each counts.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from benchmarks.figures import row

HERE = Path(__file__).parents[1]

ONE_RUN = """
import sys, time, floortwin
path, method = sys.argv[1:]
floortwin.solve(path, method=method, time_limit=0.05)
began = time.process_time()
result = floortwin.solve(path, method=method, time_limit=1.9)
print(time.process_time() - began, result["makespan"])
"""


def one_run(checkout, path, method):
    environment = os.environ | {"PYTHONPATH": str(checkout), "FLOORTWIN_REPEATABLE": "1"}
    command = [sys.executable, "-c", ONE_RUN, str(path.resolve()), method]
    output = subprocess.run(
        command, cwd=checkout, env=environment, capture_output=True, text=True, check=True
    )
    seconds, makespan = map(float, output.stdout.split())
    return seconds, makespan


def compare(given):
    row("plant", "there", "here", "ratio", "same makespan")
    for path in given.plants:
        there, here = [], []
        for _ in range(given.rounds):
            there.append(one_run(given.checkout, path, given.method))
            here.append(one_run(HERE, path, given.method))
        (before, old), (after, new) = min(there), min(here)
        row(path.stem, f"{before:.2f} s", f"{after:.2f} s", f"{after / before:.2f}", old == new)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("checkout", type=Path)
    parser.add_argument("plants", type=Path, nargs="+")
    parser.add_argument("--method", default="tabu")
    parser.add_argument("--rounds", type=int, default=7)
    compare(parser.parse_args())
