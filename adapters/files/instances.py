"""Reads the job-shop benchmark files of the literature as queued plants.

The first line gives the numbers of jobs and of machines. Each further line is one job:

- In a classic file, it has a machine and a time for each operation.
- In a flexible file, it starts with the number of operations. Each operation is the number of
  machines that can do it, and then a machine and a time for each of those.

Only a flexible file may have a third number in its first line. Without one, both formats are tried,
and the one that fits better is taken. Machines count from 0 if there is a machine 0, else from 1.

This module uses the literature's words. A job becomes an order for one piece of its own product,
an operation becomes a step, and a machine a station.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from adapters.files.formats.text import read_text
from twin.errors import PROBLEMS_LISTED, InputError, InputProblem
from twin.plant.model import Plant
from twin.plant.settings import Settings
from twin.plant.tables import MAX_SUBLOTS, OrderRow, RoutingRow, StationRow, Tables
from twin.times import DAY
from twin.validation.building import build_plant

MAX_BYTES = 20_000_000
MAX_MACHINES = 2000
START = 20_000 * DAY
"""The release of every order. A benchmark has no dates, so any fixed midnight will do."""
_MAX_NUMBER = 1_000_000

_Operation = dict[int, float]
"""The time on each machine that can do it."""
_Job = list[_Operation]


class _LineError(Exception):
    """Its message says what is wrong with a line."""


class _Line(NamedTuple):
    number: int
    text: str


class _Sizes(NamedTuple):
    """What the first line says."""

    machines: int
    is_surely_flexible: bool


class _Attempt(NamedTuple):
    """The lines of the jobs, read in one of the two formats."""

    jobs: list[_Job]
    """Those that could be read."""
    problems: list[InputProblem]

    def misfits(self, machines: int) -> int:
        """Count the lines that speak against this format."""
        with_unknown_machine = [job for job in self.jobs if max(_machines_of(job)) > machines]
        return len(self.problems) + len(with_unknown_machine)


def load_instance(path: Path) -> Plant:
    """Read a benchmark file, or raise InputError.

    The orders are J1, J2 and so on. The stations are M with the file's own numbers.
    """
    label = path.name
    lines = _filled_lines(read_text(path, "cp1252", limit=MAX_BYTES))
    first_line = lines[0] if lines else _Line(1, "")
    job_lines = lines[1:]
    try:
        sizes = _read_sizes(first_line.text, len(job_lines))
    except _LineError as error:
        raise InputError(_problem(label, first_line, str(error))) from None

    formats = [_flexible_job] if sizes.is_surely_flexible else [_flexible_job, _classic_job]
    attempts = [_read_jobs(label, job_lines, read_job) for read_job in formats]
    jobs, problems = min(attempts, key=lambda attempt: attempt.misfits(sizes.machines))

    first_machine = 0 if any(0 in _machines_of(job) for job in jobs) else 1
    machines = range(first_machine, first_machine + sizes.machines)
    if not problems:
        problems = _unknown_machines(label, job_lines, jobs, machines)
    if sum(len(job) for job in jobs) > MAX_SUBLOTS:
        cause = f"there are more than {MAX_SUBLOTS:,} operations"
        problems.append(_problem(label, first_line, cause))
    if problems:
        raise InputError(*problems[:PROBLEMS_LISTED])
    return build_plant(Settings(name="benchmark", flow="queued"), _tables(jobs, machines))


def _filled_lines(text: str) -> list[_Line]:
    """Return the lines that are neither empty nor comments."""
    lines = [_Line(number, line) for number, line in enumerate(text.splitlines(), 1)]
    return [line for line in lines if line.text.strip() and not line.text.strip().startswith("#")]


def _read_sizes(text: str, job_lines: int) -> _Sizes:
    # The third number is the mean count of machines for an operation, and may have a comma.
    values = _numbers(text.replace(",", "."))
    if len(values) not in (2, 3) or values[1] > MAX_MACHINES:
        raise _LineError(f"it must give the number of jobs and of machines (up to {MAX_MACHINES})")
    jobs = _whole(values[0], "the number of jobs", least=1)
    machines = _whole(values[1], "that of machines", least=1)
    if jobs != job_lines:
        raise _LineError(f"it announces {jobs} jobs, and {job_lines} lines follow")
    return _Sizes(machines, is_surely_flexible=len(values) == 3)


def _read_jobs(label: str, lines: list[_Line], read_job: Callable[[list[float]], _Job]) -> _Attempt:
    attempt = _Attempt(jobs=[], problems=[])
    for line in lines:
        try:
            attempt.jobs.append(read_job(_numbers(line.text)))
        except _LineError as error:
            attempt.problems.append(_problem(label, line, str(error)))
    return attempt


def _flexible_job(values: list[float]) -> _Job:
    count = _whole(values[0], "the number of operations", least=1)
    job: _Job = []
    position = 1
    while len(job) < count:
        choices = 1
        if position < len(values):
            choices = _whole(values[position], "a count of machines", least=1)
        end = position + 1 + 2 * choices
        if end > len(values):
            raise _LineError(f"the line ends within operation {len(job) + 1} of {count}")
        operation: _Operation = {}
        for machine, time in _machines_and_times(values[position + 1 : end]):
            # A machine that is listed twice keeps its shorter time.
            operation[machine] = min(operation.get(machine, time), time)
        job.append(operation)
        position = end
    if position < len(values):
        left_over = len(values) - position
        raise _LineError(f"{left_over} numbers are left over after its {count} operations")
    return job


def _classic_job(values: list[float]) -> _Job:
    if len(values) % 2:
        raise _LineError("a machine has no time")
    return [{machine: time} for machine, time in _machines_and_times(values)]


def _machines_and_times(values: list[float]) -> list[tuple[int, float]]:
    machines = [_whole(value, "a machine", least=0) for value in values[0::2]]
    return list(zip(machines, values[1::2], strict=True))


def _numbers(text: str) -> list[float]:
    try:
        values = [float(word) for word in text.split()]
    except ValueError:
        raise _LineError(f"{text.strip()[:40]!r} is not a row of numbers") from None
    if not all(0 <= value <= _MAX_NUMBER for value in values):
        raise _LineError(f"a number is below 0 or above {_MAX_NUMBER:,}")
    return values


def _whole(value: float, what: str, least: int) -> int:
    if not value.is_integer() or value < least:
        raise _LineError(f"{value:g} stands where {what} should")
    return int(value)


def _machines_of(job: _Job) -> set[int]:
    return {machine for operation in job for machine in operation}


def _unknown_machines(
    label: str, lines: list[_Line], jobs: list[_Job], machines: range
) -> list[InputProblem]:
    problems = []
    for line, job in zip(lines, jobs, strict=True):
        highest = max(_machines_of(job))
        if highest not in machines:
            among = f"among {len(machines)} counted from {machines.start}"
            problems.append(_problem(label, line, f"there is no machine {highest} {among}"))
    return problems


def _problem(label: str, line: _Line, cause: str) -> InputProblem:
    remedy = "Mend it; docs/scheduling.md has the formats"
    return InputProblem(label, f"line {line.number}: {cause}", remedy, line.number)


def _tables(jobs: list[_Job], machines: range) -> Tables:
    stations = [StationRow(row, f"M{machine}") for row, machine in enumerate(machines, 1)]
    routings = []
    orders = []
    for row, job in enumerate(jobs, 1):
        name = f"J{row}"
        orders.append(OrderRow(row, order=name, product=name, quantity=1, release=START))
        for step, operation in enumerate(job, 1):
            for machine, time in operation.items():
                routings.append(
                    RoutingRow(row, product=name, step=step, station=f"M{machine}", minutes=time)
                )
    return Tables(stations=tuple(stations), routings=tuple(routings), orders=tuple(orders))
