"""Some pieces of a sublot leave their lot: for rework, or for quarantine until a disposition.

They become `moved` in their sublot, and the rest of the lot goes on without them. Pieces for rework
are a further lot of the order, whose earlier steps count as passed. Pieces in quarantine are in no
lot. When they turn out good they go back into theirs, unless that has gone on; then they too follow
as a lot of their own.

Pieces of a sublot that has begun count as `made`: they are through its step. Those of a sublot that
has not are taken out before the step.
"""

from typing import NamedTuple

from daemon.context import HandlerContext
from daemon.flows.queued import dispositions, output, production, recounts
from daemon.handlers import corrections
from daemon.handlers.orders import check_has_routing
from twin.flows.queued import actions, counts, lots
from twin.plant.routings import Routing
from twin.protocol.replies.sublots import DispositionReply, QuarantineReply, ReworkReply
from twin.protocol.requests import Disposition, Quarantine, Refusal, Rework
from twin.protocol.wording import pieces_in_words
from twin.state import events as ev
from twin.state.model import Lot, Order
from twin.state.records.orders import Quarantined
from twin.state.sublots import SublotJob, jobs_at, kept_job, parse_job

BY_DISPOSITION = "quarantine"
"""The reason that is stored with a disposition's counts, if nobody gave one."""


def rework(context: HandlerContext, message: Rework) -> ReworkReply:
    """Send pieces of a sublot back to its own step or to an earlier one."""
    job = _job_meant(context, message.job)
    order = context.state.orders[job.lot.order]
    position = _position_for_rework(_routing(context, order), message.step, job.step)
    station = job.sublot.counted_at
    job, _ = _take_out(context, job, message.quantity)
    first = _split_off(context, order, message.quantity, position - 1, station, rework=True)
    return ReworkReply(
        job=job.id, step=message.step, rework_job=first.id, remaining=job.sublot.left
    )


def quarantine(context: HandlerContext, message: Quarantine) -> QuarantineReply:
    """Set pieces of a sublot aside until a supervisor decides. Nothing replaces them meanwhile."""
    job = _job_meant(context, message.job)
    job, made = _take_out(context, job, message.quantity)
    order = context.state.orders[job.lot.order]
    station = job.sublot.counted_at if made else None
    reason = message.reason or ""
    context.emit(
        ev.QuarantineBegan(context.at, order.id, job.id, message.quantity, reason, made, station)
    )
    _show_alert(context, order, job.id)
    context.request_replan(f"pieces of {job.id} are in quarantine")
    return QuarantineReply(
        job=job.id, quarantined=_quarantined(order, job.id), remaining=job.sublot.left
    )


def disposition(context: HandlerContext, message: Disposition) -> DispositionReply:
    """Make quarantined pieces good, rework or scrap: all, or so many of the oldest."""
    order, entries = dispositions.entries_meant(context, message)
    decisions = dispositions.decisions_meant(message, entries)
    for entry, outcome, _ in decisions:
        if outcome != "scrap":
            routing = _routing(context, order)
            if outcome == "rework" and message.step:
                _position_for_rework(routing, message.step, _step_of(entry.job))

    firsts = [_carry_out(context, order, decision, message) for decision in decisions]
    for job_id in dict.fromkeys(decision.entry.job for decision in decisions):
        _show_alert(context, order, job_id)
        context.request_replan(f"pieces of {job_id} have left quarantine")
    outcomes = {decision.outcome for decision in decisions}
    quantity = sum(decision.pieces for decision in decisions)
    return DispositionReply(
        job=entries[0].job,
        outcome=decisions[0].outcome if len(outcomes) == 1 else "mixed",
        quantity=quantity,
        quarantined=sum(entry.pieces for entry in entries) - quantity,
        new_jobs=[first.id for first in firsts if first],
    )


# Finding and checking what a message names.


def _job_meant(context: HandlerContext, job_id: str) -> SublotJob:
    job = production.reported_job(context, job_id)
    if job is None:
        raise Refusal("too_late", f"the lot of {job_id} is no longer kept; correct its order")
    _routing(context, context.state.orders[job.lot.order])
    production.check_is_own_step(job)
    production.check_feeders_have_run(job)
    return job


