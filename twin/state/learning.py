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

from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.state import events as ev
from twin.state.model import Estimate, State

TABLE_WEIGHT = 4
"""The table's value counts as this many samples."""
MEMORY = 300
"""With more samples than this, old ones fade."""
OUTLIER = 3.0
"""A sample is an outlier if it is this many times longer or shorter than expected."""
LARGEST_ERROR = 0.5
"""A sample counts as off by this share of the expected time at most."""
STRAYS = 3
"""So many outliers in a row are no longer chance."""
STRAYS_AGREE = 2.0
"""They agree if the longest is at most this many times the shortest."""


def time_key(step: int, station: str) -> str:
    """The key of a step on a station among a product's `State.times`."""
    return f"{step} {station}"


def learn(state: State, event: ev.Sampled) -> None:
    """Take a sample into the estimates of the step's time and of the worker's pace."""
    times = state.times.setdefault(event.product, {})
    time = _kept_estimate(times, time_key(event.step, event.station), event.standard)
    estimates = [time]
    pace = 1.0
    if event.worker is not None:
        paces = state.paces.setdefault(event.product, {})
        pace_estimate = _kept_estimate(paces, event.worker, event.pace)
        estimates.append(pace_estimate)
        pace = pace_estimate.value
    expected = time.value * pace
    if expected / OUTLIER < event.minutes < expected * OUTLIER:
        time.strays = ()
        _share_error(estimates, event.minutes / expected - 1)
    else:
        time.outliers += 1
        if event.credible:
            _note_stray(time, event.minutes / pace)


def _current(estimate: Estimate | None, table: float) -> Estimate:
    """The estimate, or a new one if there is none or the table has changed since it began."""
    return estimate if estimate and estimate.table == table else Estimate(table, table)


def _kept_estimate(estimates: dict[str, Estimate], key: str, table: float) -> Estimate:
    estimates[key] = _current(estimates.get(key), table)
    return estimates[key]


def _uncertainty(estimate: Estimate) -> float:
    """The variance of an estimate, where that of one sample is 1."""
    return 1 / (TABLE_WEIGHT + min(estimate.samples, MEMORY))


def _share_error(estimates: list[Estimate], error: float) -> None:
    """Move each estimate by its share of a relative error. The sample's own share is noise."""
    error = min(max(error, -LARGEST_ERROR), LARGEST_ERROR)
    total = 1 + sum(map(_uncertainty, estimates))
    for estimate in estimates:
        estimate.value *= 1 + error * _uncertainty(estimate) / total
        estimate.samples += 1


def _note_stray(estimate: Estimate, minutes: float) -> None:
    """Remember an outlier. If enough of them agree, begin the estimate again from them."""
    strays = (*estimate.strays, minutes)[-STRAYS:]
    estimate.strays = strays
    if len(strays) == STRAYS and max(strays) <= STRAYS_AGREE * min(strays):
        estimate.value = median(strays)
        estimate.samples = STRAYS
        estimate.outliers -= STRAYS
        estimate.strays = ()


def is_far_from_table(estimate: Estimate) -> bool:
    """Whether the floor keeps showing a time so unlike the table's that the table must be wrong."""
    has_moved = not estimate.table / OUTLIER <= estimate.value <= estimate.table * OUTLIER
    return has_moved or len(estimate.strays) == STRAYS


def learned_plant(plant: Plant, state: State) -> Plant:
    """The plant with learned times and paces. Who is qualified, and what a piece earns, stay."""
    if not plant.settings.learning.enabled or not state.times:
        return plant
    routings = {
        product: tuple(_learned_step(step, state) for step in steps)
        for product, steps in plant.routings.items()
    }
    paces = {
        (worker, product): _current(estimate, plant.table_pace(worker, product)).value
        for product, estimates in state.paces.items()
        for worker, estimate in estimates.items()
    }
    return replace(plant, routings=routings, paces=paces)


def _learned_step(step: Step, state: State) -> Step:
    product, number, _ = step.key
    times = state.times.get(product, {})
    learned = {
        station: _current(times.get(time_key(number, station)), minutes).value
        for station, minutes in step.table_minutes.items()
    }
    return replace(step, learned_minutes=learned)
