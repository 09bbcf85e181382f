"""Supervisors correct wrong entries. A correction restores all that the entry had changed."""

from daemon.context import HandlerContext, Reply, check_known
from daemon.flows.queued import corrections
from daemon.flows.queued.production import reported_work
from daemon.handlers import write_offs
from twin.protocol.requests import Correct, Refusal
from twin.state import events as ev
from twin.state.model import Order


def correct(context: HandlerContext, message: Correct) -> Reply:
    has_counts = (message.finished, message.scrapped) != (None, None)
    if message.job and message.step and not message.order and not context.plant.queued:
        return _correct_step(context, message, message.job, message.step)
    if message.job and has_counts and not message.order and context.plant.queued:
        return _correct_sublot(context, message, message.job)
    if message.order and has_counts and not message.job:
        return _correct_order(context, message, context.order(message.order))
    other = "finished or scrapped" if context.plant.queued else "a step"
    raise Refusal("invalid", f"give an order with finished or scrapped, or a job with {other}")


def _correct_step(context: HandlerContext, message: Correct, name: str, step: int) -> Reply:
    """Put a carried piece at a step, also one that was wrongly reported finished or scrapped."""
    order = context.order_of_piece(name)
    if order is None or name in context.state.jobs or not _can_come_back(context, order, name):
        order = context.order(context.job(name).order)
    product = order.terms.product
    if step > len(context.plant.routings[check_known("product", product, context.plant.routings)]):
        raise Refusal("wrong_step", f"{product} has no step {step}")
    if name not in context.state.jobs:
        if name in order.scrapped_pieces and not _has_room(context, order):
            raise Refusal("too_many", f"{order.id} has all its pieces without {name}")
        earned = 0.0 if name in order.scrapped_pieces else context.plant.standard_minutes[product]
        context.emit(ev.PieceRestored(context.at, name, order.id, earned))
        _withdraw_replacements(context, order)
    job = context.state.jobs[name]
    context.emit(ev.StepCorrected(context.at, name, step, context.name, message.reason))
    if job.worker:
        context.tell("worker", job.worker, "corrected", job=name, step=step)
    context.request_replan(f"{name} was corrected")
    return {"job": name, "step": step}


def _can_come_back(context: HandlerContext, order: Order, job: str) -> bool:
    just_finished = any(
        each.recent.get(job) == "finished" for each in context.state.workers.values()
    )
    return job in order.scrapped_pieces or (just_finished and order.finished > 0)


def _correct_sublot(context: HandlerContext, message: Correct, name: str) -> Reply:
    work = reported_work(context, name)
    if work is None:
        raise Refusal("too_late", f"the lot of {name} is no longer kept; correct its order")
    order = context.state.orders[work.lot.order]
    work = corrections.set_counts(context, work, message.finished, message.scrapped)
    _conclude(context, message, order, 0, 0)
    return {"job": name, "finished": work.sublot.good, "scrapped": work.sublot.scrap}


def _correct_order(context: HandlerContext, message: Correct, order: Order) -> Reply:
    """What no lot or piece can account for changes the order's totals alone."""
    finished, scrapped = message.finished, message.scrapped
    less_scrap = 0 if scrapped is None else max(order.scrapped - scrapped, 0)
    more_finished = 0 if finished is None else finished - order.finished
    if more_finished < 0 or (less_scrap and order.status != "cancelled"):
        check_known("product", order.terms.product, context.plant.routings)
    if more_finished > 0:
        _check_room(context, order, more_finished, less_scrap)
    if context.plant.queued:
        corrections.correct_totals(context, order, finished, scrapped)
    else:
        _restore_scrapped(context, order, less_scrap - max(more_finished, 0))
    _conclude(
        context,
        message,
        order,
        0 if finished is None else finished - order.finished,
        0 if scrapped is None else scrapped - order.scrapped,
    )
    return {"order": order.id, "finished": order.finished, "scrapped": order.scrapped}


def _check_room(context: HandlerContext, order: Order, more_finished: int, less_scrap: int) -> None:
    """More finished pieces must be ones that are not known to be somewhere else."""
    under_way = order.running
    if context.plant.queued:
        under_way -= corrections.movable(context.state, order) + less_scrap
    else:
        under_way -= min(len(_unstarted(context, order)), less_scrap)
    if order.finished + more_finished + max(under_way, 0) > order.terms.quantity:
        text = f"{order.id} is for {order.terms.quantity} pieces, and {order.running} are under way"
        raise Refusal("too_many", text)


def _conclude(
    context: HandlerContext, message: Correct, order: Order, finished: int, scrapped: int
) -> None:
    earned = finished * context.plant.standard_minutes.get(order.terms.product, 0.0)
    context.emit(
        ev.CountCorrected(
            context.at, order.id, finished, scrapped, earned, context.name, message.reason
        )
    )
    if context.plant.queued:
        corrections.withdraw_surplus(context, order)
    else:
        # A piece that the order no longer counts as scrap cannot be brought back as such.
        if spare := list(order.scrapped_pieces)[order.scrapped :]:
            context.emit(ev.Forgotten(context.at, order.id, [], spare))
        _withdraw_replacements(context, order)
    context.request_replan(f"order {order.id} was corrected")


def _unstarted(context: HandlerContext, order: Order) -> list[str]:
    pieces = write_offs.pieces_on_floor(context.state, order)
    return [job.id for job in pieces if not job.has_begun]


def _has_room(context: HandlerContext, order: Order) -> bool:
    """Whether the order needs one more piece, if those that are not started are withdrawn."""
    begun = order.running - len(_unstarted(context, order))
    return order.finished + begun < order.terms.quantity


def _restore_scrapped(context: HandlerContext, order: Order, count: int) -> None:
    """Bring back the pieces that were scrapped last, each at the step where it stood."""
    for job in list(reversed(order.scrapped_pieces))[: max(count, 0)]:
        is_needed = _has_room(context, order)
        context.emit(ev.PieceRestored(context.at, job, order.id))
        if not is_needed:
            context.emit(ev.PieceWrittenOff(context.at, job))
            text = f"{job} is no scrap, but its replacement is begun, so it is written off"
            context.raise_alert("surplus", order.id, text)


def _withdraw_replacements(context: HandlerContext, order: Order) -> None:
    """Take back pieces that are not started, and that the order no longer needs."""
    surplus = order.finished + order.running - order.terms.quantity
    for name in list(reversed(_unstarted(context, order)))[: max(surplus, 0)]:
        write_offs.withdraw_piece(
            context, context.state.jobs[name], "a correction made it unnecessary"
        )
        context.emit(ev.PieceWrittenOff(context.at, name))
