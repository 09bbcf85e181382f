"""Taking on a plant's tables, at start and on reload, under a floor that is at work.

It takes two steps, so that tables which are refused change nothing. `fixed_settings` and
`problems_with` only look. If they find nothing, `enter_tables` brings the state in line.

Both steps take `with_orders`. It is false when the daemon starts on an orders table that looks
half written: the other tables are then taken on, and the orders stay as they were.
"""

from collections.abc import Iterator

from daemon.context import HandlerContext
from daemon.handlers import orders, write_offs
from daemon.handlers.progress import read_progress_table
from daemon.reload import order_table
from daemon.reload.later_steps import fits_closed, reroute_lots
from daemon.reload.misfits import misfits, piece_misfit, unfinished_orders
from daemon.reload.renamed_machines import renamings, with_new_names
from daemon.reload.routing_changes import in_words, is_rearranged, new_routing, old_routing
from twin.errors import InputProblem
from twin.flows.carried import actions
from twin.flows.queued import lots
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import own_routing_name
from twin.state import events as ev
from twin.state.model import Order, State

NEEDS_RESTART = ("name", "flow", "mqtt", "opcua", "sparkplug")
"""The settings that a reload cannot change."""
LONGEST_ALERT = 500
"""The alert about a changed routing is cut off after so many characters."""


def fixed_settings(old: Plant, new: Plant) -> Iterator[InputProblem]:
    """A problem for each setting that has changed, although only a restart can change it."""
    for key in NEEDS_RESTART:
        if getattr(old.settings, key) != getattr(new.settings, key):
            cause = f"{key} cannot change in a reload"
            yield InputProblem("plant.toml", cause, "Restart the daemon")


def problems_with(plant: Plant, state: State, with_orders: bool) -> list[InputProblem]:
    """The reasons why the floor cannot go on under `plant`."""
    state = with_new_names(plant, state)
    leaving = {order.id for order in state.orders.values() if order.status == "cancelled"}
    if with_orders:
        leaving.update(order.id for order in order_table.without_row(plant, state))
    problems = list(misfits(plant, state, leaving))
    if with_orders:
        problems.extend(order_table.wrong_rows(plant, state))
    return problems


def enter_tables(context: HandlerContext, with_orders: bool) -> None:
    """Bring the state in line with the tables, in which `problems_with` has found nothing."""
    state = context.state
    context.emit_all(renamings(context.plant, state, context.at))
    _flag_changed_routings(context)
    _withdraw_work_of_stopped_orders(context)
    if with_orders:
        for order in order_table.without_row(context.plant, state):
            order_table.cancel(context, order)
    for order in state.orders.values():
        _forget_misfits(context, order)
    reroute_lots(context)

    # All of the above needs the old routings, which the state has until here.
    orders.note_routings(context, state.orders.values())

    if with_orders:
        if state.retired:  # Nothing retires, but the names of format 1 become closed orders.
            context.emit(ev.Retired(context.at, before=0.0, forget_before=0.0))
        order_table.enter_rows(context)
        order_table.note_closed_rows(context)
    read_progress_table(context)
    for name in state.workers:
        _update_worker(context, name)
    _drop_lost_pins(context)


def _flag_changed_routings(context: HandlerContext) -> None:
    """Raise an alert if a step has come, gone or moved in the routing of an unfinished order."""
    plant = context.plant
    state = context.state
    texts = {}
    for order in unfinished_orders(state):
        product = order.terms.product
        old = old_routing(state, product, order.id)
        new = new_routing(plant, product, order.id)
        if (
            old is None
            or not old.steps
            or not new.steps
            or old == new
            or not is_rearranged(old, new)
        ):
            continue
        ways = f"{in_words(new)}, and no longer {in_words(old)}"
        had_its_own = bool(state.routings.get(own_routing_name(product, order.id)))
        if had_its_own or (product, order.id) in plant.own_routings:
            texts[order.id] = f"{order.id} now goes {ways}"
        else:
            texts[product] = f"Open orders of {product} now go {ways}"
    for subject, text in texts.items():
        context.raise_alert("routing_changed", subject, text[:LONGEST_ALERT])


def _withdraw_work_of_stopped_orders(context: HandlerContext) -> None:
    """A database of format 1 may still have work on the floor for orders that are not open."""
    for order in context.state.orders.values():
        if order.status != "open":
            write_offs.withdraw_unstarted(context, order)
            write_offs.close_work(context, order)


def _forget_misfits(context: HandlerContext, order: Order) -> None:
    """Forget the pieces and lots that have left the floor and do not fit the new routing.

    They are kept so that a correction or a resumed order can bring them back, which it now cannot.
    """
    plant = context.plant
    state = context.state
    product = order.terms.product
    if old_routing(state, product, order.id) == new_routing(plant, product, order.id):
        return
    pieces = [*order.written_off_pieces.values(), *order.scrapped_pieces.values()]
    jobs = [job.id for job in pieces if piece_misfit(plant, state, job, at_station=False)]
    serials = [lot.serial for lot in order.closed_lots if not fits_closed(plant, state, lot)]
    if jobs or serials:
        context.emit(ev.Forgotten(context.at, order.id, serials, jobs))


def _update_worker(context: HandlerContext, name: str) -> None:
    """Follow the tables where a worker's place, their own row or their shift has changed."""
    plant = context.plant
    worker = context.state.workers[name]
    if worker.place and worker.place not in plant.stations:
        context.emit(ev.Placed(context.at, name, plant.input))
    if worker.present and name not in plant.workers:
        context.emit_all(actions.clock_out(plant, context.state, name, context.at))
        context.raise_alert(
            "worker_removed", name, f"{name} left the workers table and is clocked out"
        )
    if worker.present and worker.shift:
        _follow_new_shift_end(context, worker.shift)


def _follow_new_shift_end(context: HandlerContext, shift: Shift) -> None:
    """Give a running shift the end that the table now has, unless overtime has set one."""
    if shift.id in context.state.overtime:
        return
    for listed in context.plant.calendar.between(shift.start, shift.end):
        if listed.id == shift.id and listed.end != shift.end:
            context.emit(ev.OvertimeSet(context.at, shift.id, listed.end))


def _drop_lost_pins(context: HandlerContext) -> None:
    """Take out each pin of an open order whose job is gone, or cannot run at its station."""
    plant = context.plant
    state = context.state
    for job_name, pin in list(state.pins.items()):
        order_name = job_name.rpartition("/")[0]
        order = state.orders.get(order_name)
        if order is None or order.status != "open":
            continue
        job = lots.find_job(plant, state, job_name)
        if job is not None and pin.station in plant.step(*job.step_key).stations:
            continue
        context.emit(ev.Pinned(context.at, job_name, None))
        text = f"The pin of {job_name} is taken out: the tables no longer have it at {pin.station}"
        context.raise_alert("pin_dropped", job_name, text)
