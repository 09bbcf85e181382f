"""Pareto fronts against exact and published ones.

python -m benchmarks.fronts FOLDER [--seconds 10] [--methods auto mohka] [--only mk01 ...]
"""

import argparse
import csv
from pathlib import Path

import moocore
import numpy as np

import floortwin
from benchmarks.figures import row

KEYS = ("makespan", "total_workload", "max_workload")
MEAN_POINTS = {
    "mk01": [(47.1, 161.9, 38.4), (52, 153.8, 43.3), (57, 156, 48.5)],
    "mk02": [(36.8, 157.3, 30), (34.5, 141, 31.5), (38.3, 158, 30.8)],
    "mk03": [(224.3, 979.7, 218.7), (273, 809.2, 254.1), (263.6, 973.1, 209.1)],
    "mk04": [(85.9, 343.4, 74.9), (118.1, 342.4, 100.5), (93.3, 350.1, 70.8)],
    "mk05": [(189.5, 679.3, 181.5), (201.5, 676.3, 189.9), (213.5, 681.9, 189.5)],
    "mk06": [(104.5, 444.9, 61.7), (123.6, 357.1, 84.8), (123.6, 446.8, 72.9)],
    "mk07": [(178.2, 689.9, 169.8), (189.3, 666.2, 167.3), (207, 693.7, 174.7)],
    "mk08": [(550.1, 2506.5, 547.5), (597.4, 2504, 551.9), (599.3, 2523.5, 545.1)],
    "mk09": [(350.5, 2450.9, 306.5), (534.9, 2224.2, 383.7), (536.1, 2448.2, 361.2)],
    "mk10": [(358.1, 2074.5, 226.8), (464.2, 1888.9, 298.8), (429, 2110.3, 258.9)],
}
"""The mean points that were published with MOHKA: its own, BBMOPSO's and MOPSO's."""


def published(folder):
    fronts = {}
    for name in ("kacem_fronts.csv", "pareto_points.csv"):
        for published in csv.DictReader((folder / name).read_text().splitlines()):
            fronts.setdefault(published["instance"], []).append(
                [float(published[key]) for key in KEYS]
            )
    return {name: np.array(points) for name, points in fronts.items()}


def covered(ours, points):
    return f"{sum((ours <= point).all(axis=1).any() for point in points)}/{len(points)}"


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--methods", nargs="+", default=["auto"])
    parser.add_argument("--only", nargs="+")
    given = parser.parse_args()
    row(
        "file",
        "method",
        "points",
        "published points met",
        "hypervolume ratio",
        "mean points met",
        "our mean",
        "MOHKA's",
    )
    for name, theirs in published(given.folder).items():
        for method in given.methods if name in (given.only or [name]) else ():
            result = floortwin.solve(
                given.folder / "fjsp" / f"{name}.txt",
                pareto=True,
                method=method,
                time_limit=given.seconds,
            )
            ours, corner = (
                np.array([[point[key] for key in KEYS] for point in result["front"]]),
                1.1 * theirs.max(axis=0),
            )
            ratio = moocore.hypervolume(ours, ref=corner) / moocore.hypervolume(theirs, ref=corner)
            means = MEAN_POINTS.get(name, [])
            row(
                name,
                method,
                len(ours),
                covered(ours, theirs),
                f"{ratio:.3f}",
                covered(ours, means),
                ours.mean(axis=0).round(1).tolist(),
                means[:1],
            )


if __name__ == "__main__":
    main()
