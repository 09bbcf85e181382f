"""Supervisors correct wrong entries. A correction restores all that the entry had changed."""

from daemon.desk import Desk, Reply, known
from daemon.handlers import lot_corrections, write_offs
from daemon.handlers.production import reported_work
from daemon.messages import Correct, Refusal
from twin import events as ev
from twin.state import Order


def correct(desk: Desk, message: Correct) -> Reply:
    has_counts = (message.finished, message.scrapped) != (None, None)
    if message.job and message.step and not message.order and not desk.plant.queued:
        return _correct_step(desk, message, message.job, message.step)
    if message.job and has_counts and not message.order and desk.plant.queued:
        return _correct_sublot(desk, message, message.job)
    if message.order and has_counts and not message.job:
        return _correct_order(desk, message, desk.order(message.order))
    other = "finished or scrapped" if desk.plant.queued else "a step"
    raise Refusal("invalid", f"give an order with finished or scrapped, or a job with {other}")


def _correct_step(desk: Desk, message: Correct, name: str, step: int) -> Reply:
    """Put a carried piece at a step, also one that was wrongly reported finished or scrapped."""
    order = desk.order_of_piece(name)
    if order is None or name in desk.state.jobs or not _can_come_back(desk, order, name):
        order = desk.order(desk.job(name).order)
    product = order.terms.product
    if step > len(desk.plant.routings[known("product", product, desk.plant.routings)]):
        raise Refusal("wrong_step", f"{product} has no step {step}")
    if name not in desk.state.jobs:
        if name in order.scrapped_pieces and not _has_room(desk, order):
            raise Refusal("too_many", f"{order.id} has all its pieces without {name}")
        earned = 0.0 if name in order.scrapped_pieces else desk.plant.standard_minutes[product]
        desk.emit(ev.PieceRestored(desk.at, name, order.id, earned))
        _withdraw_replacements(desk, order)
    job = desk.state.jobs[name]
    desk.emit(ev.StepCorrected(desk.at, name, step, desk.name, message.reason))
    if job.worker:
        desk.tell("worker", job.worker, "corrected", job=name, step=step)
    desk.replan(f"{name} was corrected")
    return {"job": name, "step": step}


def _can_come_back(desk: Desk, order: Order, job: str) -> bool:
    just_finished = any(each.recent.get(job) == "finished" for each in desk.state.workers.values())
    return job in order.scrapped_pieces or (just_finished and order.finished > 0)


def _correct_sublot(desk: Desk, message: Correct, name: str) -> Reply:
    work = reported_work(desk, name)
    if work is None:
        raise Refusal("too_late", f"the lot of {name} is no longer kept; correct its order")
    order = desk.state.orders[work.lot.order]
    work = lot_corrections.set_counts(desk, work, message.finished, message.scrapped)
    _conclude(desk, message, order, 0, 0)
    return {"job": name, "finished": work.sublot.good, "scrapped": work.sublot.scrap}


def _correct_order(desk: Desk, message: Correct, order: Order) -> Reply:
    """What no lot or piece can account for changes the order's totals alone."""
    finished, scrapped = message.finished, message.scrapped
    less_scrap = 0 if scrapped is None else max(order.scrapped - scrapped, 0)
    more_finished = 0 if finished is None else finished - order.finished
    if more_finished < 0 or (less_scrap and order.status != "cancelled"):
        known("product", order.terms.product, desk.plant.routings)
    if more_finished > 0:
        _check_room(desk, order, more_finished, less_scrap)
    if desk.plant.queued:
        lot_corrections.correct_totals(desk, order, finished, scrapped)
    else:
        _restore_scrapped(desk, order, less_scrap - max(more_finished, 0))
    _conclude(
        desk,
        message,
        order,
        0 if finished is None else finished - order.finished,
        0 if scrapped is None else scrapped - order.scrapped,
    )
    return {"order": order.id, "finished": order.finished, "scrapped": order.scrapped}


def _check_room(desk: Desk, order: Order, more_finished: int, less_scrap: int) -> None:
    """More finished pieces must be ones that are not known to be somewhere else."""
    under_way = order.running
    if desk.plant.queued:
        under_way -= lot_corrections.movable(desk.state, order) + less_scrap
    else:
        under_way -= min(len(_unstarted(desk, order)), less_scrap)
    if order.finished + more_finished + max(under_way, 0) > order.terms.quantity:
        text = f"{order.id} is for {order.terms.quantity} pieces, and {order.running} are under way"
        raise Refusal("too_many", text)


def _conclude(desk: Desk, message: Correct, order: Order, finished: int, scrapped: int) -> None:
    earned = finished * desk.plant.standard_minutes.get(order.terms.product, 0.0)
    desk.emit(
        ev.CountCorrected(desk.at, order.id, finished, scrapped, earned, desk.name, message.reason)
    )
    if desk.plant.queued:
        lot_corrections.withdraw_surplus(desk, order)
    else:
        # A piece that the order no longer counts as scrap cannot be brought back as such.
        if spare := list(order.scrapped_pieces)[order.scrapped :]:
            desk.emit(ev.Forgotten(desk.at, order.id, [], spare))
        _withdraw_replacements(desk, order)
    desk.replan(f"order {order.id} was corrected")


def _unstarted(desk: Desk, order: Order) -> list[str]:
    pieces = write_offs.pieces_on_floor(desk.state, order)
    return [job.id for job in pieces if not job.has_begun]


def _has_room(desk: Desk, order: Order) -> bool:
    """Whether the order needs one more piece, if those that are not started are withdrawn."""
    begun = order.running - len(_unstarted(desk, order))
    return order.finished + begun < order.terms.quantity


def _restore_scrapped(desk: Desk, order: Order, count: int) -> None:
    """Bring back the pieces that were scrapped last, each at the step where it stood."""
    for job in list(reversed(order.scrapped_pieces))[: max(count, 0)]:
        is_needed = _has_room(desk, order)
        desk.emit(ev.PieceRestored(desk.at, job, order.id))
        if not is_needed:
            desk.emit(ev.PieceWrittenOff(desk.at, job))
            text = f"{job} is no scrap, but its replacement is begun, so it is written off"
            desk.flag("surplus", order.id, text)


def _withdraw_replacements(desk: Desk, order: Order) -> None:
    """Take back pieces that are not started, and that the order no longer needs."""
    surplus = order.finished + order.running - order.terms.quantity
    for name in list(reversed(_unstarted(desk, order)))[: max(surplus, 0)]:
        write_offs.withdraw_piece(desk, desk.state.jobs[name], "a correction made it unnecessary")
        desk.emit(ev.PieceWrittenOff(desk.at, name))
