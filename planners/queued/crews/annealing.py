"""Sequences and staffing searched together, by simulated annealing over the compiled decoder.

A unit is a run of sublots that moves as one, as in the tabu search. A genome holds each unit's
place in the order and its choice of station, and then the decoder's knobs.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planners.compute import stopwatch
from planners.compute.compiled import draw, inlined, kernel, record, signed
from planners.compute.records import Array
from planners.queued.crews import decoder
from planners.queued.crews.decoder import CrewArrays, Knobs, staff
from planners.queued.crews.rota import Rota
from planners.queued.problem.model import Problem, Solution
from twin.state.schedule import Schedule, TendingMode

UNIT = record("", "first end first_option choices kind lot stuck")
HOT, COLD = 0.003, 0.0001
"""Temperatures, as shares of the staffed time that the schedule takes."""
_MODES: tuple[TendingMode, ...] = ("single", "parallel", "team")


class Genome(NamedTuple):
    """The other arrays are views into `genes`."""

    genes: Array
    keys: Array
    choices: Array
    knobs: Knobs


@inlined
def _any(hall: CrewArrays, count: int) -> int:
    return signed(draw(hall.tally[0]) * count)


@inlined
def _station(hall: CrewArrays, units: Array, genome: Genome, unit: int) -> int:
    return signed(hall.options[units[unit].first_option + signed(genome.choices[unit])].station)


@inlined
def _put(
    hall: CrewArrays, units: Array, genome: Genome, unit: int, station: int, key: float
) -> None:
    """As near to `key` as its lot allows, and on `station` if it can run there."""
    own, keys = units[unit], genome.keys
    for choice in range(0 if own.stuck else own.choices):
        if hall.options[own.first_option + choice].station == station:
            low = keys[unit - 1] if unit and units[unit - 1].lot == own.lot else -1.0
            high = (
                keys[unit + 1]
                if unit + 1 < len(units) and units[unit + 1].lot == own.lot
                else len(units)
            )
            low = max(low, -0.9)
            genome.choices[unit], keys[unit] = (
                choice,
                min(max(key, low + 1e-3 * (high - low)), high - 1e-3 * (high - low)),
            )


@inlined
def _move_units(hall: CrewArrays, units: Array, genome: Genome) -> None:
    """Move a unit, or all of its kind on its station; or have two units change places."""
    unit, how = _any(hall, len(units)), draw(hall.tally[0])
    own, source = units[unit], _station(hall, units, genome, unit)
    target, other = signed(hall.options[own.first_option + _any(hall, own.choices)].station), unit
    for attempt in range(40):
        rival = _any(hall, len(units))
        if rival != unit and _station(hall, units, genome, rival) == target:
            other = rival
            if attempt > 25 or how > 0.25 or units[rival].kind == own.kind:
                break
    key, old = genome.keys[other] + 0.4 * (draw(hall.tally[0]) - 0.5), genome.keys[unit]
    kind = units[other].kind
    for each in range(len(units)):
        station = _station(hall, units, genome, each)
        if each == unit or how > 0.6 and units[each].kind == own.kind and station == source:
            _put(hall, units, genome, each, target, key + 1e-4 * genome.keys[each])
        elif (
            0.45 < how < 0.8
            and station == target
            and (each == other or how > 0.6 and units[each].kind == kind)
        ):
            _put(hall, units, genome, each, source, old + 1e-4 * genome.keys[each])


@inlined
def _turn_knob(hall: CrewArrays, knobs: Knobs, periods: int) -> None:
    how, period = draw(hall.tally[0]), _any(hall, periods)
    if how < 0.35:
        knobs.bias[_any(hall, len(knobs.bias))] *= math.exp(0.3 * (draw(hall.tally[0]) - 0.5))
    elif how < 0.4:
        knobs.urgent[0] = 0.5 + 0.55 * draw(hall.tally[0])
    elif how < 0.7 and len(hall.teams):
        team = _any(hall, len(hall.teams))
        knobs.flips[period, team] = 1 - knobs.flips[period, team]
    else:
        worker = _any(hall, len(hall.setters))
        day = hall.present[period, worker]
        knobs.rests[worker, day] = 1 - knobs.rests[worker, day]


@inlined
def _decode(hall: CrewArrays, units: Array, genome: Genome, ranked: Array, order: Array) -> None:
    for place in range(len(ranked)):
        unit = ranked[place]
        while place and genome.keys[ranked[place - 1]] > genome.keys[unit]:
            ranked[place], ranked[place - 1], place = ranked[place - 1], unit, place - 1
    count = 0
    for place in range(len(ranked)):
        unit = ranked[place]
        genome.keys[unit] = genome.keys[unit] if genome.keys[unit] < -1 else place
        for task in range(units[unit].first, units[unit].end):
            hall.chosen[task] = hall.tasks[task].first_option + signed(genome.choices[unit])
            order[count], count = task, count + 1
    staff(hall, genome.knobs, order)


@inlined
def _copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _anneal(
    hall: CrewArrays,
    units: Array,
    genome: Genome,
    kept: Array,
    ranked: Array,
    order: Array,
    steps: int,
    heat: float,
    moving: float,
) -> None:
    """`kept` holds the current genes and the best. `moving` is the share of moves of units."""
    tally, energy, periods, temperature = hall.tally[0], math.inf, 1, 0.0
    for step in range(steps + 1):
        _copy(kept[0], genome.genes)
        if step and draw(tally) < moving:
            _move_units(hall, units, genome)
        elif step:
            _turn_knob(hall, genome.knobs, periods)
        _decode(hall, units, genome, ranked, order)
        if tally.cost < tally.best:
            tally.best = tally.cost
            _copy(genome.genes, kept[1])
        if tally.energy <= energy - temperature * math.log(1 - draw(tally)):
            energy, periods, temperature = tally.energy, tally.period + 1, heat * tally.staffed
            _copy(genome.genes, kept[0])


def _runs(problem: Problem, solution: Solution) -> list[list[int]]:
    """The tasks that are not fixed, in runs of one step's sublots that can move as one."""
    stations = problem.options["station"].tolist()
    runs: list[list[int]] = []
    before = None
    for index, task in enumerate(problem.tasks):
        if task["fixed"]:
            before = None
            continue
        able = stations[task["first_option"] : task["end_option"]]
        # A pin parts a step, unless its sublots must run back to back.
        apart = bool(task["pinned"]) and problem.mode != "together"
        alike = problem.leaders[index], able, stations[solution.options[index]], apart
        if alike != before:
            runs.append([])
        runs[-1].append(index)
        before = alike
    return runs


