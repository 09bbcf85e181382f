"""Taking on a plant's tables, at start and on reload, under a floor that is at work."""

from collections.abc import Iterator

from msgspec.structs import replace

from daemon.desk import Desk
from daemon.handlers import orders
from twin import events as ev
from twin.errors import Problem
from twin.floor import terms_of
from twin.plant import Plant
from twin.state import Order, State

NEEDS_RESTART = ("name", "flow", "mqtt", "opcua", "sparkplug")


def fixed_settings(old: Plant, new: Plant) -> Iterator[Problem]:
    for key in NEEDS_RESTART:
        if getattr(old.settings, key) != getattr(new.settings, key):
            yield Problem("plant.toml", f"{key} cannot change in a reload", "Restart the daemon")


def misfits(plant: Plant, state: State) -> Iterator[Problem]:
    """What `plant` lacks that work in progress needs."""
    remedy = "Put it back until that work is done or cancelled"
    for order in state.orders.values():
        if (
            order.to_release or order.status == "held"
        ) and order.terms.product not in plant.routings:
            dropped = order.listed and all(row.order != order.id for row in plant.orders)
            if not dropped:
                yield Problem("routings", f"order {order.id} needs {order.terms.product!r}", remedy)
    for job in state.jobs.values():
        steps = plant.routings.get(job.product, ())
        if job.step > len(steps):
            yield Problem(
                "routings", f"job {job.id} is at step {job.step} of {job.product!r}", remedy
            )
        elif job.station and job.station not in steps[job.step - 1].minutes:
            yield Problem(
                "routings", f"job {job.id} needs {job.station} for step {job.step}", remedy
            )
    for lot in state.lots.values():
        steps = plant.routings.get(lot.product, ())
        if len(steps) != len(lot.steps):
            yield Problem(
                "routings",
                f"a lot of {lot.order} is on its way through {len(lot.steps)} steps",
                remedy,
            )
        for number, (step, sublots) in enumerate(zip(steps, lot.steps, strict=False), 1):
            for name in {each.station for each in sublots if each.station} - step.minutes.keys():
                yield Problem(
                    "routings", f"a lot of {lot.order} needs {name} for step {number}", remedy
                )
    for name, worker in state.workers.items():
        if worker.present and name not in plant.workers:
            yield Problem("workers", f"{name} is clocked in", "Remove them after their shift")
        elif worker.present and worker.place and worker.place not in plant.stations:
            yield Problem("stations", f"{name} is at {worker.place}", "Remove it after the shift")
    for row in plant.orders:
        known = state.orders.get(row.order)
        if known and (cause := orders.objection(known, _merged(known, terms_of(row)))):
            yield Problem("orders", cause, "Correct the row", row.row)


def _merged(order: Order, listed: ev.Terms) -> ev.Terms:
    """A cell that the planner has edited wins; elsewhere a supervisor's change stays."""
    before = order.listed or order.terms
    fields = (
        name for name in listed.__struct_fields__ if getattr(listed, name) != getattr(before, name)
    )
    return replace(order.terms, **{name: getattr(listed, name) for name in fields})


def enter_tables(desk: Desk) -> None:
    """Bring the state's orders in line with the table. An order whose row is gone is cancelled."""
    state, rows = desk.state, {row.order: terms_of(row) for row in desk.plant.orders}
    for name, listed in rows.items():
        order = state.orders.get(name)
        if name not in state.retired and (order is None or order.listed != listed):
            terms = _merged(order, listed) if order else listed
            orders.set_terms(desk, name, listed, listed=True)
            if terms != listed:
                orders.set_terms(desk, name, terms)
    for order in state.orders.values():
        if (
            order.listed
            and order.id not in rows
            and order.status != "cancelled"
            and not order.complete
        ):
            orders.set_status(desk, order, "cancelled")
            desk.flag(
                "order_removed", order.id, f"{order.id} left the orders table and is cancelled"
            )
    for worker in state.workers.values():
        if worker.present and worker.shift and worker.shift.id not in state.overtime:
            shift = worker.shift
            for listed_shift in desk.plant.calendar.between(shift.start, shift.end):
                if listed_shift.id == shift.id and listed_shift.end != shift.end:
                    desk.emit(ev.OvertimeSet(desk.at, shift.id, listed_shift.end))
