"""Time and memory to load a plant, and the same plant ten times over.

python -m benchmarks.loading FOLDER
"""

import csv
import resource
import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from adapters.files.plant import load_plant
from benchmarks.figures import row

NAMES = {"station", "product", "order", "from", "to", "from_product", "to_product"}


def multiplied(source, target, times):
    shutil.copyfile(source / "plant.toml", target / "plant.toml")
    for path in source.glob("*.csv"):
        headings, *rows = csv.reader(path.read_text().splitlines())
        with (target / path.name).open("w") as file:
            writer = csv.writer(file)
            writer.writerow(headings)
            for copy in range(times):
                writer.writerows(
                    [
                        f"{c}-{copy}" if h in NAMES else c
                        for h, c in zip(headings, cells, strict=True)
                    ]
                    for cells in rows
                )


def measured(folder):
    before, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
    load_plant(folder)
    return time.perf_counter() - began, (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    ) / 1024


if __name__ == "__main__":
    for times in (1, 10):
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, max_tasks_per_child=1) as pool,
        ):
            pool.submit(multiplied, Path(sys.argv[1]), Path(folder), times).result()
            seconds, megabytes = pool.submit(measured, Path(folder)).result()
            row(f"{times}×", f"{seconds:.1f} s", f"{megabytes:.0f} MB")