def _routing(context: HandlerContext, order: Order) -> Routing:
    """The order's routing, or a refusal if that has left the tables."""
    check_has_routing(context.plant, order.terms.product, order.id)
    return context.plant.routing(order.terms.product, order.id)


def _position_for_rework(routing: Routing, wanted: int, reached: int) -> int:
    """The position of the step `wanted`, or a refusal unless it is at most the one `reached`."""
    numbers = [step.number for step in routing if step.number <= reached]
    if wanted not in numbers:
        text = f"these pieces can go back to step {' or '.join(map(str, numbers))}, not to {wanted}"
        raise Refusal("wrong_step", text)
    return numbers.index(wanted) + 1


def _step_of(job_id: str) -> int:
    parts = parse_job(job_id)
    assert parts is not None
    return parts.step


def _quarantined(order: Order, job_id: str) -> int:
    return sum(entry.pieces for entry in order.quarantine if entry.job == job_id)


def _show_alert(context: HandlerContext, order: Order, job_id: str) -> None:
    pieces = _quarantined(order, job_id)
    if not pieces:
        context.clear_alert("quarantine", job_id)
        return
    reasons = (entry.reason for entry in order.quarantine if entry.job == job_id and entry.reason)
    why = ", ".join(dict.fromkeys(reasons))
    text = f"{job_id} has {pieces_in_words(pieces)} in quarantine" + (f" ({why})" if why else "")
    context.raise_alert("quarantine", job_id, f"{text}. A disposition is needed")


# Taking pieces out of their lot.


class _Taken(NamedTuple):
    job: SublotJob
    """The sublot, in its lot on the floor."""
    made: bool


def _take_out(context: HandlerContext, job: SublotJob, pieces: int) -> _Taken:
    """Move pieces out of the sublot, or refuse if it does not have them any more, or not yet."""
    sublot = job.sublot
    unreported = sublot.left + sublot.guessed - output.pieces_not_here(context, job)
    if sublot.phase in ("working", "done"):
        made = True
        from_good = max(pieces - unreported, 0)
        most = unreported + sublot.good
    else:  # Whatever it has left is not made.
        made = pieces <= sublot.good
        from_good = pieces if made else 0
        most = max(unreported, sublot.good)
    if pieces > most:
        raise Refusal("too_many", f"{job.id} has {most} pieces, not {pieces}")

    draft = counts.draft_of(job.lot)
    recounts.in_draft(draft, job).good -= from_good
    recounts.in_draft(draft, job).moved += pieces
    _check_not_gone_on(job, draft)

    job = recounts.on_floor(context, job)
    if sublot.phase == "working" and not sublot.away:
        # The station's time is no longer that of the pieces which it will report.
        name = sublot.station or ""
        paused = context.state.station(name).paused
        context.emit(actions.book_progress(context.plant, context.state, name, context.at, paused))
    recounts.enter(context, draft)
    return _Taken(job, made)


def _check_not_gone_on(job: SublotJob, draft: Lot) -> None:
    """Refuse pieces that a later step has counted."""
    settled = counts.draft_of(draft)
    counts.settle(settled)
    keeps_all = recounts.in_draft(settled, job).moved == recounts.in_draft(draft, job).moved
    later = [
        each
        for position in range(job.position + 1, len(draft.steps) + 1)
        for each in jobs_at(job.lot, position)
        if _counted(each)
    ]
    lowered = [each for each in later if _counted(each._replace(lot=settled)) < _counted(each)]
    if lowered or not keeps_all:
        furthest = (lowered or later)[-1]
        raise Refusal("too_late", f"these pieces have gone on to {furthest.id}; name that job")


def _counted(job: SublotJob) -> int:
    return job.sublot.good + job.sublot.scrap + job.sublot.moved


def _split_off(
    context: HandlerContext,
    order: Order,
    pieces: int,
    passed: int,
    station: str | None,
    *,
    rework: bool = False,
    made: bool = False,
    free_at: float = 0.0,
) -> SublotJob:
    """Open a lot of pieces that have `passed` so many steps. Returns its first job."""
    blank = lots.unopened_lot(context.plant, order, pieces)
    event = ev.LotSplitOff(
        at=context.at,
        order=order.id,
        quantity=pieces,
        sizes=blank.sizes,
        numbers=blank.numbers,
        passed=passed,
        station=station if station in context.plant.stations else None,
        free_at=max(free_at, context.at),
        rework=rework,
        made=made,
    )
    context.emit(event)
    first = SublotJob(blank, passed + 1, 1)
    context.request_replan(f"{first.id} was split off")
    return first


