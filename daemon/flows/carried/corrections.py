"""Corrections in a carried plant: a piece is put at a step, or an order gets other totals."""

from daemon.context import HandlerContext
from daemon.flows.carried import pieces
from daemon.handlers import corrections, write_offs
from daemon.handlers.orders import check_has_routing
from twin.flows.carried.quantities import routing_name_of
from twin.protocol.notices import CorrectedNotice
from twin.protocol.replies.pieces import PieceStepReply
from twin.protocol.replies.supervision import OrderCountsReply
from twin.protocol.requests import Correct, Refusal
from twin.state import events as ev
from twin.state.model import Order, State


def correct(context: HandlerContext, message: Correct) -> PieceStepReply | OrderCountsReply:
    """Correct the step of a job, or the totals of an order."""
    if message.job and message.step and not message.order:
        return _correct_step(context, message.job, message.step, message.reason)
    return _correct_totals(context, message)


def _correct_step(context: HandlerContext, job_id: str, step: int, reason: str) -> PieceStepReply:
    """Put a piece at a step, also one that was wrongly reported finished or scrapped."""
    state = context.state
    order = pieces.order_of_piece(state, job_id)
    if order is None or job_id in state.jobs or not _can_come_back(state, order, job_id):
        order = context.order(pieces.open_job(state, job_id).order)
    product = order.terms.product
    check_has_routing(context.plant, product, order.id)
    if all(each.number != step for each in context.plant.routing(product, order.id)):
        raise Refusal("wrong_step", f"{product} has no step {step}")
    if job_id not in state.jobs:
        _bring_back(context, order, job_id)
    job = state.jobs[job_id]
    context.emit(ev.StepCorrected(context.at, job_id, step, context.sender, reason))
    if job.worker:
        context.notify_worker(job.worker, CorrectedNotice(job_id, step=step))
    context.request_replan(f"{job_id} was corrected")
    return PieceStepReply(job=job_id, step=step)


def _can_come_back(state: State, order: Order, job_id: str) -> bool:
    """Whether a piece that has left the floor is scrap, or was finished a short time ago."""
    if job_id in order.scrapped_pieces:
        return True
    outcomes = (worker.recent.get(job_id) for worker in state.workers.values())
    return "finished" in outcomes and order.finished > 0


def _bring_back(context: HandlerContext, order: Order, job_id: str) -> None:
    """Put a scrapped or finished piece on the floor again."""
    is_scrap = job_id in order.scrapped_pieces
    if is_scrap and not _has_room(context.state, order):
        raise Refusal("too_many", f"{order.id} has all its pieces without {job_id}")
    plant = context.plant
    wrongly_earned = 0.0 if is_scrap else plant.standard_minutes[routing_name_of(plant, order)]
    context.emit(ev.PieceRestored(context.at, job_id, order.id, wrongly_earned))
    _withdraw_replacements(context, order)


def _correct_totals(context: HandlerContext, message: Correct) -> OrderCountsReply:
    correction = corrections.read_totals(context, message, job_needs="a step")
    order = correction.order
    replacements = min(len(_unstarted(context.state, order)), correction.less_scrap)
    corrections.check_room(correction, spare=replacements)
    # Of the pieces that are no scrap after all, those that count as finished do not come back.
    _restore_scrapped(context, order, correction.less_scrap - max(correction.more_finished, 0))
    corrections.enter_totals(context, message, order)
    # A piece that the order no longer counts as scrap cannot be brought back as such.
    if uncounted := list(order.scrapped_pieces)[order.scrapped :]:
        context.emit(ev.Forgotten(context.at, order.id, [], uncounted))
    _withdraw_replacements(context, order)
    return OrderCountsReply(order=order.id, finished=order.finished, scrapped=order.scrapped)


def _unstarted(state: State, order: Order) -> list[str]:
    """The order's pieces that are released and on which no work has been done."""
    return [job.id for job in write_offs.pieces_on_floor(state, order) if not job.has_begun]


def _has_room(state: State, order: Order) -> bool:
    """Whether the order needs one more piece, if those that are not started are withdrawn."""
    begun = order.running - len(_unstarted(state, order))
    return order.finished + begun < order.terms.quantity


def _restore_scrapped(context: HandlerContext, order: Order, count: int) -> None:
    """Bring back the pieces that were scrapped last, each at the step where it stood."""
    latest_first = list(reversed(order.scrapped_pieces))
    for job_id in latest_first[: max(count, 0)]:
        is_needed = _has_room(context.state, order)
        context.emit(ev.PieceRestored(context.at, job_id, order.id))
        if not is_needed:
            context.emit(ev.PieceWrittenOff(context.at, job_id))
            text = f"{job_id} is no scrap, but its replacement is begun, so it is written off"
            context.raise_alert("surplus", order.id, text)


def _withdraw_replacements(context: HandlerContext, order: Order) -> None:
    """Take back pieces that are not started, and that the order no longer needs."""
    surplus = order.finished + order.running - order.terms.quantity
    latest_first = list(reversed(_unstarted(context.state, order)))
    for job_id in latest_first[: max(surplus, 0)]:
        job = context.state.jobs[job_id]
        write_offs.withdraw_piece(context, job, "a correction made it unnecessary")
        context.emit(ev.PieceWrittenOff(context.at, job_id))
