"""Corrections in a queued plant: which sublot a wrong count lies in, and where its pieces go.

The correction of a job names the sublot. The correction of an order gives only totals, so the
difference is put into the sublots whose reports are the likeliest to be wrong. Either way the
sublot gets new counts, and `recounts` works out what that means for the rest of its lot.
"""

from daemon.context import HandlerContext
from daemon.flows.queued import recounts
from daemon.flows.queued.production import check_is_own_step, reported_job
from daemon.handlers import corrections
from daemon.handlers.write_offs import lots_on_floor
from twin.floor.allowances import most_pieces
from twin.flows.queued import counts, lots
from twin.protocol.replies.supervision import OrderCountsReply, SublotCountsReply
from twin.protocol.requests import Correct, Refusal
from twin.state.model import Lot, Order, State, Sublot
from twin.state.sublots import SublotJob


def correct(context: HandlerContext, message: Correct) -> SublotCountsReply | OrderCountsReply:
    """Correct the counts of a sublot, or the totals of an order."""
    if message.job and corrections.has_counts(message) and not message.order:
        return _correct_sublot(context, message, message.job)
    return _correct_totals(context, message)


def _correct_sublot(context: HandlerContext, message: Correct, job_id: str) -> SublotCountsReply:
    job = reported_job(context, job_id)
    if job is None:
        raise Refusal("too_late", f"the lot of {job_id} is no longer kept; correct its order")
    check_is_own_step(job)
    order = context.state.orders[job.lot.order]
    job = _set_counts(context, job, good=message.finished, scrap=message.scrapped)
    corrections.record(context, order, message.reason)
    _withdraw_surplus(context, order)
    return SublotCountsReply(job=job_id, finished=job.sublot.good, scrapped=job.sublot.scrap)


def _correct_totals(context: HandlerContext, message: Correct) -> OrderCountsReply:
    correction = corrections.read_totals(context, message, job_needs="finished or scrapped")
    order = correction.order
    spare = _spare_pieces(context.state, order) + correction.less_scrap
    corrections.check_room(correction, spare)
    _spread_over_sublots(context, order, message.finished, message.scrapped)
    corrections.enter_totals(context, message, order)
    _withdraw_surplus(context, order)
    return OrderCountsReply(order=order.id, finished=order.finished, scrapped=order.scrapped)


def _spare_pieces(state: State, order: Order) -> int:
    """Running pieces that may turn out to be finished, or to be needed no more."""
    partly_reported = sum(job.sublot.left for job in _reported_at_last_step(state, order))
    later_lots = [lot for lot in lots_on_floor(state, order) if lot.is_make_up]
    at_first_step = sum(sublot.left for lot in later_lots for sublot in lot.steps[0])
    return partly_reported + at_first_step


# One sublot.


def _set_counts(
    context: HandlerContext, job: SublotJob, *, good: int | None = None, scrap: int | None = None
) -> SublotJob:
    """Give a sublot these counts, and return it as a job of a lot on the floor.

    With no `scrap`, the scrap stays. With no `good`, the good pieces follow from the scrap.
    """
    sublot = job.sublot
    if scrap is None:
        scrap = sublot.scrap
    if good is None:
        good = _good_beside(sublot, scrap)
    pieces = sublot.left + sublot.guessed + sublot.withdrawn + sublot.good + sublot.scrap
    if good + scrap > pieces:
        raise Refusal("too_many", f"{job.id} has {pieces} pieces, not {good + scrap}")
    job = recounts.on_floor(context, job)
    draft = counts.draft_of(job.lot)
    corrected = recounts.in_draft(draft, job)
    if good != corrected.good:
        corrected.presumed = False
    corrected.good = good
    corrected.scrap = scrap
    recounts.enter(context, draft)
    return job


def _good_beside(sublot: Sublot, scrap: int) -> int:
    """The sublot's good pieces if it has this much scrap.

    Where the report was that all the rest is good, what is no scrap is good. Otherwise the pieces
    that are no scrap have yet to be reported.
    """
    reported = sublot.good + sublot.scrap
    if sublot.phase == "done" and not sublot.cut_short and not sublot.guessed:
        return max(reported - scrap, 0)
    not_scrap = max(reported + sublot.left + sublot.guessed - scrap, 0)
    return min(sublot.good, not_scrap)


# An order's totals.


def _spread_over_sublots(
    context: HandlerContext, order: Order, finished: int | None, scrapped: int | None
) -> None:
    """Bring the order's totals as near to these as the counts of its sublots allow."""
    reopened = []
    if finished is not None and finished < order.finished:
        reopened = _lower_finished(context, order, finished)
    if scrapped is not None and scrapped < order.scrapped:
        _lower_scrap(context, order, scrapped)
    if scrapped is not None and scrapped > order.scrapped:
        _raise_scrap(context, order, scrapped, reopened)
    # Other scrap at the last step means other good pieces there, so these are looked at again.
    if finished is not None and finished < order.finished:
        _lower_finished(context, order, finished)
    if finished is not None and finished > order.finished:
        _raise_finished(context, order, finished)


