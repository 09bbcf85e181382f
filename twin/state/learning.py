"""Paces and standard times, learned from finished steps.

A step takes the worker's pace for the product times the standard minutes on the station. Each
estimate is a running mean in which the table counts as a few samples. A sample's error is shared
between the two, and more of it goes to the one that has seen fewer samples. Estimates begin at the
table's value, and begin again when the table changes.

Setups are learned from setups alone. Fixed minutes and minutes a piece are both part of a run, and
only runs of different sizes can tell them apart. So these two are fitted together, by recursive
least squares, and the station's record keeps the covariance of the pair.

Times are learned as they pass at the station, with its efficiency in them. So a new efficiency is a
new table value, as a new row is.

An outlier is left out. But outliers in a row that agree with one another show that the estimate is
wrong and not they, so it begins again from them.
"""

from collections.abc import Mapping
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.state import events as ev
from twin.state.model import Estimate, State
from twin.state.records.stations import Covariance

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
SPLIT_VARIANCE = 8.0
"""The variance of the table's split into fixed and per-piece time, where a sample's is 1."""
LEAST_SHARE = 0.5
"""One sample leaves at least this share of the fixed minutes, and of the minutes a piece."""


def time_key(step: int, station: str) -> str:
    """The key of a step on a station among a product's `State.times`."""
    return f"{step} {station}"


def fixed_key(step: int, station: str) -> str:
    """As `time_key`, for the step's fixed minutes."""
    return f"fixed {step} {station}"


def setup_key(step: int, station: str) -> str:
    """As `time_key`, for the setup that the step has for each order."""
    return f"setup {step} {station}"


class RunEstimate(NamedTuple):
    """The two parts of a step's time at one station."""

    each: Estimate
    """The minutes a piece."""
    fixed: Estimate | None

    @property
    def parts(self) -> list[Estimate]:
        return [self.each, self.fixed] if self.fixed else [self.each]

    @property
    def of_one_piece(self) -> float:
        """The minutes of a job that has one piece."""
        return sum(part.value for part in self.parts)


def run_estimate(
    times: Mapping[str, Estimate], step: int, station: str, minutes: float, fixed: float | None
) -> RunEstimate:
    """What is learned against these table values. If either has changed, both begin again."""
    kept = RunEstimate(
        _current(times.get(time_key(step, station)), minutes), times.get(fixed_key(step, station))
    )
    kept_fixed = kept.fixed.table if kept.fixed else None
    if kept.each is times.get(time_key(step, station)) and kept_fixed == (fixed or None):
        return kept
    return RunEstimate(Estimate(minutes, minutes), Estimate(fixed, fixed) if fixed else None)


def learn(state: State, event: ev.Sampled) -> None:
    """Take a sample into the estimates of the step's time and of the worker's pace."""
    run = _kept_run_estimate(state, event)
    paces = []
    if event.worker is not None:
        by_worker = state.paces.setdefault(event.product, {})
        paces.append(_kept_estimate(by_worker, event.worker, event.pace))
    pace = paces[0].value if paces else 1.0
    fixed_share = 1 / event.pieces if event.pieces else 0.0
    at_full_pace = run.each.value + (run.fixed.value * fixed_share if run.fixed else 0.0)
    expected = at_full_pace * pace

    if not _fits(event.minutes, expected):
        run.each.outliers += 1
        if event.credible and not run.fixed:
            _note_stray(run, event.minutes / pace)
        elif event.credible and expected:
            _note_stray(run, run.of_one_piece * event.minutes / expected)
        return
    run.each.strays = ()
    error = event.minutes / expected - 1
    if run.fixed is None:
        _share_error([run.each, *paces], error)
    elif paces:
        # A carried job is always one piece, so the two parts can only move together.
        share = _share_error([run.each, *paces], error)
        run.fixed.value *= share
    else:
        covariances = state.stations[event.station].covariances
        key = f"{event.product} {event.step}"
        before = covariances.get(key) if run.fixed.samples else None
        before = before or _first_covariance(run.each, run.fixed, fixed_share)
        covariances[key] = _fit_both(run.each, run.fixed, fixed_share, error, before)


def learn_setup(state: State, event: ev.SetupSampled) -> None:
    """Take a sample into the estimate of a step's setup."""
    times = state.times.setdefault(event.product, {})
    setup = _kept_estimate(times, setup_key(event.step, event.station), event.standard)
    if _fits(event.minutes, setup.value):
        setup.strays = ()
        _share_error([setup], event.minutes / setup.value - 1)
    else:
        setup.outliers += 1
        if event.credible:
            _note_stray(RunEstimate(setup, None), event.minutes)


def _kept_run_estimate(state: State, event: ev.Sampled) -> RunEstimate:
    times = state.times.setdefault(event.product, {})
    run = run_estimate(times, event.step, event.station, event.standard, event.fixed)
    times[time_key(event.step, event.station)] = run.each
    if run.fixed:
        times[fixed_key(event.step, event.station)] = run.fixed
    else:
        times.pop(fixed_key(event.step, event.station), None)
    return run


def _fits(minutes: float, expected: float) -> bool:
    return expected / OUTLIER < minutes < expected * OUTLIER


def _current(estimate: Estimate | None, table: float) -> Estimate:
    """The estimate, or a new one if there is none or the table has changed since it began."""
    return estimate if estimate and estimate.table == table else Estimate(table, table)


def _kept_estimate(estimates: dict[str, Estimate], key: str, table: float) -> Estimate:
    estimates[key] = _current(estimates.get(key), table)
    return estimates[key]


