"""The times of finished work that are fit to learn from."""

from daemon.desk import Desk
from twin import events as ev
from twin.learning import is_far_from_table, place
from twin.queued.lots import Work
from twin.state import Job

SHORTEST_WORK = 1 / 6
"""Minutes. Two reports that are closer together were made after the work, one after the other."""


def _may_learn(desk: Desk, reporter: str | None) -> bool:
    trusted = f"wrong_clock:{reporter}" not in desk.state.alerts
    return desk.plant.settings.learning.enabled and trusted


def time_step(desk: Desk, job: Job, done: ev.Finished) -> None:
    """Learn from a carried step, unless a pause, a break, a stop or a doubtful clock touched it."""
    unbroken = not job.disturbed and done.worked == done.at - job.since
    if job.worker and unbroken and _may_learn(desk, job.worker):
        sample = ev.Sampled(
            done.at,
            job.product,
            job.step,
            done.station,
            minutes=done.worked,
            standard=done.standard,
            worker=job.worker,
            pace=desk.plant.table_pace(job.worker, job.product),
            credible=done.worked >= SHORTEST_WORK,
        )
        _learn(desk, sample)


def time_sublot(desk: Desk, work: Work, made: ev.Produced) -> None:
    """Learn from a sublot once, at its end: a part of it may be reported long after it was made.

    The time between two reports counts only if nothing broke into it.
    """
    name, station = made.station, desk.state.stations[made.station]
    if station.disturbed or not _may_learn(desk, desk.name):
        return
    pieces = made.good + made.scrap
    ends = pieces >= work.sublot.left
    if made.only_scrap and ends:
        return  # The rest may have been thrown away unmade.
    counts = made.only_scrap or made.worked == made.at - station.since
    minutes, pieces = (made.worked, pieces) if counts else (0.0, 0)
    if not ends:
        desk.emit(ev.Timed(made.at, name, minutes, pieces))
        return
    minutes += station.timed[0]
    pieces += station.timed[1]
    if pieces and (counts or minutes):
        standard = desk.plant.step(*work.kind).minutes[name]
        credible = minutes >= SHORTEST_WORK
        _learn(
            desk,
            ev.Sampled(made.at, *work.kind, name, minutes / pieces, standard, credible=credible),
        )


def _learn(desk: Desk, sample: ev.Sampled) -> None:
    """Enter the sample, and warn once if it shows the table to be far off."""
    key = place(sample.step, sample.station)
    before = desk.state.times.get(sample.product, {}).get(key)
    was_far = before is not None and before.table == sample.standard and is_far_from_table(before)
    desk.emit(sample)
    estimate = desk.state.times[sample.product][key]
    subject = f"{sample.product} {key}"
    if not is_far_from_table(estimate):
        desk.clear("table_time_off", subject)
    elif not was_far:
        seen = estimate.strays[-1] if estimate.strays else estimate.value
        text = (
            f"Step {sample.step} of {sample.product} takes about {seen:.3g} minutes a piece at"
            f" {sample.station}, and the routings say {sample.standard:g}. Check that row's unit"
        )
        desk.flag("table_time_off", subject, text)
