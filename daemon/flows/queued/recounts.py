"""A lot's counts are changed in a draft, settled, and entered with all that follows from them."""

from daemon.context import HandlerContext
from twin.flows.queued import actions, counts
from twin.state import events as ev
from twin.state.model import Lot, Sublot, lot_key
from twin.state.sublots import SublotJob, parse_job


def on_floor(context: HandlerContext, lot: Lot) -> Lot:
    """The lot as the state has it, after it has been opened, or opened again, if need be."""
    key = lot_key(lot.order, lot.serial)
    if key not in context.state.lots:
        if lot.serial < context.state.orders[lot.order].serial:
            context.emit(ev.LotReopened(context.at, lot.order, lot.serial))
        else:
            context.emit_all(actions.open_lot(context.state, SublotJob(lot, 1, 1), context.at))
    return context.state.lots[key]


def in_draft(draft: Lot, work: SublotJob) -> Sublot:
    return work._replace(lot=draft).sublot


def enter(context: HandlerContext, draft: Lot, about: SublotJob | None = None) -> None:
    """Settle a draft of a lot on the floor, and make it the lot.

    Whoever holds a sublot whose quantity changes is told, unless the report was `about` it.
    """
    lot = context.state.lots[lot_key(draft.order, draft.serial)]
    wanted = counts.draft_of(draft)
    counts.settle(draft)
    changes = counts.differences(lot, draft)
    earned = 0.0
    for new in changes:
        work = SublotJob(lot, new.step, new.number)
        _flag_lowered(context, work, in_draft(wanted, work), new)
        _note_guess(context, work, new)
        if work.sublot.is_at_station and new.left != work.sublot.left:
            _tell_holder(context, work, new, quietly=about is not None and about.id == work.id)
        if new.step == len(lot.steps):
            earned += (new.good - work.sublot.good) * context.plant.standard_minutes[lot.product]
    if changes:
        context.emit(ev.Recounted(context.at, lot.order, lot.serial, changes, earned))


def _flag_lowered(
    context: HandlerContext, work: SublotJob, wanted: Sublot, new: ev.SublotCounts
) -> None:
    before, after = wanted.good + wanted.scrap, new.good + new.scrap
    if after < before:
        text = (
            f"{work.id} had counted {before} pieces, but only {after} can have reached it."
            " Its count is lowered; check it"
        )
        context.raise_alert("count_lowered", work.id, text)


def _note_guess(context: HandlerContext, work: SublotJob, new: ev.SublotCounts) -> None:
    more, station = new.guessed - work.sublot.guessed, work.sublot.counted_at
    context.expect_machine_count(station, "good", more)
    if more > 0:
        where = f" at {station}" if station else ""
        text = (
            f"{work.id} was not reported finished{where}, but a later step was reported."
            f" {new.guessed} pieces are guessed to be through it, until it is reported"
        )
        context.raise_alert("missing_report", station or work.id, text)


def _tell_holder(
    context: HandlerContext, work: SublotJob, new: ev.SublotCounts, quietly: bool
) -> None:
    station = work.sublot.station or ""
    if new.left:
        if not quietly:
            context.tell_station(station, "corrected", job=work.id, quantity=new.left)
        return
    context.emit(actions.book_progress(context.plant, context.state, station, context.at))
    if work.sublot.phase == "assigned":
        context.emit_all(actions.finish_setup(context.plant, context.state, station, context.at))
    if not quietly:
        reason = "its pieces have gone on" if new.guessed else "it has no pieces left"
        context.tell_station(station, "withdrawn", job=work.id, reason=reason)


def closed_work(context: HandlerContext, job: str) -> SublotJob | None:
    """The sublot of a lot that has left the floor."""
    parts = parse_job(job)
    if parts is None or parts[0] not in context.state.orders:
        return None
    order, serial, step, number = parts
    for lot in context.state.orders[order].closed_lots:
        if lot.serial == serial and step <= len(lot.steps) and number <= len(lot.steps[step - 1]):
            return SublotJob(lot, step, number)
    return None
