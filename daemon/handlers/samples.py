"""The times of finished work that are fit to learn from."""

from daemon.context import HandlerContext
from twin.state import events as ev
from twin.state.learning import is_far_from_table, time_key
from twin.state.model import PieceJob
from twin.state.sublots import SublotJob

SHORTEST_WORK = 1 / 6
"""Minutes. Two reports that are closer together were made after the work, one after the other."""


def _may_learn(context: HandlerContext, reporter: str | None) -> bool:
    trusted = f"wrong_clock:{reporter}" not in context.state.alerts
    return context.plant.settings.learning.enabled and trusted


def time_step(context: HandlerContext, job: PieceJob, done: ev.Finished) -> None:
    """Learn from a carried step, unless a pause, a break, a stop or a doubtful clock touched it."""
    unbroken = not job.disturbed and done.worked == done.at - job.since
    if job.worker and unbroken and _may_learn(context, job.worker):
        sample = ev.Sampled(
            done.at,
            job.product,
            job.step,
            done.station,
            minutes=done.worked,
            standard=done.standard,
            worker=job.worker,
            pace=context.plant.table_pace(job.worker, job.product),
            credible=done.worked >= SHORTEST_WORK,
        )
        _learn(context, sample)


def time_sublot(context: HandlerContext, work: SublotJob, made: ev.Produced) -> None:
    """Learn from a sublot once, at its end: a part of it may be reported long after it was made.

    The time between two reports counts only if nothing broke into it.
    """
    name, station = made.station, context.state.stations[made.station]
    if station.disturbed or not _may_learn(context, context.sender):
        return
    pieces = made.good + made.scrap
    ends = pieces >= work.sublot.left
    if made.only_scrap and ends:
        return  # The rest may have been thrown away unmade.
    counts = made.only_scrap or made.worked == made.at - station.since
    minutes, pieces = (made.worked, pieces) if counts else (0.0, 0)
    if not ends:
        context.emit(ev.Timed(made.at, name, minutes, pieces))
        return
    minutes += station.timed[0]
    pieces += station.timed[1]
    if pieces and (counts or minutes):
        standard = context.plant.standard_duration(work.step_key, name)
        credible = minutes >= SHORTEST_WORK
        _learn(
            context,
            ev.Sampled(
                made.at, *work.step_key, name, minutes / pieces, standard, credible=credible
            ),
        )


def _learn(context: HandlerContext, sample: ev.Sampled) -> None:
    """Enter the sample, and warn once if it shows the table to be far off."""
    key = time_key(sample.step, sample.station)
    before = context.state.times.get(sample.product, {}).get(key)
    was_far = before is not None and before.table == sample.standard and is_far_from_table(before)
    context.emit(sample)
    estimate = context.state.times[sample.product][key]
    subject = f"{sample.product} {key}"
    if not is_far_from_table(estimate):
        context.clear_alert("table_time_off", subject)
    elif not was_far:
        seen = estimate.strays[-1] if estimate.strays else estimate.value
        text = (
            f"Step {sample.step} of {sample.product} takes about {seen:.3g} minutes a piece at"
            f" {sample.station}, and the routings say {sample.standard:g}. Check that row's unit"
        )
        context.raise_alert("table_time_off", subject, text)
