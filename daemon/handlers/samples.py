"""Measured times of finished work go into what the daemon learns.

Each flow's `timing` module decides which times are fit to learn from. `twin.state.learning` makes
estimates of them.
"""

from collections.abc import Callable

from msgspec.structs import replace

from daemon.context import HandlerContext
from twin.plant.routings import StepKey
from twin.state import events as ev
from twin.state.learning import (
    RunEstimate,
    is_far_from_table,
    run_estimate,
    run_in_use,
    setup_in_use,
    setup_key,
    time_key,
)

SHORTEST_WORK = 1 / 6
"""Minutes. Two reports that are closer together were made after the work, one after the other."""


def may_learn(context: HandlerContext, reporter: str) -> bool:
    """Whether learning is on, and the clock of who reported the time is not known to be wrong."""
    is_enabled = context.plant.settings.learning.enabled
    return is_enabled and not context.has_alert("wrong_clock", reporter)


def learn_run(
    context: HandlerContext,
    step: StepKey,
    station: str,
    minutes: float,
    pieces: int = 1,
    *,
    with_fixed: bool = True,
    worker: str | None = None,
) -> None:
    """Learn from a run of so many minutes and pieces. With a `worker`, their pace counts too.

    It is not `with_fixed` if it was timed only after the step's fixed minutes.
    """
    plant = context.plant
    product, number, order = step
    routing = plant.routing_name(product, order)
    own = plant.step(*step)
    table = run_in_use(plant, {}, own, station)
    sample = ev.Sampled(
        at=context.at,
        product=routing,
        step=number,
        station=station,
        minutes=minutes / pieces,
        standard=table.each.table,
        credible=minutes >= SHORTEST_WORK,
    )
    if table.fixed:
        sample = replace(sample, fixed=table.fixed.table, pieces=pieces if with_fixed else 0)
    if worker:
        sample = replace(sample, worker=worker, pace=plant.table_pace(worker, routing))
    learn(context, sample)


def learn(context: HandlerContext, sample: ev.Sampled) -> None:
    """Enter the sample, and raise an alert once if it shows the routings table to be far off."""

    def estimate() -> RunEstimate:
        times = context.state.times.get(sample.product, {})
        return run_estimate(times, sample.step, sample.station, sample.standard, sample.fixed)

    key = time_key(sample.step, sample.station)
    _enter(context, sample, estimate, key, what="Step", unit="minutes a piece")


def learn_setup(
    context: HandlerContext, step: StepKey, station: str, minutes: float, credible: bool
) -> None:
    """Learn from the setup of a step that has `setup_minutes` at the station."""
    product, number, order = step
    routing = context.plant.routing_name(product, order)
    own = context.plant.step(*step)

    def estimate() -> RunEstimate:
        return RunEstimate(setup_in_use(context.state.times.get(routing, {}), own, station), None)

    table = own.table_setup[station]
    sample = ev.SetupSampled(context.at, routing, number, station, minutes, table, credible)
    key = setup_key(number, station)
    _enter(context, sample, estimate, key, what="The setup for step", unit="minutes")


def _enter(
    context: HandlerContext,
    sample: ev.Sampled | ev.SetupSampled,
    estimate: Callable[[], RunEstimate],
    key: str,
    what: str,
    unit: str,
) -> None:
    was_far = is_far_from_table(estimate())
    context.emit(sample)
    run = estimate()
    subject = f"{sample.product} {key}"
    if not is_far_from_table(run):
        context.clear_alert("table_time_off", subject)
    elif not was_far:
        seen = run.each.strays[-1] if run.each.strays else run.of_one_piece
        table = sum(part.table for part in run.parts)
        product = context.plant.product_of(sample.product)
        text = (
            f"{what} {sample.step} of {product} takes about {seen:.3g} {unit} at"
            f" {sample.station}, and the routings say {table:g}. Check that row's unit"
        )
        context.raise_alert("table_time_off", subject, text)
