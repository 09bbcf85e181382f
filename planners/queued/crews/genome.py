"""What the annealing searches over: the sequences, and the decoder's knobs.

A unit is a run of sublots that moves as one, as in the tabu search. The genome has a key and a
choice of mode for each unit, and the units are sequenced by their keys. The units of a lot stand in
a row, and a change keeps a unit's key between those of its two neighbours there. So every genome
keeps every arc.

A fixed task is a unit by itself, with a key below -1 that never changes.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planners.compute.compiled import draw, draw_below, inlined, signed
from planners.compute.records import Array, array_of
from planners.queued.crews.layout import CrewArrays, Knobs, Totals
from planners.queued.problem.model import Problem, Solution
from planners.queued.problem.ordering import ranks_in, rising_within_lots

FIXED_BELOW = -1.0
LOWEST_KEY = -0.9

LATE_DRAWS = 50
"""How many units are drawn at most, to find one of a late lot."""

FEW_TASKS = 40
"""Up to so many, free sublots move one by one where workers are placed by rank."""


@dataclass
class Unit:
    """A range of tasks that moves as one."""

    first_task: int
    end_task: int
    first_mode: int
    """With `mode_count`, of its first task. Its other tasks have modes on the same resources."""
    mode_count: int
    routing_step: int
    lot: int
    is_stuck: bool


class Genome(NamedTuple):
    """The other arrays are views into `genes`, so that one copy saves or restores them all."""

    genes: Array
    keys: Array
    choices: Array
    knobs: Knobs


@inlined
def _resource_of(arrays: CrewArrays, units: Array, genome: Genome, unit: int) -> int:
    return signed(arrays.modes[units[unit].first_mode + signed(genome.choices[unit])].resource)


@inlined
def _put(
    arrays: CrewArrays, units: Array, genome: Genome, unit: int, resource: int, key: float
) -> None:
    """Move a unit to the resource, if it can run there, and as near to `key` as its lot allows."""
    own: Unit = units[unit]
    if own.is_stuck:
        return
    low = LOWEST_KEY
    if unit > 0 and units[unit - 1].lot == own.lot:
        low = max(low, genome.keys[unit - 1])
    high = float(len(units))
    if unit + 1 < len(units) and units[unit + 1].lot == own.lot:
        high = genome.keys[unit + 1]
    margin = 1e-3 * (high - low)
    for choice in range(own.mode_count):
        if arrays.modes[own.first_mode + choice].resource == resource:
            genome.choices[unit] = choice
            genome.keys[unit] = min(max(key, low + margin), high - margin)


@inlined
def _draw_neighbour(
    arrays: CrewArrays, units: Array, genome: Genome, unit: int, resource: int, alike: bool
) -> int:
    """Another unit on the resource, or else the unit itself. With `alike`, one of the same routing
    step is sought first, since no setup is needed beside it."""
    found = unit
    for attempt in range(40):
        other = draw_below(arrays.totals[0], len(units))
        if other != unit and _resource_of(arrays, units, genome, other) == resource:
            found = other
            if not alike or attempt > 25 or units[other].routing_step == units[unit].routing_step:
                break
    return found


@inlined
def move_units(arrays: CrewArrays, units: Array, genome: Genome) -> None:
    """Put a unit beside another one, on any of its resources. One draw picks the kind of move:

    0.00 to 0.25  beside one of the same routing step
    0.25 to 0.45  beside any
    0.45 to 0.60  the two change places
    0.60 to 0.80  they do, each with all of its routing step on its resource
    0.80 to 1.00  beside any, with all of its routing step on its resource
    """
    totals: Totals = arrays.totals[0]
    unit = draw_below(totals, len(units))
    kind_of_move = draw(totals)
    swaps = 0.45 < kind_of_move < 0.8
    takes_all_alike = kind_of_move > 0.6

    own: Unit = units[unit]
    source = _resource_of(arrays, units, genome, unit)
    target = signed(arrays.modes[own.first_mode + draw_below(totals, own.mode_count)].resource)
    other = _draw_neighbour(arrays, units, genome, unit, target, kind_of_move <= 0.25)
    source_key = genome.keys[unit]
    target_key = genome.keys[other] + 0.4 * (draw(totals) - 0.5)

    for each in range(len(units)):
        resource = _resource_of(arrays, units, genome, each)
        step = units[each].routing_step
        nudge = 1e-4 * genome.keys[each]  # Units that move together keep their order.
        goes_with_unit = takes_all_alike and step == own.routing_step and resource == source
        goes_with_other = takes_all_alike and step == units[other].routing_step
        if each == unit or goes_with_unit:
            _put(arrays, units, genome, each, target, target_key + nudge)
        elif swaps and resource == target and (each == other or goes_with_other):
            _put(arrays, units, genome, each, source, source_key + nudge)


@inlined
def _draw_distance(totals: Totals, limit: int) -> float:
    """From a half to `limit`. Each order of magnitude is as likely as any other."""
    return 0.5 * math.exp(draw(totals) * math.log(2 * limit))


@inlined
def change_rank(arrays: CrewArrays, units: Array, genome: Genome) -> None:
    """Move a unit up or down the order, on any of its resources."""
    totals: Totals = arrays.totals[0]
    unit = draw_below(totals, len(units))
    own: Unit = units[unit]
    resource = signed(arrays.modes[own.first_mode + draw_below(totals, own.mode_count)].resource)
    distance = _draw_distance(totals, len(units))
    key = genome.keys[unit] + (distance if draw(totals) < 0.5 else -distance)
    _put(arrays, units, genome, unit, resource, key)


@inlined
def _lateness(arrays: CrewArrays, units: Array, unit: int) -> float:
    """The weighted minutes by which the lot of a unit was late in the last simulation."""
    last = unit
    while last + 1 < len(units) and units[last + 1].lot == units[unit].lot:
        last += 1
    due = arrays.due_dates[arrays.tasks[units[last].end_task - 1].due_date]
    return float(due.weight * max(due.finish - due.time, 0.0))


@inlined
def shift_lot(arrays: CrewArrays, units: Array, genome: Genome) -> None:
    """Move the units of a late lot up the order, from its first to one that is drawn. Or move those
    of another lot down, from the one that is drawn to its last.

    A single unit cannot pass its neighbours in the lot, so this takes many single moves at once.
    """
    totals: Totals = arrays.totals[0]
    unit = draw_below(totals, len(units))
    is_late = False
    for _ in range(LATE_DRAWS if draw(totals) < 0.5 else 1):
        unit = draw_below(totals, len(units))
        is_late = _lateness(arrays, units, unit) > 0
        if is_late:
            break
    distance = _draw_distance(totals, len(units) // 4 + 1)
    first = last = unit
    while first > 0 and units[first - 1].lot == units[unit].lot:
        first -= 1
    while last + 1 < len(units) and units[last + 1].lot == units[unit].lot:
        last += 1

    if is_late or draw(totals) < 0.3:
        for each in range(first, last + 1 if draw(totals) < 0.5 else unit + 1):
            resource = _resource_of(arrays, units, genome, each)
            _put(arrays, units, genome, each, resource, genome.keys[each] - distance)
    else:
        for each in range(last, unit - 1, -1):
            resource = _resource_of(arrays, units, genome, each)
            _put(arrays, units, genome, each, resource, genome.keys[each] + distance)


@inlined
def turn_knob(arrays: CrewArrays, knobs: Knobs, period_count: int) -> None:
    """Change one knob. Only the first `period_count` periods have any work."""
    totals: Totals = arrays.totals[0]
    which = draw(totals)
    period = draw_below(totals, period_count)
    if which < 0.35:
        resource = draw_below(totals, len(knobs.bias))
        knobs.bias[resource] *= math.exp(0.3 * (draw(totals) - 0.5))
    elif which < 0.4:
        knobs.urgent_share[0] = 0.5 + 0.55 * draw(totals)
    elif which < 0.7 and len(arrays.teams) > 0:
        team = draw_below(totals, len(arrays.teams))
        knobs.flips[period, team] = 1 - knobs.flips[period, team]
    else:
        worker = draw_below(totals, len(arrays.is_setter))
        day = arrays.days[period, worker]
        knobs.rests[worker, day] = 1 - knobs.rests[worker, day]


def _runs(problem: Problem, solution: Solution) -> list[list[int]]:
    """The tasks that are not fixed, in runs of one step's sublots that can move as one."""
    runs: list[list[int]] = []
    is_plain = problem.workforce is None or problem.workforce.is_plain
    one_by_one = problem.sublot_rule == "free" and len(problem) <= FEW_TASKS and not is_plain
    traits_before = None
    for index, task in enumerate(problem.task_rows):
        if task.fixed:
            traits_before = None
            continue
        # A pin parts a step, unless its sublots must run back to back.
        is_apart = task.pinned and problem.sublot_rule != "together"
        resource = problem.mode_rows[solution.modes[index]].resource
        traits = (problem.leaders[index], problem.resources_for(index), resource, is_apart)
        if traits != traits_before or one_by_one:
            runs.append([])
        runs[-1].append(index)
        traits_before = traits
    return runs


