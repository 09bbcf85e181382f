"""A station reports good and scrapped pieces of a sublot.

A piece is good only when it is reported. A sublot may be reported in parts, late, or by a station
that was not given it. `finished` works out how many pieces a report means, checks that there can
be so many, decides which station has the sublot, and then books them.
"""

from typing import NamedTuple

from msgspec.structs import replace

from daemon.context import HandlerContext
from daemon.flows.queued import overruns, production, recounts, timing
from daemon.flows.queued.machines import station_meant
from twin.flows.queued import actions, counts, lots
from twin.protocol.notices import CorrectedNotice
from twin.protocol.replies.sublots import SublotFinishedReply
from twin.protocol.requests import Refusal, Report, Scrap
from twin.state.sublots import SublotJob


class Count(NamedTuple):
    """Pieces of a sublot that have not been booked yet."""

    good: int
    scrap: int
    only_scrap: bool
    """Whether the report told of scrap alone, and not of how far the work has come."""
    reason: str | None = None
    """Why pieces are scrap."""

    @property
    def pieces(self) -> int:
        return self.good + self.scrap


def scrapped(context: HandlerContext, message: Scrap) -> SublotFinishedReply:
    """Book scrapped pieces. That is a `finished` with no good ones."""
    report = Report(job=message.job, reason=message.reason, good=0, scrap=message.quantity or 1)
    return finished(context, report)


def finished(context: HandlerContext, message: Report) -> SublotFinishedReply:
    """Book good and scrapped pieces. With no `good`, all the other pieces at the station are good.

    Counts add to those before. Where a machine counts too, they are the sublot's totals.
    """
    job = production.reported_job(context, message.job)
    if job is None:
        return _nothing_left(context, message, message.station or context.sender)
    station = station_meant(context, message.station, job)
    most = _most_to_report(job) if message.good or message.scrap else _unreported(job)
    room = overruns.room(context, job) if message.good else 0
    if not most + room:
        return _nothing_left(context, message, station)

    production.check_able(context, station, job)
    # A station may still say how many it made of a sublot that has since gone to another.
    if message.good is None or station != job.sublot.left_by:
        production.check_not_running_elsewhere(context, station, job)
    production.check_feeders_have_run(job)
    not_here = pieces_not_here(context, job)
    count = _count_meant(context, message, station, job, not_here)
    _check_count(job, count.pieces, not_here, room)

    if count.pieces:
        job = recounts.on_floor(context, job)
        if job.sublot.phase in ("open", "assigned"):
            production.warn_if_drying(context, station, job)
        _follow_report(context, station, job, count.pieces)
        _book_with_overrun(context, station, job, count)
        context.expect_machine_count(station, "good", count.good)
        context.expect_machine_count(station, "scrap", count.scrap)
        _give_back_if_starved(context, station, job, not_here)
    return SublotFinishedReply(done=not job.sublot.left, remaining=job.sublot.left)


def _nothing_left(context: HandlerContext, message: Report, station: str) -> SublotFinishedReply:
    """Answer a report of a finished sublot. It may give counts only where a machine was first."""
    if (message.good or message.scrap) and not context.machine_counts(station, "good"):
        raise Refusal("too_many", f"{message.job} is finished and has no pieces left")
    return SublotFinishedReply(done=True, remaining=0, late=True)


# How many pieces a report means.


def _unreported(job: SublotJob) -> int:
    """The pieces that a report is still expected for."""
    return job.sublot.left + job.sublot.guessed


def _most_to_report(job: SublotJob) -> int:
    """The most that a report can state, since withdrawn pieces may have been made all the same."""
    return _unreported(job) + job.sublot.withdrawn


def _count_meant(
    context: HandlerContext, message: Report, station: str, job: SublotJob, not_here: int
) -> Count:
    scrap = message.scrap or 0
    if context.machine_counts(station, "scrap"):
        scrap = max(scrap - job.sublot.scrap, 0)
    if message.good is None:
        good = max(_unreported(job) - not_here - scrap, 0)
    elif context.machine_counts(station, "good"):
        good = max(message.good - job.sublot.good, 0)
    else:
        good = message.good
    return Count(good, scrap, only_scrap=message.good == 0, reason=message.reason)


def pieces_not_here(context: HandlerContext, job: SublotJob) -> int:
    """How many of the sublot's pieces are known to be still at the step before.

    They are those that would have to be guessed there, if the whole sublot were through its step.
    """
    still_making = [feeder for feeder in job.feeders() if _is_still_making(context, feeder)]
    if not still_making:
        return 0
    draft = counts.draft_of(job.lot)
    recounts.in_draft(draft, job).presumed = True
    counts.settle(draft)
    return sum(
        recounts.in_draft(draft, feeder).guessed - feeder.sublot.guessed for feeder in still_making
    )


