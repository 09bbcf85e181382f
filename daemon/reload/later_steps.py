"""Gives lots the later steps that a changed routing has for them."""

from daemon.context import HandlerContext
from daemon.handlers import corrections, write_offs
from daemon.reload.misfits import lot_misfit
from twin.flows.queued import lots, rerouting, waits
from twin.plant.model import Plant
from twin.protocol.wording import pieces_in_words
from twin.state import events as ev
from twin.state.model import Lot, State

STEPS_REMOVED = "the later steps were removed"
"""The reason that is stored with pieces which a reload makes finished."""


def reroute_lots(context: HandlerContext) -> None:
    """Reroute each lot whose steps are not those of the tables. No misfit may be on the floor."""
    plant = context.plant
    state = context.state
    closed = (lot for order in state.orders.values() for lot in order.closed_lots)
    for lot in [*state.lots.values(), *(lot for lot in closed if fits_closed(plant, state, lot))]:
        if _has_other_steps(plant, lot):
            _reroute(context, lot)


def _has_other_steps(plant: Plant, lot: Lot) -> bool:
    numbers = [step.number for step in plant.routing(lot.product, lot.order)]
    return numbers != rerouting.step_numbers(lot)


def fits_closed(plant: Plant, state: State, lot: Lot) -> bool:
    """Whether a closed lot can be kept. Other steps are of use only to pieces that need some."""
    if lot_misfit(plant, state, lot):
        return False
    if not _has_other_steps(plant, lot):
        return True
    routing = plant.routing(lot.product, lot.order)
    return lot.running > 0 and not rerouting.newly_finished(routing, lot)


def _reroute(context: HandlerContext, lot: Lot) -> None:
    routing = context.plant.routing(lot.product, lot.order)
    old_last = lot.number_at(len(lot.steps))
    finished_before = rerouting.good_at(lot, len(lot.steps))
    finished_now = rerouting.newly_finished(routing, lot)
    context.emit(rerouting.rerouted(routing, lot, context.at))
    if finished_before:
        text = (
            f"{lot.order} had finished {pieces_in_words(finished_before)} at step {old_last}."
            " Only the rest of the lot goes through the new steps"
        )
        context.raise_alert("routing_changed", lot.order, text)
    if finished_now:
        _finish(context, lot, finished_now)


def _finish(context: HandlerContext, lot: Lot, pieces: int) -> None:
    """Count the good pieces of the new last step as finished, once the wait after it is over."""
    order = context.state.orders[lot.order]
    corrections.record(context, order, STEPS_REMOVED, more_finished=pieces)
    for job in waits.with_wait(context.plant, lot):
        until = lots.free_at(context.plant, job)
        if job.is_last_step and until > order.ready:
            context.emit(ev.WaitEndSet(context.at, job.id, until, ready=until))
    write_offs.close_work(context, order)
    text = (
        f"{lot.order} now ends with step {lot.number_at(len(lot.steps))}, so it has finished"
        f" {pieces_in_words(pieces)} more"
    )
    context.raise_alert("routing_changed", lot.order, text)
