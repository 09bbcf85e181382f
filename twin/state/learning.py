"""Paces and standard times, learned from finished steps.

A step takes the worker's pace for the product times the standard minutes on the station. Each
estimate is a running mean in which the table counts as a few samples. A sample's error is shared
between the two, and more of it goes to the one that has seen fewer samples. Estimates begin at the
table's value, and begin again when the table changes.

An outlier is left out. But outliers in a row that agree with one another show that the estimate is
wrong and not they, so it begins again from them.
"""

from dataclasses import replace
from statistics import median

from twin.plant.model import Plant, Step
from twin.state import events as ev
from twin.state.model import Estimate, State

TABLE_WEIGHT = 4
"""The table's value counts as this many samples."""
MEMORY = 300
"""With more samples than this, old ones fade."""
OUTLIER = 3.0
LARGEST_ERROR = 0.5
STRAYS = 3
"""So many outliers in a row are no longer chance."""
STRAYS_AGREE = 2.0
"""They agree if the longest is at most this many times the shortest."""


def time_key(step: int, station: str) -> str:
    return f"{step} {station}"


def _current(estimate: Estimate | None, table: float) -> Estimate:
    return estimate if estimate and estimate.table == table else Estimate(table, table)


def _doubt(estimate: Estimate) -> float:
    return 1 / (TABLE_WEIGHT + min(estimate.samples, MEMORY))


def learn(state: State, event: ev.Sampled) -> None:
    times, key = state.times.setdefault(event.product, {}), time_key(event.step, event.station)
    estimates, expected = [_current(times.get(key), event.standard)], 1.0
    times[key] = estimates[0]
    if event.worker is not None:
        paces = state.paces.setdefault(event.product, {})
        paces[event.worker] = _current(paces.get(event.worker), event.pace)
        estimates.append(paces[event.worker])
    for estimate in estimates:
        expected *= estimate.value
    if not expected / OUTLIER < event.minutes < expected * OUTLIER:
        estimates[0].outliers += 1
        if event.credible:
            pace = estimates[1].value if event.worker is not None else 1.0
            _note_stray(estimates[0], event.minutes / pace)
        return
    estimates[0].strays = ()
    error = min(max(event.minutes / expected - 1, -LARGEST_ERROR), LARGEST_ERROR)
    total = 1 + sum(map(_doubt, estimates))
    for estimate in estimates:
        estimate.value *= 1 + error * _doubt(estimate) / total
        estimate.samples += 1


def _note_stray(estimate: Estimate, minutes: float) -> None:
    strays = estimate.strays = (*estimate.strays, minutes)[-STRAYS:]
    if len(strays) == STRAYS and max(strays) <= STRAYS_AGREE * min(strays):
        estimate.value, estimate.samples, estimate.strays = median(strays), STRAYS, ()
        estimate.outliers -= STRAYS


def is_far_from_table(estimate: Estimate) -> bool:
    """Whether the floor keeps showing a time so unlike the table's that the table must be wrong."""
    has_moved = not estimate.table / OUTLIER <= estimate.value <= estimate.table * OUTLIER
    return has_moved or len(estimate.strays) == STRAYS


def learned_plant(plant: Plant, state: State) -> Plant:
    """`plant` with what has been learned. Who is qualified, and what a piece earns, stay."""
    if not plant.settings.learning.enabled or not state.times:
        return plant

    def learned(product: str, number: int, step: Step) -> Step:
        times, listed = state.times.get(product, {}), step.table_minutes.items()
        expected = {
            name: _current(times.get(time_key(number, name)), m).value for name, m in listed
        }
        return replace(step, learned_minutes=expected)

    routings = {
        product: tuple(learned(product, number, step) for number, step in enumerate(steps, 1))
        for product, steps in plant.routings.items()
    }
    paces = {
        (worker, product): _current(estimate, plant.table_pace(worker, product)).value
        for product, estimates in state.paces.items()
        for worker, estimate in estimates.items()
    }
    return replace(plant, routings=routings, paces=paces)