def _is_still_making(context: HandlerContext, feeder: SublotJob) -> bool:
    """Whether it reports in parts, and the rest cannot have been made since its last report."""
    sublot = feeder.sublot
    if not sublot.good or not sublot.left:
        return False
    if sublot.aside or sublot.away:
        return True
    plant = context.plant
    able = plant.step(*feeder.step_key).stations
    shortest = min(plant.duration(feeder.step_key, station, sublot.left) for station in able)
    return context.at - sublot.ended < production.PLAUSIBLE_SHARE * shortest


def _check_count(job: SublotJob, pieces: int, not_here: int, overrun_room: int) -> None:
    most = _most_to_report(job)
    if pieces > most + overrun_room:
        allowed = f" and may overrun by {overrun_room}" if overrun_room else ""
        raise Refusal("too_many", f"{job.id} has {most} pieces left{allowed}, not {pieces}")
    here = _unreported(job) - not_here
    if not_here and pieces > here:
        text = f"only {here} more pieces of {job.id} are through the step before; report that first"
        raise Refusal("not_ready", text)


# Booking them.


def _follow_report(context: HandlerContext, station: str, job: SublotJob, pieces: int) -> None:
    """Decide which station has the sublot. A count of earlier work leaves alone what runs now."""
    sublot = job.sublot
    current = lots.current_job(context.plant, context.state, station)
    is_current = current is not None and current.id == job.id
    if sublot.away and sublot.station == station:
        return
    is_earlier_work = sublot.phase == "done" or sublot.aside or station == sublot.left_by
    is_busy = current is not None and current.sublot.phase == "working"
    if is_current or not (is_earlier_work or is_busy):
        production.start(context, station, job, reported=False)
        return
    if not is_earlier_work:
        production.warn_not_given(context, station, job)
    if pieces >= sublot.left or not is_earlier_work:
        production.take_from_other_station(context, station, job)
    elif sublot.is_at_station:
        notice = CorrectedNotice(job.id, quantity=sublot.left - pieces)
        context.notify_station_and_tenders(sublot.station or "", notice)
    context.request_replan(f"{job.id} was reported afterwards")


def _book_with_overrun(context: HandlerContext, station: str, job: SublotJob, count: Count) -> None:
    """Extra pieces join the end of the lot, so some may belong to other sublots of the step."""
    extra = count.pieces - _most_to_report(job)
    shares = overruns.grow(context, job, extra) if extra > 0 else []
    for other, pieces in shares:
        if other.id != job.id:
            good = min(pieces, count.good)
            book_count(context, station, other, count._replace(good=good, scrap=pieces - good))
            count = count._replace(good=count.good - good, scrap=count.scrap - (pieces - good))
    if count.pieces:
        book_count(context, station, job, count)


def book_count(context: HandlerContext, station: str, job: SublotJob, count: Count) -> None:
    """Book pieces of a sublot, and what they mean for the other steps of its lot."""
    sublot = job.sublot
    guessed = sublot.guessed
    _reinstate_withdrawn(context, station, job, count.pieces - _unreported(job))
    produced = actions.produce(
        context.plant, context.state, station, job, context.at, count.good, count.scrap
    )
    if count.only_scrap and count.scrap < sublot.left:
        produced = replace(produced, worked=0.0)  # The run goes on, and books its minutes later.
    produced = replace(
        produced, reason=count.reason or "", reported=True, only_scrap=count.only_scrap
    )
    if job.id in context.state.station(station).working:
        timing.time_sublot(context, job, produced)
    timing.time_stay(context, job, produced)
    if sublot.away:
        context.request_replan(f"{job.id} came back")
    context.expect_machine_count(station, "good", -guessed)  # The report replaces the guess.
    context.emit(produced)
    if guessed:
        context.clear_alert("missing_report", station)
    if count.scrap or guessed or any(feeder.sublot.left for feeder in job.feeders()):
        recounts.enter(context, counts.draft_of(job.lot), reported=job)
        context.request_replan(f"the counts of {job.lot.order} changed its later steps")
    if not sublot.left:
        production.clear_waiting_alerts(context, job)
    is_order_through = context.state.orders[job.lot.order].complete
    if is_order_through and station in context.plant.unattended and not context.state.shifts:
        # No other report may come before the morning to bring the forecast up to date.
        context.request_replan(f"{job.lot.order} was finished outside the shifts")


def _reinstate_withdrawn(
    context: HandlerContext, station: str, job: SublotJob, pieces: int
) -> None:
    """Put back so many pieces that a correction had withdrawn, because they were made."""
    if pieces <= 0:
        return
    draft = counts.draft_of(job.lot)
    recounts.in_draft(draft, job).withdrawn -= pieces
    recounts.enter(context, draft, reported=job)
    text = f"{station} made {pieces} pieces of {job.id} that a correction had withdrawn"
    context.raise_alert("surplus", job.lot.order, text)


def _give_back_if_starved(
    context: HandlerContext, station: str, job: SublotJob, not_here: int
) -> None:
    """Free the station if all that is left of its sublot is still at the step before."""
    if 0 < job.sublot.left <= not_here and job.id in context.state.station(station).working:
        context.emit_all(actions.give_back(context.plant, context.state, station, context.at))
        context.request_replan(f"{job.id} waits for the rest of its pieces")