# The three outcomes of a disposition.


def _carry_out(
    context: HandlerContext, order: Order, decision: dispositions.Decision, message: Disposition
) -> SublotJob | None:
    """Returns the pieces' first job, if they get a lot of their own."""
    entry, outcome, pieces = decision
    # Decisions come oldest first, so this one is about the first entry that its job still has.
    index = [each.job for each in order.quarantine].index(entry.job)
    reason = message.reason or entry.reason
    context.emit(ev.Disposed(context.at, order.id, index, pieces, outcome, context.sender, reason))
    if outcome == "scrap":
        _scrap(context, order, entry, pieces, reason)
        return None
    if outcome == "rework":
        return _send_back(context, order, entry, pieces, message.step)
    return _release(context, order, entry, pieces)


def _scrap(
    context: HandlerContext, order: Order, entry: Quarantined, pieces: int, reason: str
) -> None:
    job = kept_job(context.state, entry.job)
    if job is None:
        corrections.record(context, order, reason, more_scrap=pieces)
        return
    draft = counts.draft_of(recounts.on_floor(context, job).lot)
    recounts.in_draft(draft, job).moved -= pieces
    recounts.in_draft(draft, job).scrap += pieces
    recounts.enter(context, draft, reason=reason or BY_DISPOSITION)


def _send_back(
    context: HandlerContext, order: Order, entry: Quarantined, pieces: int, step: int | None
) -> SublotJob:
    """With no `step`, the pieces go back to the last one that they have been through."""
    routing = _routing(context, order)
    if step:
        passed = sum(each.number < step for each in routing)
    else:
        passed = max(_steps_passed(routing, entry) - 1, 0)
    return _split_off(context, order, pieces, passed, entry.station, rework=True)


def _steps_passed(routing: Routing, entry: Quarantined) -> int:
    reached = _step_of(entry.job)
    return sum(step.number < reached or (step.number == reached and entry.made) for step in routing)


def _release(
    context: HandlerContext, order: Order, entry: Quarantined, pieces: int
) -> SublotJob | None:
    """Let good pieces go on. Returns their first job, if they get a lot of their own."""
    job = kept_job(context.state, entry.job)
    if job and _rejoin(context, job, entry, pieces):
        return None
    routing = _routing(context, order)
    passed = _steps_passed(routing, entry)
    if passed == len(routing):  # Their lot is no longer kept, and they need no further step.
        corrections.record(context, order, BY_DISPOSITION, more_finished=pieces)
        return None
    free_at = 0.0
    if job:  # They dry for as long as the pieces that they were made with.
        came_from = [job] if entry.made else job.feeders()
        free_at = max((lots.free_at(context.plant, each) for each in came_from), default=0.0)
    return _split_off(
        context, order, pieces, passed, entry.station, made=entry.made, free_at=free_at
    )


def _rejoin(context: HandlerContext, job: SublotJob, entry: Quarantined, pieces: int) -> bool:
    """Put the pieces back into their lot, unless a sublot that would get them has begun.

    If the sublot that made them still runs, its station reports them with the rest.
    """
    still_runs = entry.made and job.sublot.phase == "working"
    draft = counts.draft_of(job.lot)
    recounts.in_draft(draft, job).moved -= pieces
    if entry.made and not still_runs:
        recounts.in_draft(draft, job).good += pieces
    counts.settle(draft)
    for new in counts.differences(job.lot, draft):
        if still_runs and (new.step, new.number) == (job.position, job.number):
            continue
        old = SublotJob(job.lot, new.step, new.number).sublot
        gets_pieces = new.left + new.guessed > old.left + old.guessed
        if gets_pieces and (old.phase == "working" or old.good or old.scrap or old.presumed):
            return False

    job = recounts.on_floor(context, job)
    recounts.enter(context, draft)
    if entry.made and job.is_last_step and context.plant.lag(job.step_key):
        until = lots.free_at(context.plant, job)
        if job.sublot.phase == "done" and until > context.state.orders[job.lot.order].ready:
            context.emit(ev.WaitEndSet(context.at, job.id, until, ready=until))
    return True
