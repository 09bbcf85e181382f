"""A line under decision tables, as a compiled simulation.

Every job passes the same stations in the same order, and waits in a queue before each. An idle
station takes one of the jobs of the highest priority that have arrived, as its table says. Time
jumps from one end or arrival to the next. A property test holds this equal to the SimPy twin.

A job is a lot of the problem, and a station is a place in the line.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planners.compute.compiled import inlined, kernel, spliced
from planners.compute.records import Array, zeros_of
from planners.queued.decision_tables.genes import (
    CONDITION_COUNT,
    CONDITIONS,
    LOAD,
    LONGEST,
    MEDIAN,
    ONWARD,
    OTHERWISE_GENE,
    OWN,
    THEN_GENE,
)
from planners.queued.problem.calendars import next_open, work_end
from planners.queued.problem.features import Feature, refuse_unsupported
from planners.queued.problem.model import Problem
from planners.queued.problem.precedence import Placement, earliest_start
from planners.queued.problem.setups import setup_time
from twin.times import NEVER, TOLERANCE

SUPPORTS = frozenset(
    {Feature.SETUPS, Feature.TRAVEL, Feature.LAGS, Feature.CALENDARS, Feature.DUE_DATES}
)
"""Due dates are allowed, but the tables are searched for the makespan alone."""

NO_JOB = -1
_CONDITIONS = np.array(CONDITIONS)


@dataclass
class Station:
    """A station in the simulation."""

    resource: int
    queue_length: int
    job: int
    """The one that it works on, or NO_JOB."""
    free_at: float
    family: int


@dataclass
class Job:
    """A job in the simulation."""

    first_task: int
    priority: int
    release: float
    arrival: float
    """At the station in whose queue it stands."""


class Line(NamedTuple):
    """All arrays of the simulation. Jobs are numbered in order of their release."""

    minutes: Array
    """By job and station. A last column of zeros stands for the station after the last."""
    families: Array
    """By job and station."""
    turns: Array
    """The stations in the order in which they choose within one instant: that of the plant."""
    jobs: Array
    stations: Array
    queues: Array
    """For each station, the jobs that wait for it or are on their way, in order of arrival."""
    placements: Array
    """By task."""

    # The problem's. They are only read.
    tasks: Array
    arcs: Array
    resources: Array
    pauses: Array
    setup_squares: Array
    setup_rules: Array
    travel: Array


def line_from(problem: Problem, route: list[int]) -> Line:
    """The line of a problem in which every lot has one task on each resource of `route`."""
    refuse_unsupported(problem, "tables", SUPPORTS)
    lots = problem.lots[np.argsort(problem.lots["release"], kind="stable")]
    tasks = lots["first_task"][:, None] + np.arange(len(route))
    modes = problem.modes[problem.tasks["first_mode"][tasks]]

    jobs = zeros_of(Job, len(lots))
    jobs["first_task"] = lots["first_task"]
    jobs["priority"] = lots["priority"]
    jobs["release"] = modes["release"][:, 0]
    stations = zeros_of(Station, len(route))
    stations["resource"] = route
    placements = zeros_of(Placement, len(problem))
    placements["lag"][tasks] = modes["lag"]
    return Line(
        minutes=np.column_stack([modes["duration"], np.zeros(len(lots))]),
        families=modes["family"].astype(int),
        turns=np.argsort(route),
        jobs=jobs,
        stations=stations,
        queues=np.zeros((len(route), len(lots)), int),
        placements=placements,
        tasks=problem.tasks,
        arcs=problem.arcs,
        resources=problem.resources,
        pauses=problem.pauses,
        setup_squares=problem.setups.squares,
        setup_rules=problem.setups.rules,
        travel=problem.travel,
    )


@inlined
def _arrived_count(line: Line, station: int, now: float) -> int:
    """How many jobs at the head of a queue are there. A station beyond the line has none."""
    if not 0 <= station < len(line.stations):
        return 0
    count: int = line.stations[station].queue_length
    while count > 0 and line.jobs[line.queues[station, count - 1]].arrival > now + TOLERANCE:
        count -= 1
    return count


@inlined
def _place_by_length(line: Line, station: int, count: int, rank: int, priority: float) -> int:
    """The place in the queue of the job with this rank by length, of those from `priority` up."""
    queue = line.queues[station]
    for place in range(count):
        own = line.minutes[queue[place], station]
        shorter = 0
        for other in range(count):
            minutes = line.minutes[queue[other], station]
            comes_first = minutes < own or (minutes == own and other < place)
            if comes_first and line.jobs[queue[other]].priority >= priority:
                shorter += 1
        if shorter == rank and line.jobs[queue[place]].priority >= priority:
            return place
    return 0


@inlined
def _figure(line: Line, own: int, which_queue: int, figure: int, now: float) -> float:
    """One side of a condition of station `own`."""
    station = timed_at = own + which_queue - OWN
    if which_queue == ONWARD:
        station = own
        timed_at = own + 1
    count = _arrived_count(line, station, now)
    value = 0.0
    if figure == MEDIAN and count > 0:
        for rank in ((count - 1) // 2, count // 2):
            job = line.queues[station, _place_by_length(line, station, count, rank, -NEVER)]
            value += line.minutes[job, timed_at] / 2
        return value
    for place in range(count):
        minutes = line.minutes[line.queues[station, place], timed_at]
        if figure == LOAD or place == 0:
            value += minutes
        elif figure == LONGEST:
            value = max(value, minutes)
        else:
            value = min(value, minutes)
    return value


@spliced
def _conditions_are_met(line: Line, station: int, table: Array, now: float) -> bool:
    for number in range(CONDITION_COUNT):
        if table[number] != 0:
            condition = _CONDITIONS[number]
            left = _figure(line, station, condition[0], condition[1], now)
            right = _figure(line, station, condition[2], condition[3], now)
            if (left > right + TOLERANCE) != (table[number] > 0):
                return False
    return True


@inlined
def _choose(line: Line, station: int, count: int, table: Array, now: float) -> int:
    """The place in the queue of the job that the station's table takes."""
    if count == 1:
        return 0
    takes_then = table[THEN_GENE] != 0 and _conditions_are_met(line, station, table, now)
    gene = table[THEN_GENE] if takes_then else table[OTHERWISE_GENE]
    sign = 1 if gene > 0 else -1  # For the longest, or the shortest.

    best = 0
    best_length = -NEVER
    top_priority = -NEVER
    top_count = 0
    for place in range(count):
        job = line.queues[station, place]
        priority = line.jobs[job].priority
        if priority > top_priority:
            top_priority = priority
            top_count = 0
            best_length = -NEVER
        if priority == top_priority:
            top_count += 1
            length = line.minutes[job, station]
            if not takes_then:
                length += line.minutes[job, station + 1]
            if sign * length > best_length:
                best = place
                best_length = sign * length

    if not takes_then and gene < 0:  # The median.
        return _place_by_length(line, station, count, (top_count - 1) // 2, top_priority)
    return best


@inlined
def _take_turn(line: Line, number: int, table: Array, now: float) -> float:
    """Have an idle station take a job. Gives when there is next something to do there."""
    station: Station = line.stations[number]
    if station.job != NO_JOB:
        return station.free_at
    if station.queue_length == 0:
        return NEVER
    resource = line.resources[station.resource]
    first_pause = resource.first_pause
    opens = next_open(line.pauses, first_pause, first_pause, now)
    if opens > now:
        return opens
    count = _arrived_count(line, number, now)
    if count == 0:
        return float(line.jobs[line.queues[number, 0]].arrival)

    place = _choose(line, number, count, table, now)
    station.job = line.queues[number, place]
    station.queue_length -= 1
    for later in range(place, station.queue_length):
        line.queues[number, later] = line.queues[number, later + 1]

    family = line.families[station.job, number]
    setup = setup_time(line.setup_squares, line.setup_rules, resource, station.family, family)
    minutes = setup + line.minutes[station.job, number]
    station.family = family
    station.free_at = work_end(line.pauses, first_pause, first_pause, now, minutes)
    return station.free_at


@inlined
def _pass_on(line: Line, number: int, now: float) -> float:
    """Send the job that a station has ended to the next queue. Gives its end with its lag."""
    station: Station = line.stations[number]
    job: Job = line.jobs[station.job]
    task = job.first_task + number
    line.placements[task].resource = station.resource
    line.placements[task].end = now
    if number + 1 < len(line.stations):
        following: Station = line.stations[number + 1]
        line.queues[number + 1, following.queue_length] = station.job
        following.queue_length += 1
        job.arrival = earliest_start(
            line.arcs, line.travel, line.placements, line.tasks[task + 1], following.resource, now
        )
    station.job = NO_JOB
    return float(now + line.placements[task].lag)


@spliced
def _makespan(line: Line, tables: Array) -> float:
    for station in line.stations:
        station.queue_length = 0
        station.job = NO_JOB
        station.family = line.resources[station.resource].family
    for job in range(len(line.jobs)):
        line.queues[0, job] = job
        line.jobs[job].arrival = line.jobs[job].release
    line.stations[0].queue_length = len(line.jobs)

    makespan = 0.0
    now = 0.0
    while now < NEVER:
        for number in range(len(line.stations)):
            station = line.stations[number]
            if station.job != NO_JOB and station.free_at <= now + TOLERANCE:
                makespan = max(makespan, _pass_on(line, number, now))
        next_change = NEVER
        for number in line.turns:
            next_change = min(next_change, _take_turn(line, number, tables[number], now))
        now = next_change
    return makespan


@kernel
def makespans(line: Line, population: Array, results: Array) -> None:
    """The makespan under each member of a population. A member has a table for each station."""
    for member in range(len(population)):
        results[member] = _makespan(line, population[member])