def _units(problem: Problem, solution: Solution) -> Array:
    """Each fixed task by itself, and then the runs, in which those of a lot are neighbours."""
    tasks = problem.tasks
    runs = [[index] for index in np.flatnonzero(tasks["fixed"]).tolist()] + _runs(problem, solution)
    runs_of_step = Counter(tasks["group"][run[0]] for run in runs)
    kinds: dict[object, int] = {}
    rows = []
    for run in runs:
        task = tasks[run[0]]
        kind = kinds.setdefault(problem.works[run[0]].step_key, len(kinds))
        choices = task["end_option"] - task["first_option"]
        # Moving a part of a step could take it away from the station of the rest.
        is_part = problem.mode != "free" and runs_of_step[task["group"]] > 1
        stuck = task["fixed"] or tasks["pinned"][run].any() or is_part
        rows.append((run[0], run[-1] + 1, task["first_option"], choices, kind, task["lot"], stuck))
    return np.array(rows, UNIT)


def _first_keys(problem: Problem, units: Array, solution: Solution) -> Array:
    """The units' places in `solution`. Keys below -1 stay as they are: those of the fixed tasks."""
    count = len(problem)
    ranks = np.argsort(solution.order)[units["first"]]
    is_fixed = problem.tasks["fixed"][units["first"]] > 0
    keys: Array = (ranks - count - 2).astype(float)
    # No run may come before an earlier one of its lot. The offsets keep the lots apart.
    offsets = units["lot"][~is_fixed] * count
    places = np.maximum.accumulate(ranks[~is_fixed] + offsets) - offsets
    keys[~is_fixed] = places + np.arange(len(places)) / len(units)
    return keys


