"""Which times of sublots are fit to learn from.

A sublot is learned from once, at its end, because a part of it may be reported long after it was
made. Until then the station adds up the minutes and pieces between reports, in `Station.timed`.
"""

from daemon.context import HandlerContext
from daemon.handlers import samples
from twin.state import events as ev
from twin.state.sublots import SublotJob


def time_sublot(context: HandlerContext, job: SublotJob, produced: ev.Produced) -> None:
    """Take in the time since the station's last report. Call this before `produced` is emitted."""
    station = context.state.stations[produced.station]
    if station.disturbed or not samples.may_learn(context, context.sender):
        return
    reported = produced.good + produced.scrap
    ends_the_sublot = reported >= job.sublot.left
    if produced.only_scrap and ends_the_sublot:
        return  # The rest may have been thrown away unmade.

    # The time between two reports counts only if nothing broke into it. A report of scrap alone
    # books no minutes, so its pieces count and their time comes with the next report.
    is_unbroken = produced.only_scrap or produced.worked == produced.at - station.since
    minutes = produced.worked if is_unbroken else 0.0
    pieces = reported if is_unbroken else 0
    if not ends_the_sublot:
        context.emit(ev.Timed(produced.at, produced.station, minutes, pieces))
        return

    minutes += station.timed.minutes
    pieces += station.timed.pieces
    if pieces and (is_unbroken or minutes):
        sample = ev.Sampled(
            at=produced.at,
            product=job.lot.product,
            step=job.step,
            station=produced.station,
            minutes=minutes / pieces,
            standard=context.plant.standard_duration(job.step_key, produced.station),
            credible=minutes >= samples.SHORTEST_WORK,
        )
        samples.learn(context, sample)