def _reported(state: State, order: Order) -> list[SublotJob]:
    """The order's sublots that have counts, the one that was reported last first."""
    jobs = [
        SublotJob(lot, step, number)
        for lot in order.closed_lots + lots_on_floor(state, order)
        for step, sublots in enumerate(lot.steps, 1)
        for number, sublot in enumerate(sublots, 1)
        if (sublot.good or sublot.scrap) and step > lot.passed
    ]
    return sorted(jobs, key=lambda job: (job.sublot.ended, job.step), reverse=True)


def _reported_at_last_step(state: State, order: Order) -> list[SublotJob]:
    return [job for job in _reported(state, order) if _is_at_last_step(job)]


def _is_at_last_step(job: SublotJob) -> bool:
    return job.is_last_step


def _lower_finished(context: HandlerContext, order: Order, finished: int) -> list[SublotJob]:
    """Have pieces that were wrongly called good wait at the last step again. Return their jobs.

    Those that no sublot has counted, such as pieces that were found, are given up first.
    """
    jobs = _reported_at_last_step(context.state, order)
    too_many = sum(job.sublot.good for job in jobs) - finished
    reopened = []
    for job in jobs:
        pieces = min(too_many, job.sublot.good)
        if pieces > 0:
            reopened.append(_set_counts(context, job, good=job.sublot.good - pieces))
            too_many -= pieces
    return reopened


def _raise_finished(context: HandlerContext, order: Order, finished: int) -> None:
    """Count more good pieces in sublots of the last step that are reported in part."""
    for job in _reported_at_last_step(context.state, order):
        pieces = min(finished - order.finished, job.sublot.left)
        if pieces > 0:
            _set_counts(context, job, good=job.sublot.good + pieces)


def _lower_scrap(context: HandlerContext, order: Order, scrapped: int) -> None:
    """Take scrap out of the latest entry that is large enough; failing that, out of the largest."""
    too_many = order.scrapped - scrapped
    jobs = _reported(context.state, order)
    for job in sorted(jobs, key=lambda job: -min(job.sublot.scrap, too_many)):
        pieces = min(order.scrapped - scrapped, job.sublot.scrap)
        if pieces > 0:
            _set_counts(context, job, scrap=job.sublot.scrap - pieces)


def _raise_scrap(
    context: HandlerContext, order: Order, scrapped: int, reopened: list[SublotJob]
) -> None:
    """Find pieces that can be the further scrap.

    First come those that were wrongly called good, which wait in the `reopened` jobs. The rest go
    to the latest entry of scrap, or else to the latest report of pieces that are still under way.
    """
    for job in reopened:
        pieces = min(scrapped - order.scrapped, job.sublot.left)
        if pieces > 0:
            _set_counts(context, job, good=job.sublot.good, scrap=job.sublot.scrap + pieces)

    jobs = _reported(context.state, order)
    with_scrap = [job for job in jobs if job.sublot.scrap]
    under_way = [job for job in jobs if job.lot.running and not _is_at_last_step(job)]
    candidates = with_scrap or under_way
    if not candidates:
        return
    latest = candidates[0]
    not_scrap = latest.sublot.left + latest.sublot.guessed + latest.sublot.good
    pieces = min(scrapped - order.scrapped, not_scrap)
    if pieces > 0:
        _set_counts(context, latest, scrap=latest.sublot.scrap + pieces)


def _withdraw_surplus(context: HandlerContext, order: Order) -> None:
    """Take out the pieces that the order no longer needs, the least advanced first.

    Where yields or an overrun allow more pieces than were ordered, only make-up lots give way.
    """
    plant = context.plant
    newest_first = lots_on_floor(context.state, order)[::-1]
    if most_pieces(plant, order) > order.terms.quantity:
        newest_first = [lot for lot in newest_first if lot.is_make_up]
    places = [(index, lot) for lot in newest_first for index in range(len(lot.steps))]
    for step_index, lot in sorted(places, key=lambda place: place[0]):
        # With yields, a piece fewer at an early step is less than a piece fewer at the end.
        while any(sublot.left for sublot in lot.steps[step_index]):
            surplus = -lots.good_pieces_lacking(plant, context.state, order)
            if surplus <= 0:
                return
            _withdraw(context, lot, step_index, surplus)


def _withdraw(context: HandlerContext, lot: Lot, step_index: int, surplus: int) -> None:
    draft = counts.draft_of(lot)
    for sublot in reversed(draft.steps[step_index]):
        pieces = min(surplus, sublot.left)
        sublot.withdrawn += pieces
        surplus -= pieces
        # Before the first step no work is lost, so nobody needs to know.
        if pieces and step_index > 0:
            text = (
                f"After a correction {lot.order} has more pieces than it needs;"
                " the least advanced are written off"
            )
            context.raise_alert("surplus", lot.order, text)
    recounts.enter(context, draft)
