"""Flexible and classic job-shop files of the literature, as queued plants."""

from collections.abc import Callable
from pathlib import Path

from adapters.files.formats.text import read_text
from twin.errors import InputError, InputProblem
from twin.plant.model import Plant
from twin.plant.settings import Settings
from twin.plant.tables import MAX_SUBLOTS, OrderRow, RoutingRow, StationRow, Tables
from twin.times import DAY
from twin.validation.building import build_plant

MAX_BYTES = 20_000_000
MAX_MACHINES = 2000
START = 20_000 * DAY
Job = list[dict[int, float]]


class _Broken(Exception):
    """Its argument is what is wrong with a line."""


def _whole(value: float, what: str, least: int) -> int:
    if not value.is_integer() or value < least:
        raise _Broken(f"{value:g} stands where {what} should")
    return int(value)


def _pairs(values: list[float]) -> list[tuple[int, float]]:
    return [
        (_whole(m, "a machine", 0), time) for m, time in zip(values[::2], values[1::2], strict=True)
    ]


def _flexible(values: list[float]) -> Job:
    count, place, job = _whole(values[0], "the number of operations", 1), 1, Job()
    while len(job) < count:
        able = _whole(values[place], "a count of machines", 1) if place < len(values) else 1
        if place + 2 * able >= len(values):
            raise _Broken(f"the line ends within operation {len(job) + 1} of {count}")
        pairs, place = _pairs(values[place + 1 : place + 1 + 2 * able]), place + 1 + 2 * able
        job.append({machine: min(t for m, t in pairs if m == machine) for machine, _ in pairs})
    if place < len(values):
        raise _Broken(f"{len(values) - place} numbers are left over after its {count} operations")
    return job


def _classic(values: list[float]) -> Job:
    if len(values) % 2:
        raise _Broken("a machine has no time")
    return [dict([pair]) for pair in _pairs(values)]


def _numbers(line: str) -> list[float]:
    try:
        values = [float(word) for word in line.split()]
    except ValueError:
        raise _Broken(f"{line.strip()[:40]!r} is not a row of numbers") from None
    if not all(0 <= value <= 1e6 for value in values):
        raise _Broken("a number is below 0 or above 1,000,000")
    return values


def _jobs(
    name: str, lines: list[tuple[int, str]], read: Callable[[list[float]], Job]
) -> tuple[list[Job], list[InputProblem]]:
    jobs, problems = [], []
    for number, line in lines:
        try:
            jobs.append(read(_numbers(line)))
        except _Broken as error:
            problems.append(_problem(name, number, str(error)))
    return jobs, problems


def _problem(name: str, line: int, cause: str) -> InputProblem:
    return InputProblem(
        name, f"line {line}: {cause}", "Mend it; docs/scheduling.md has the formats", line
    )


def load_instance(path: Path) -> Plant:
    """Orders are J1, J2, ... and stations M with the file's own numbers, from 0 or from 1."""
    text = read_text(path, "cp1252", limit=MAX_BYTES)
    lines = [
        (n, line)
        for n, line in enumerate(text.splitlines(), 1)
        if line.strip()[:1] not in ("", "#")
    ]
    (first, head), lines = lines[0] if lines else (1, ""), lines[1:]
    try:
        sizes = _numbers(head.replace(",", "."))
        if len(sizes) not in (2, 3) or sizes[1] > MAX_MACHINES:
            raise _Broken(f"it must give the number of jobs and of machines (up to {MAX_MACHINES})")
        count, machines = (
            _whole(sizes[0], "the number of jobs", 1),
            _whole(sizes[1], "that of machines", 1),
        )
        if len(lines) != count:
            raise _Broken(f"it announces {count} jobs, and {len(lines)} lines follow")
    except _Broken as error:
        raise InputError(_problem(path.name, first, str(error))) from None
    readings = [_jobs(path.name, lines, read) for read in (_flexible, _classic)[: 4 - len(sizes)]]

    def faults(reading: tuple[list[Job], list[InputProblem]]) -> int:
        return len(reading[1]) + sum(max(map(max, job)) > machines for job in reading[0])

    jobs, problems = min(readings, key=faults)
    base = min((min(map(min, job)) for job in jobs), default=1) and 1
    for (number, _), job in zip(lines, jobs, strict=True) if not problems else ():
        if (highest := max(map(max, job))) >= machines + base:
            problems.append(
                _problem(
                    path.name,
                    number,
                    f"there is no machine {highest} among {machines} counted from {base}",
                )
            )
    if sum(map(len, jobs)) > MAX_SUBLOTS:
        problems.append(
            _problem(path.name, first, f"there are more than {MAX_SUBLOTS:,} operations")
        )
    if problems:
        raise InputError(*problems[:20])
    tables = Tables(
        stations=tuple(StationRow(n + 1, f"M{n + base}") for n in range(machines)),
        routings=tuple(
            RoutingRow(n, f"J{n}", step, f"M{machine}", time)
            for n, job in enumerate(jobs, 1)
            for step, able in enumerate(job, 1)
            for machine, time in able.items()
        ),
        orders=tuple(OrderRow(n, f"J{n}", f"J{n}", 1, START) for n in range(1, count + 1)),
    )
    return build_plant(Settings(name="benchmark", flow="queued"), tables)
