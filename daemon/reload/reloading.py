"""Taking on a plant's tables, at start and on reload, under a floor that is at work."""

from collections.abc import Iterator

from daemon.context import HandlerContext
from daemon.handlers import orders, write_offs
from daemon.reload import order_table
from daemon.reload.misfits import lot_misfit, misfits, origins, piece_misfit, steps_of
from twin.errors import InputProblem
from twin.flows.carried import actions
from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.model import Order, State

NEEDS_RESTART = ("name", "flow", "mqtt", "opcua", "sparkplug")


def fixed_settings(old: Plant, new: Plant) -> Iterator[InputProblem]:
    for key in NEEDS_RESTART:
        if getattr(old.settings, key) != getattr(new.settings, key):
            yield InputProblem(
                "plant.toml", f"{key} cannot change in a reload", "Restart the daemon"
            )


def problems_with(plant: Plant, state: State, with_orders: bool) -> list[InputProblem]:
    """Why the floor cannot go on under `plant`; `with_orders`, under its orders table too."""
    leaving = {order.id for order in state.orders.values() if order.status == "cancelled"}
    if not with_orders:
        return list(misfits(plant, state, leaving))
    leaving |= {order.id for order in order_table.without_row(plant, state)}
    return [*misfits(plant, state, leaving), *order_table.wrong_rows(plant, state)]


def enter_tables(context: HandlerContext, with_orders: bool) -> None:
    """Bring the state in line with the tables, in which `problems_with` has found nothing."""
    state = context.state
    _flag_changed_routings(context)
    for order in state.orders.values():
        if order.status != "open":  # A database of format 1 may have such work on the floor.
            write_offs.withdraw_unstarted(context, order)
            write_offs.close_work(context, order)
    if with_orders:
        for order in order_table.without_row(context.plant, state):
            order_table.cancel(context, order)
    for order in state.orders.values():
        _forget_misfits(context, order)
    orders.note_routings(context, {order.terms.product: None for order in state.orders.values()})
    if with_orders:
        if state.retired:  # Nothing retires, but the names of format 1 become closed orders.
            context.emit(ev.Retired(context.at, before=0.0, forget_before=0.0))
        order_table.enter_rows(context)
        order_table.note_closed_rows(context)
    _follow_workers(context)
    _drop_lost_pins(context)


def _flag_changed_routings(context: HandlerContext) -> None:
    """Say so if a step has come, gone or moved in the routing of an order that is not finished."""
    state = context.state
    wanted = (o for o in state.orders.values() if o.status != "cancelled" and not o.complete)
    for product in {order.terms.product: None for order in wanted}:
        old, new = state.routings.get(product), steps_of(context.plant, product)
        if not old or not new or old == new:
            continue
        is_moved = any(was not in (None, now) for now, was in enumerate(origins(old, new)))
        if is_moved or len(old) != len(new):
            before, after = (" > ".join("/".join(step) for step in each) for each in (old, new))
            text = f"Open orders of {product} now go {after}, and no longer {before}"
            context.raise_alert("routing_changed", product, text[:500])


def _forget_misfits(context: HandlerContext, order: Order) -> None:
    """What has left the floor cannot come back under a routing that it does not fit."""
    plant, state, product = context.plant, context.state, order.terms.product
    if state.routings.get(product) == steps_of(plant, product):
        return
    pieces = (*order.written_off_pieces.values(), *order.scrapped_pieces.values())
    jobs = [job.id for job in pieces if piece_misfit(plant, state, job, at_station=False)]
    serials = [lot.serial for lot in order.closed_lots if lot_misfit(plant, state, lot)]
    if jobs or serials:
        context.emit(ev.Forgotten(context.at, order.id, serials, jobs))


def _follow_workers(context: HandlerContext) -> None:
    plant, state = context.plant, context.state
    for name, worker in state.workers.items():
        if worker.place and worker.place not in plant.stations:
            context.emit(ev.Placed(context.at, name, plant.input))
        if worker.present and name not in plant.workers:
            context.emit_all(actions.clock_out(plant, state, name, context.at))
            context.raise_alert(
                "worker_removed", name, f"{name} left the workers table and is clocked out"
            )
        if worker.present and worker.shift and worker.shift.id not in state.overtime:
            shift = worker.shift
            for listed_shift in plant.calendar.between(shift.start, shift.end):
                if listed_shift.id == shift.id and listed_shift.end != shift.end:
                    context.emit(ev.OvertimeSet(context.at, shift.id, listed_shift.end))


def _drop_lost_pins(context: HandlerContext) -> None:
    for job, pin in list(context.state.pins.items()):
        order = context.state.orders.get(job.rpartition("/")[0])
        if order is None or order.status != "open":
            continue
        work = lots.find_job(context.plant, context.state, job)
        if work is None or pin.station not in context.plant.step(*work.step_key).stations:
            context.emit(ev.Pinned(context.at, job, None))
            text = f"The pin of {job} is taken out: the tables no longer have it at {pin.station}"
            context.raise_alert("pin_dropped", job, text)
