"""A change of one sublot's counts, carried through to the rest of its lot.

Scrap leaves fewer pieces for later steps, and a count at a later step means that the pieces have
passed the earlier ones. `twin.flows.queued.counts` does that arithmetic on a copy of the lot, a
draft. A handler changes counts in three steps:

1. `counts.draft_of(lot)` makes the draft.
2. The handler sets counts on `in_draft(draft, job)`.
3. `enter(context, draft)` settles the draft and emits its differences from the lot as one event.
   It also raises the alerts, and tells the stations whose current job has changed.
"""

from daemon.context import HandlerContext
from twin.flows.queued import actions, counts, lots
from twin.protocol.notices import CorrectedNotice, WithdrawnNotice
from twin.state import events as ev
from twin.state.model import Lot, Sublot, lot_key
from twin.state.sublots import SublotJob


def on_floor(context: HandlerContext, job: SublotJob) -> SublotJob:
    """The same sublot in the state's own lot, which is opened, or opened again, if need be."""
    state = context.state
    lot = job.lot
    key = lot_key(lot.order, lot.serial)
    if key not in state.lots:
        if lot.serial < state.orders[lot.order].serial:
            context.emit(ev.LotReopened(context.at, lot.order, lot.serial))
        else:
            context.emit_all(actions.open_lot(state, lot, context.at))
    return job._replace(lot=state.lots[key])


def in_draft(draft: Lot, job: SublotJob) -> Sublot:
    """The job's sublot in a draft of its lot."""
    return job._replace(lot=draft).sublot


def enter(
    context: HandlerContext, draft: Lot, reported: SublotJob | None = None, reason: str = ""
) -> None:
    """Settle a draft of a lot on the floor, and make it the lot.

    A station whose current job gets another quantity is told. That is left out for the job that
    was `reported`, because the reply says it. `reason` is that of any further scrap.
    """
    lot = context.state.lots[lot_key(draft.order, draft.serial)]
    unsettled = counts.draft_of(draft)
    counts.settle(draft)
    changes = counts.differences(lot, draft)
    earned = 0.0
    for new in changes:
        job = SublotJob(lot, new.step, new.number)
        _warn_if_lowered(context, job, in_draft(unsettled, job), new)
        _note_guessed(context, job, new)
        if job.sublot.is_at_station and new.left != job.sublot.left:
            if not new.left:
                _end_current_job(context, job)
            if reported is None or reported.id != job.id:
                _tell_station(context, job, new)
        if new.step == len(lot.steps):
            earned += (new.good - job.sublot.good) * lots.earned_by_a_piece(context.plant, lot)
    if changes:
        context.emit(ev.Recounted(context.at, lot.order, lot.serial, changes, earned, reason))


def _warn_if_lowered(
    context: HandlerContext, job: SublotJob, unsettled: Sublot, new: ev.SublotCounts
) -> None:
    """Raise an alert if settling has overruled a count that someone gave."""
    counted = unsettled.good + unsettled.scrap
    possible = new.good + new.scrap
    if possible < counted:
        text = (
            f"{job.id} had counted {counted} pieces, but only {possible} can have reached it."
            " Its count is lowered; check it"
        )
        context.raise_alert("count_lowered", job.id, text)


def _note_guessed(context: HandlerContext, job: SublotJob, new: ev.SublotCounts) -> None:
    """Expect the machine to count newly guessed pieces, and raise an alert about them."""
    more_guessed = new.guessed - job.sublot.guessed
    station = job.sublot.counted_at
    context.expect_machine_count(station, "good", more_guessed)
    if more_guessed > 0:
        where = f" at {station}" if station else ""
        text = (
            f"{job.id} was not reported finished{where}, but a later step was reported."
            f" {new.guessed} pieces are guessed to be through it, until it is reported"
        )
        context.raise_alert("missing_report", station or job.id, text)


def _end_current_job(context: HandlerContext, job: SublotJob) -> None:
    """Book the station's time on a sublot that is about to have no pieces left."""
    station = job.sublot.station or ""
    if job.sublot.away:
        return
    context.emit(actions.book_progress(context.plant, context.state, station, context.at))
    if job.sublot.phase == "assigned":
        context.emit_all(actions.finish_setup(context.plant, context.state, station, context.at))


def _tell_station(context: HandlerContext, job: SublotJob, new: ev.SublotCounts) -> None:
    station = job.sublot.station or ""
    if new.left:
        context.notify_station_and_tenders(station, CorrectedNotice(job.id, quantity=new.left))
    else:
        reason = "its pieces have gone on" if new.guessed else "it has no pieces left"
        context.notify_station_and_tenders(station, WithdrawnNotice(job.id, reason))
