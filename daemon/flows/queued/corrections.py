"""Corrections in a queued plant: which sublot a wrong count lies in, and where its pieces go."""

from daemon.context import HandlerContext
from daemon.flows.queued import recounts
from daemon.handlers import write_offs
from twin.flows.queued import counts
from twin.protocol.requests import Refusal
from twin.state.model import Order, State, Sublot
from twin.state.sublots import SublotJob


def set_counts(
    context: HandlerContext, work: SublotJob, good: int | None, scrap: int | None
) -> SublotJob:
    """Give a sublot these counts. With no `good`, the good pieces follow from the scrap."""
    sublot = work.sublot
    scrap = sublot.scrap if scrap is None else scrap
    good = _good_with(sublot, scrap) if good is None else good
    pieces = sublot.left + sublot.guessed + sublot.withdrawn + sublot.good + sublot.scrap
    if good + scrap > pieces:
        raise Refusal("too_many", f"{work.id} has {pieces} pieces, not {good + scrap}")
    work = work._replace(lot=recounts.on_floor(context, work.lot))
    draft = counts.draft_of(work.lot)
    corrected = recounts.in_draft(draft, work)
    corrected.presumed = corrected.presumed and good == corrected.good
    corrected.good, corrected.scrap = good, scrap
    recounts.enter(context, draft)
    return work


def _good_with(sublot: Sublot, scrap: int) -> int:
    """Where the report was that all the rest is good, what is no scrap is good.

    Otherwise the pieces that are no scrap have yet to be reported.
    """
    reported = sublot.good + sublot.scrap
    if sublot.phase == "done" and not sublot.cut_short and not sublot.guessed:
        return max(reported - scrap, 0)
    return min(sublot.good, max(reported + sublot.left + sublot.guessed - scrap, 0))


def _reported(state: State, order: Order) -> list[SublotJob]:
    """The order's sublots that have counts, the one that was reported last first."""
    works = [
        SublotJob(lot, step, number)
        for lot in (*order.closed_lots, *write_offs.lots_on_floor(state, order))
        for step, sublots in enumerate(lot.steps, 1)
        for number, sublot in enumerate(sublots, 1)
        if sublot.good or sublot.scrap
    ]
    return sorted(works, key=lambda work: (work.sublot.ended, work.step), reverse=True)


def _is_last(work: SublotJob) -> bool:
    return work.step == len(work.lot.steps)


def movable(state: State, order: Order) -> int:
    """Running pieces that may turn out to be finished, or to be needed no more."""
    partly_reported = sum(work.sublot.left for work in _reported(state, order) if _is_last(work))
    make_up = (lot for lot in write_offs.lots_on_floor(state, order) if lot.serial)
    return partly_reported + sum(sublot.left for lot in make_up for sublot in lot.steps[0])


def correct_totals(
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
    if finished is not None and finished < order.finished:
        _lower_finished(context, order, finished)
    if finished is not None and finished > order.finished:
        _raise_finished(context, order, finished)


def _lower_finished(context: HandlerContext, order: Order, finished: int) -> list[SublotJob]:
    """Pieces that were wrongly called good wait at the last step again.

    Those that no sublot has counted, such as pieces that were found, are given up first.
    """
    works = [work for work in _reported(context.state, order) if _is_last(work)]
    too_many = sum(work.sublot.good for work in works) - finished
    reopened = []
    for work in works:
        if (taken := min(too_many, work.sublot.good)) > 0:
            reopened.append(set_counts(context, work, work.sublot.good - taken, None))
            too_many -= taken
    return reopened


def _raise_finished(context: HandlerContext, order: Order, finished: int) -> None:
    for work in _reported(context.state, order):
        if _is_last(work) and (taken := min(finished - order.finished, work.sublot.left)) > 0:
            set_counts(context, work, work.sublot.good + taken, None)


def _lower_scrap(context: HandlerContext, order: Order, scrapped: int) -> None:
    """The wrong entry is the latest that is large enough; failing that, the largest ones."""
    too_many = order.scrapped - scrapped
    works = _reported(context.state, order)
    for work in sorted(works, key=lambda work: -min(work.sublot.scrap, too_many)):
        if (taken := min(order.scrapped - scrapped, work.sublot.scrap)) > 0:
            set_counts(context, work, None, work.sublot.scrap - taken)


def _raise_scrap(
    context: HandlerContext, order: Order, scrapped: int, reopened: list[SublotJob]
) -> None:
    """The scrap is taken from pieces that were wrongly called good, else at the latest entry of
    scrap, else from the pieces that were reported last and are still on the floor."""
    for work in reopened:
        if (taken := min(scrapped - order.scrapped, work.sublot.left)) > 0:
            set_counts(context, work, work.sublot.good, work.sublot.scrap + taken)
    works = _reported(context.state, order)
    with_scrap = [work for work in works if work.sublot.scrap]
    on_the_way = [work for work in works if work.lot.running and not _is_last(work)]
    for work in (with_scrap or on_the_way)[:1]:
        sublot = work.sublot
        if (
            taken := min(scrapped - order.scrapped, sublot.left + sublot.guessed + sublot.good)
        ) > 0:
            set_counts(context, work, None, sublot.scrap + taken)


def withdraw_surplus(context: HandlerContext, order: Order) -> None:
    """Take out the pieces that the order no longer needs, the least advanced first."""
    lots = write_offs.lots_on_floor(context.state, order)
    places = [(step, lot) for lot in reversed(lots) for step in range(len(lot.steps))]
    for step, lot in sorted(places, key=lambda place: place[0]):
        surplus = order.finished + order.running - order.terms.quantity
        if surplus <= 0:
            return
        draft = counts.draft_of(lot)
        for sublot in reversed(draft.steps[step]):
            taken = min(surplus, sublot.left)
            sublot.withdrawn += taken
            surplus -= taken
            if taken and step:
                text = f"After a correction {order.id} has more pieces than it needs"
                context.raise_alert(
                    "surplus", order.id, f"{text}; the least advanced are written off"
                )
        recounts.enter(context, draft)
