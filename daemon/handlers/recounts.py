"""A lot's counts are changed in a draft, settled, and entered with all that follows from them."""

from daemon.desk import Desk
from twin import events as ev
from twin.queued import counts, lots, moves
from twin.queued.lots import Work
from twin.state import Lot, Sublot, lot_key


def on_floor(desk: Desk, lot: Lot) -> Lot:
    """The lot as the state has it, after it has been opened, or opened again, if need be."""
    key = lot_key(lot.order, lot.serial)
    if key not in desk.state.lots:
        if lot.serial < desk.state.orders[lot.order].serial:
            desk.emit(ev.LotReopened(desk.at, lot.order, lot.serial))
        else:
            desk.emit_all(moves.open_lot(desk.state, Work(lot, 1, 1), desk.at))
    return desk.state.lots[key]


def in_draft(draft: Lot, work: Work) -> Sublot:
    return work._replace(lot=draft).sublot


def enter(desk: Desk, draft: Lot, about: Work | None = None) -> None:
    """Settle a draft of a lot on the floor, and make it the lot.

    Whoever holds a sublot whose quantity changes is told, unless the report was `about` it.
    """
    lot = desk.state.lots[lot_key(draft.order, draft.serial)]
    wanted = counts.draft_of(draft)
    counts.settle(draft)
    changes = counts.differences(lot, draft)
    earned = 0.0
    for new in changes:
        work = Work(lot, new.step, new.number)
        _flag_lowered(desk, work, in_draft(wanted, work), new)
        _note_guess(desk, work, new)
        if work.sublot.is_held and new.left != work.sublot.left:
            _tell_holder(desk, work, new, quietly=about is not None and about.id == work.id)
        if new.step == len(lot.steps):
            earned += (new.good - work.sublot.good) * desk.plant.standard_minutes[lot.product]
    if changes:
        desk.emit(ev.Recounted(desk.at, lot.order, lot.serial, changes, earned))


def _flag_lowered(desk: Desk, work: Work, wanted: Sublot, new: ev.SublotCounts) -> None:
    before, after = wanted.good + wanted.scrap, new.good + new.scrap
    if after < before:
        text = (
            f"{work.id} had counted {before} pieces, but only {after} can have reached it."
            " Its count is lowered; check it"
        )
        desk.flag("count_lowered", work.id, text)


def _note_guess(desk: Desk, work: Work, new: ev.SublotCounts) -> None:
    more, station = new.guessed - work.sublot.guessed, work.sublot.counted_at
    desk.owe(station, "good", more)
    if more > 0:
        where = f" at {station}" if station else ""
        text = (
            f"{work.id} was not reported finished{where}, but a later step was reported."
            f" {new.guessed} pieces are guessed to be through it, until it is reported"
        )
        desk.flag("missing_report", station or work.id, text)


def _tell_holder(desk: Desk, work: Work, new: ev.SublotCounts, quietly: bool) -> None:
    station = work.sublot.station or ""
    if new.left:
        if not quietly:
            desk.tell_station(station, "corrected", job=work.id, quantity=new.left)
        return
    desk.emit(moves.book(desk.plant, desk.state, station, desk.at))
    if work.sublot.phase == "assigned":
        desk.emit_all(moves.finish_setup(desk.plant, desk.state, station, desk.at))
    if not quietly:
        reason = "its pieces have gone on" if new.guessed else "it has no pieces left"
        desk.tell_station(station, "withdrawn", job=work.id, reason=reason)


def closed_work(desk: Desk, job: str) -> Work | None:
    """The sublot of a lot that has left the floor."""
    parts = lots.parse_job(job)
    if parts is None or parts[0] not in desk.state.orders:
        return None
    order, serial, step, number = parts
    for lot in desk.state.orders[order].closed_lots:
        if lot.serial == serial and step <= len(lot.steps) and number <= len(lot.steps[step - 1]):
            return Work(lot, step, number)
    return None