def _neighbours(rota: Rota) -> Array:
    """For each station those that it forms a pair with; no rows where there are no pairs."""
    count, both_ways = len(rota.problem.stations), np.vstack([rota.pairs, rota.pairs[:, ::-1]])
    lists = [
        both_ways[both_ways[:, 0] == station, 1].tolist()
        for station in range(count if len(both_ways) else 0)
    ]
    width = max(map(len, lists), default=1)
    return np.array([each + [decoder.NOBODY] * (width - len(each)) for each in lists], int).reshape(
        -1, width
    )


class Annealer:
    """One search, for one thread. `solution` must be in time order."""

    def __init__(self, rota: Rota, solution: Solution, seed: int) -> None:
        self.rota, problem, count = rota, rota.problem, len(rota.problem)
        self.units, (periods, present, stays) = _units(problem, solution), rota.periods()
        stations, tally = len(problem.stations), np.zeros(1, decoder.TALLY)
        tally["cap"], tally["best"], tally["luck"] = rota.cap, math.inf, seed * 2654435761 % 2**62
        self.hall = CrewArrays(
            *(
                problem.tasks,
                problem.options,
                problem.stations,
                problem.pauses,
                problem.setups,
                problem.travel,
            ),
            *(
                problem.goals.copy(),
                periods,
                present,
                stays,
                _neighbours(rota),
                rota.cells,
                rota.teams,
                rota.able,
            ),
            *(
                rota.setters,
                rota.speeds,
                rota.product_of,
                rota.was_parallel,
                rota.was_parallel.copy(),
            ),
            *(
                np.zeros(count, int),
                np.zeros(count, int),
                np.zeros((count, 3)),
                np.zeros(stations, decoder.DESK),
            ),
            *(
                np.zeros(stations, int),
                np.zeros(len(rota.workers), decoder.HAND),
                tally,
                np.zeros((0, 5)),
            ),
        )
        first = self.units["first"]
        keys = _first_keys(problem, self.units, solution)
        choices = solution.options[first].astype(int) - self.units["first_option"]
        parts = [
            keys,
            choices,
            np.ones(stations),
            np.array([0.9]),
            np.zeros(rota.was_parallel.shape),
            np.zeros(stays.shape),
        ]
        genes = np.concatenate([each.ravel() for each in parts])
        views = [
            v.reshape(p.shape)
            for v, p in zip(
                np.split(genes, np.cumsum([p.size for p in parts])[:-1]), parts, strict=True
            )
        ]
        self.genome, self._kept = (
            Genome(genes, views[0], views[1], Knobs(*views[2:])),
            np.vstack([genes, genes]),
        )
        self._ranked, self._order = np.argsort(keys), np.zeros(count, int)
        self._run(self.hall, 0)

    @property
    def cost(self) -> float:
        return float(self.hall.tally["best"][0])

    def _run(self, hall: CrewArrays, steps: int, heat: float = 0.0, moving: float = 0.0) -> None:
        _anneal(
            hall,
            self.units,
            self.genome,
            self._kept,
            self._ranked,
            self._order,
            steps,
            heat,
            moving,
        )
        decoding = 2 + 0.1 * len(hall.tasks) * len(hall.desks)
        stopwatch.count((20 + (steps + 1) * decoding) * stopwatch.MICROSECOND)

    def search(self, elapsed: Callable[[], float], moving: float = 0.75, hot: float = HOT) -> None:
        """Cool down until `elapsed` reaches 1."""
        while (share := elapsed()) < 1:
            self._run(
                self.hall, 1 + 20_000 // len(self._order), hot * (COLD / hot) ** share, moving
            )

    def schedule(self) -> Schedule:
        """The best that was met. The search goes on from it."""
        hall, self._kept[0] = self.hall, self._kept[1]
        events = 3 * len(self._order) + 13 * len(hall.periods) + 2 * len(hall.pauses)
        log = np.zeros((events * min(len(hall.desks), 2 * len(hall.hands)) + 12, 5))
        self._run(hall._replace(log=log), 0)
        posts = [
            (int(w), int(k), a, b, _MODES[int(m)])
            for w, k, a, b, m in log[: hall.tally["logged"][0]].tolist()
        ]
        return self.rota.schedule(
            hall.chosen, np.where(np.isinf(hall.times), np.nan, hall.times), posts
        )