def _uncertainty(estimate: Estimate) -> float:
    """The variance of an estimate, where that of one sample is 1."""
    return 1 / (TABLE_WEIGHT + min(estimate.samples, MEMORY))


def _limited(error: float) -> float:
    return min(max(error, -LARGEST_ERROR), LARGEST_ERROR)


def _share_error(estimates: list[Estimate], error: float) -> float:
    """Move each estimate by its share of a relative error. The sample's own share is noise.

    Returns the factor by which the first has moved.
    """
    total = 1 + sum(map(_uncertainty, estimates))
    factors = [1 + _limited(error) * _uncertainty(estimate) / total for estimate in estimates]
    for estimate, factor in zip(estimates, factors, strict=True):
        estimate.value *= factor
        estimate.samples += 1
    return factors[0]


def _fit_both(
    each: Estimate, fixed: Estimate, fixed_share: float, error: float, before: Covariance
) -> Covariance:
    """One step of recursive least squares, for the minutes `each + fixed * fixed_share`."""
    expected = each.value + fixed.value * fixed_share
    of_fixed, of_both, of_each = before
    # How each part varies with the sample, and how much the sample does. Its noise is relative.
    with_fixed = of_fixed * fixed_share + of_both
    with_each = of_both * fixed_share + of_each
    of_sample = with_fixed * fixed_share + with_each + expected**2

    minutes_off = _limited(error) * expected
    for estimate, covariance in ((fixed, with_fixed), (each, with_each)):
        moved = estimate.value + minutes_off * covariance / of_sample
        estimate.value = max(moved, LEAST_SHARE * estimate.value)
        estimate.samples += 1
    # A little is added back for drift, so that old samples fade as they do in a running mean.
    return Covariance(
        of_fixed - with_fixed**2 / of_sample + (fixed.value / MEMORY) ** 2,
        of_both - with_fixed * with_each / of_sample,
        of_each - with_each**2 / of_sample + (each.value / MEMORY) ** 2,
    )


def _first_covariance(each: Estimate, fixed: Estimate, fixed_share: float) -> Covariance:
    """The table is fairly sure of the whole of a run like the first, and unsure of its split."""
    # The split moves minutes from one part to the other, and leaves that run as long as it is.
    moved = fixed.value * each.value / (each.value + fixed.value * fixed_share)
    split = SPLIT_VARIANCE * moved**2
    return Covariance(
        fixed.value**2 / TABLE_WEIGHT + split,
        fixed.value * each.value / TABLE_WEIGHT - split * fixed_share,
        each.value**2 / TABLE_WEIGHT + split * fixed_share**2,
    )


def _note_stray(run: RunEstimate, minutes: float) -> None:
    """Remember an outlier, as the minutes of a job of one piece.

    If enough of them agree, begin the estimate again from them.
    """
    estimate = run.each
    strays = (*estimate.strays, minutes)[-STRAYS:]
    estimate.strays = strays
    if len(strays) < STRAYS or max(strays) > STRAYS_AGREE * min(strays):
        return
    if run.fixed:
        factor = median(strays) / run.of_one_piece
        estimate.value *= factor
        run.fixed.value *= factor
        run.fixed.samples = 0
    else:
        estimate.value = median(strays)
    estimate.samples = STRAYS
    estimate.outliers -= STRAYS
    estimate.strays = ()


def is_far_from_table(run: RunEstimate) -> bool:
    """Whether the floor keeps showing a time so unlike the table's that the table must be wrong."""
    table = sum(part.table for part in run.parts)
    has_moved = not table / OUTLIER <= run.of_one_piece <= table * OUTLIER
    return has_moved or len(run.each.strays) == STRAYS


def run_in_use(
    plant: Plant, times: Mapping[str, Estimate], step: Step, station: str
) -> RunEstimate:
    """The estimate for the tables as they are now, among the `times` of the step's routing."""
    factor = plant.time_factors[station]
    minutes = step.table_minutes[station] * factor
    fixed = step.table_fixed.get(station, 0.0) * factor
    return run_estimate(times, step.number, station, minutes, fixed)


def setup_in_use(times: Mapping[str, Estimate], step: Step, station: str) -> Estimate:
    """As `run_in_use`, for a step that has `setup_minutes` at the station."""
    return _current(times.get(setup_key(step.number, station)), step.table_setup[station])


def learned_plant(plant: Plant, state: State) -> Plant:
    """The plant with learned times and paces. Who is qualified, and what a piece earns, stay."""
    if not plant.settings.learning.enabled or not state.times:
        return plant
    routings = {
        name: tuple(_learned_step(plant, step, state.times.get(name, {})) for step in steps)
        for name, steps in plant.routings.items()
    }
    paces = {
        (worker, product): _current(estimate, plant.table_pace(worker, product)).value
        for product, estimates in state.paces.items()
        for worker, estimate in estimates.items()
    }
    return replace(plant, routings=routings, paces=paces)


def _learned_step(plant: Plant, step: Step, times: Mapping[str, Estimate]) -> Step:
    """The efficiency is taken out of the learned times, because the plant applies it."""
    if not times:
        return step
    minutes = dict(step.table_minutes)
    fixed = dict(step.table_fixed)
    for station in step.stations:
        run = run_in_use(plant, times, step, station)
        if run.each.samples:
            minutes[station] = run.each.value / plant.time_factors[station]
            if run.fixed:
                fixed[station] = run.fixed.value / plant.time_factors[station]
    setups = {station: setup_in_use(times, step, station).value for station in step.table_setup}
    return replace(step, learned_minutes=minutes, learned_fixed=fixed, learned_setup=setups)
