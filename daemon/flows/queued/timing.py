"""Which times of sublots and setups are fit to learn from.

A sublot is learned from once, at its end, because a part of it may be reported long after it was
made. Until then the station adds up the minutes and pieces between reports, in `Station.timed`.
"""

from daemon.context import HandlerContext
from daemon.handlers import samples
from twin.flows.queued import actions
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
    # The fixed minutes pass before the first good pieces.
    misses_fixed = produced.has_fixed and not is_unbroken and not job.sublot.past_fixed
    if not ends_the_sublot:
        context.emit(ev.Timed(produced.at, produced.station, minutes, pieces, misses_fixed))
        return

    minutes += station.timed.minutes
    pieces += station.timed.pieces
    if pieces and (is_unbroken or minutes):
        with_fixed = not station.timed_after_fixed
        samples.learn_run(
            context, job.step_key, produced.station, minutes, pieces, with_fixed=with_fixed
        )


def time_stay(context: HandlerContext, job: SublotJob, produced: ev.Produced) -> None:
    """Learn from a stay at a subcontractor, in calendar time, when its last pieces come back."""
    sublot = job.sublot
    away = sublot.away
    if away is None or not away.timed or not samples.may_learn(context, context.sender):
        return
    if produced.good + produced.scrap >= sublot.left and not produced.only_scrap:
        pieces = sublot.left + sublot.good + sublot.scrap
        minutes = produced.at - away.since
        samples.learn_run(context, job.step_key, produced.station, minutes, pieces)


def time_setup(context: HandlerContext, station: str, end_is_reported: bool) -> None:
    """Learn from the setup that is about to end, if it is one that a step has for each order.

    Unless its `end_is_reported`, it ends with a start. That may be scanned too soon.
    """
    plant = context.plant
    record = context.state.station(station)
    key = record.setup_key
    if not record.setup or key is None or not samples.may_learn(context, context.sender):
        return
    product, number, order = key
    steps = (step for step in plant.routing(product, order) if step.number == number)
    step = next(steps, None)
    if step is None or not record.own_setup or not step.table_setup.get(station):
        return
    minutes = actions.spent(plant, context.state, station, context.at)
    if minutes == context.at - record.since:
        credible = minutes >= (samples.SHORTEST_WORK if end_is_reported else record.setup)
        samples.learn_setup(context, key, station, minutes, credible)
