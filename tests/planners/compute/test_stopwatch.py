import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import floortwin
from planners.compute import batches, stopwatch
from tests.support.plants import EXAMPLES, ROOT, plant
from tests.support.searches import SEARCHES, digest


def test_in_repeatable_mode_it_reads_the_work_of_its_own_thread():
    began = stopwatch.now()
    stopwatch.count(0.25)
    with ThreadPoolExecutor(1) as other:
        other.submit(stopwatch.count, 100).result()
    assert stopwatch.now() - began == 0.25


def test_otherwise_it_reads_real_time(monkeypatch):
    monkeypatch.delenv(stopwatch.VARIABLE)
    before = time.monotonic()
    stopwatch.count(100)
    assert before <= stopwatch.now() <= time.monotonic()


def test_a_seed_gives_the_same_run_of_every_search_in_any_process():
    """The other process has another order in its sets, and has done its searches in reverse."""
    hash_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    with subprocess.Popen(
        [sys.executable, "-m", "tests.support.searches"],
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": hash_seed},
        stdout=subprocess.PIPE,
    ) as other:
        here = {name: digest(name) for name in reversed(SEARCHES)}
        there = json.loads(other.communicate()[0])
    assert here == there
    assert [name for name, (_, work) in here.items() if not work] == []


def test_work_done_on_a_pool_counts_toward_the_time_limit(monkeypatch):
    here = floortwin.tune(EXAMPLES / "line", time_limit=0.05)
    monkeypatch.setattr(batches, "WORTH_A_POOL", -1.0)
    assert floortwin.tune(EXAMPLES / "line", time_limit=0.05) == here
    assert floortwin.tune(EXAMPLES / "line", time_limit=0.1)["evaluations"] > here["evaluations"]


@pytest.mark.parametrize("options", [{"method": "auto"}, {"method": "cp"}, {"pareto": True}])
def test_in_real_time_a_search_on_every_core_ends_with_a_schedule(monkeypatch, options):
    """Nothing here depends on how far the search gets."""
    monkeypatch.delenv(stopwatch.VARIABLE)
    result = floortwin.solve(plant(flow="queued"), time_limit=0.1, **options)
    assert len(result.get("front", [result])[0]["operations"]) == 4