def units_of(problem: Problem, solution: Solution) -> Array:
    """Each fixed task by itself, and then the runs."""
    tasks = problem.task_rows
    runs = [[index] for index, task in enumerate(tasks) if task.fixed] + _runs(problem, solution)
    runs_in_group = Counter(tasks[run[0]].group for run in runs)
    units = []
    for run in runs:
        task = tasks[run[0]]
        # Moving a part of a step could take it away from the resource of the rest.
        is_part = problem.sublot_rule != "free" and runs_in_group[task.group] > 1
        is_pinned = any(tasks[index].pinned for index in run)
        unit = Unit(
            first_task=run[0],
            end_task=run[-1] + 1,
            first_mode=task.first_mode,
            mode_count=task.end_mode - task.first_mode,
            routing_step=task.routing_step,
            lot=task.lot,
            is_stuck=task.fixed or is_pinned or is_part,
        )
        units.append(unit)
    return array_of(Unit, units)


def _keys_of(problem: Problem, units: Array, solution: Solution) -> Array:
    """Keys that put the units in the order of `solution`."""
    ranks = ranks_in(solution)[units["first_task"]]
    is_free = ~problem.tasks["fixed"][units["first_task"]]
    keys: Array = ranks - len(problem) - 1 + FIXED_BELOW
    places = rising_within_lots(ranks[is_free], units["lot"][is_free], len(problem))
    keys[is_free] = places + np.arange(len(places)) / len(units)
    return keys


def genome_of(problem: Problem, arrays: CrewArrays, units: Array, solution: Solution) -> Genome:
    """The genome with the sequences of `solution`, and every knob at rest."""
    parts = {
        "keys": _keys_of(problem, units, solution),
        "choices": solution.modes[units["first_task"]].astype(int) - units["first_mode"],
        "bias": np.ones(len(problem.resources)),
        "urgent_share": np.array([0.9]),
        "rests": np.zeros(arrays.was_parallel.shape),
        "flips": np.zeros(arrays.team_ends.shape),
    }
    genes = np.concatenate([part.ravel() for part in parts.values()])
    views = {}
    start = 0
    for name, part in parts.items():
        views[name] = genes[start : start + part.size].reshape(part.shape)
        start += part.size
    knobs = Knobs(views["bias"], views["urgent_share"], views["rests"], views["flips"])
    return Genome(genes, views["keys"], views["choices"], knobs)
