"""The cache of compiled code, tried in real processes on a small kernel in four files."""

import importlib
import json
import os
import pkgutil
import subprocess
import sys

import numba
import numpy as np
import pytest

import planners
from planners.compute import compiled, kernel_cache
from planners.queued.tabu.greedy import first_solution
from planners.queued.tabu.searcher import Searcher
from tests.support.plants import ROOT, plant
from tests.support.problems import fresh_problem

SOURCES = {
    "rates.py": "FACTOR = 2\nUNUSED = 0\n",
    "shapes.py": """
from typing import NamedTuple

class Pair(NamedTuple):
    left: int
    right: int
""",
    "parts.py": """
import rates
from planners.compute.compiled import inlined

@inlined
def scaled(value):
    return rates.FACTOR * value + 0
""",
    "whole.py": """
from parts import scaled
from planners.compute.compiled import kernel
from shapes import Pair

@kernel
def answer(pair: Pair):
    return scaled(pair.left)
""",
    "main.py": """
import json
from shapes import Pair
from whole import answer

print(json.dumps([answer(Pair(left=10, right=50)), bool(answer.stats.cache_hits)]))
""",
}
# Release 1 decorated its kernels like this. Its cache was checked against the kernel's file only.
RELEASE_1 = """
import numba
from planners.compute import compiled

compiled.kernel = numba.njit(cache=True, nogil=True, **compiled._PLAIN)
import main
"""


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.source = folder / "source"
        self.source.mkdir()
        for name, text in SOURCES.items():
            (self.source / name).write_text(text)
        self.env = {key: value for key, value in os.environ.items() if "NUMBA" not in key}
        self.env |= {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
        self.env["XDG_CACHE_HOME"] = str(folder / "user")

    def run(self, program="import main", **env):
        """The kernel's answer, and whether it came from the cache."""
        command = [sys.executable, "-c", program]
        return json.loads(subprocess.check_output(command, cwd=self.source, env=self.env | env))

    def edit(self, name, old, new):
        """The file keeps its time and size, as it may in an upgrade."""
        path = self.source / name
        before = path.stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def cached(self):
        return list(self.folder.rglob("*.nb[ic]"))


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_a_kernel_is_compiled_again_only_when_something_that_it_uses_changes(project):
    assert project.run() == [20, False]
    project.edit("rates.py", "UNUSED = 0", "UNUSED = 1")
    assert project.run() == [20, True]
    project.edit("parts.py", "+ 0", "+ 1")
    assert project.run() == [21, False]
    project.edit("rates.py", "FACTOR = 2", "FACTOR = 3")
    assert project.run() == [31, False]
    project.edit("shapes.py", "left: int\n    right: int", "right: int\n    left: int")
    assert project.run() == [31, False]
    assert len(project.cached()) == 2


def test_a_shared_function_runs_in_python_too_and_counts_into_the_stamp(project):
    project.edit("parts.py", "inlined", "shared")
    assert project.run("from parts import scaled; print(scaled(4))") == 8
    assert project.run() == [20, False]
    project.edit("parts.py", "+ 0", "+ 1")
    assert project.run() == [21, False]


@pytest.mark.parametrize("place", ["source/__pycache__", "given", "user"])
def test_a_cache_of_release_1_is_deleted_and_not_loaded(project, place):
    if place == "given":
        project.env["NUMBA_CACHE_DIR"] = str(project.folder / place)
    if place == "user":
        (project.source / "__pycache__").write_text("A file, so that nothing is cached here.")
    assert project.run(RELEASE_1) == [20, False]
    left_behind = project.cached()
    assert [path.is_relative_to(project.folder / place) for path in left_behind] == [True, True]
    project.edit("parts.py", "+ 0", "+ 1")
    assert project.run() == [21, False]
    assert not any(path.exists() for path in left_behind)


def test_a_process_that_outlives_an_upgrade_leaves_no_old_code_for_the_new(project):
    upgrade_after_import = """
import parts, pathlib
path = pathlib.Path("parts.py")
path.write_text(path.read_text().replace("+ 0", "+ 1"))
import main
"""
    assert project.run(upgrade_after_import) == [20, False]
    assert project.run() == [21, False]


def test_builds_with_and_without_bounds_checks_have_a_cache_each(project):
    assert project.run() == [20, False]
    assert project.run(NUMBA_BOUNDSCHECK="1") == [20, False]
    assert project.run() == [20, True]


def test_every_kernel_is_stamped_with_all_that_it_uses():
    """A stamp is taken where the kernel is defined, and would miss what is defined below it."""
    found = pkgutil.walk_packages(planners.__path__, "planners.")
    values = [
        value for each in found for value in vars(importlib.import_module(each.name)).values()
    ]
    jitted = [value for value in values if numba.extending.is_jitted(value)]
    kernels = [each.py_func for each in jitted if each.stats.cache_path]
    assert len(kernels) >= 7
    for function in kernels:
        stamp = kernel_cache.stamp_of(function, compiled.__file__)
        assert function.__qualname__ == f"{function.__name__}.{stamp}.checked"


def test_in_tests_an_index_beyond_an_array_raises_from_deep_in_a_kernel():
    shop = plant(flow="queued")
    problem = fresh_problem(shop)
    solution = first_solution(problem, 0)
    one_too_far = np.full(len(problem), len(problem.modes))
    with pytest.raises(IndexError):
        Searcher(problem).lay_out(solution._replace(modes=one_too_far))
