"""Problems with the routings table, and with the orders that it has no routing for."""

from collections.abc import Iterator

from twin.errors import InputProblem
from twin.plant.model import Plant
from twin.plant.tables import MAX_QUANTITY, Tables

_ONE_FOR_A_STEP = {"sublot": ("sublot sizes", "size"), "yield_percent": ("yields", "yield")}
"""The columns in which the rows of a step must agree, with the words for two and for one."""


def steps_without_time(tables: Tables) -> Iterator[InputProblem]:
    """The rows that have neither minutes a piece nor fixed minutes."""
    remedy = "Fill in minutes or fixed_minutes; write 0 if the step takes no time"
    for row in tables.routings:
        if row.minutes is None and row.fixed_minutes is None:
            yield tables.problem("routings", row.row, "minutes", "the cell is empty", remedy)


def conflicting_rows(tables: Tables) -> Iterator[InputProblem]:
    """The rows that give a step a second sublot size or a second yield."""
    for column, (two, one) in _ONE_FOR_A_STEP.items():
        first_values: dict[tuple[str | None, str, int], float] = {}
        for row in tables.routings:
            value = getattr(row, column)
            step = (row.order, row.product, row.step)
            if value and value != first_values.setdefault(step, value):
                cause = f"step {row.step} of {row.product!r} has two {two}"
                yield tables.problem("routings", row.row, column, cause, f"Give a step one {one}")


def own_routing_problems(tables: Tables) -> Iterator[InputProblem]:
    """Own routings for another product than their order's, and orders that have no routing."""
    orders = {row.order: row for row in tables.orders}
    first_rows: dict[tuple[str, str | None], int] = {}
    for row in tables.routings:
        first_rows.setdefault((row.product, row.order), row.row)

    for (product, name), first_row in first_rows.items():
        if name in orders and orders[name].product != product:
            cause = f"order {name!r} is for {orders[name].product!r}, and not for {product!r}"
            remedy = "Correct the product or the order, in each row of this routing"
            yield tables.problem("routings", first_row, "product", cause, remedy)

    products = {product for product, _ in first_rows}
    remedy = f"Add rows to {tables.file('routings')} for this order, or with a blank order for all"
    for order in orders.values():
        routings = ((order.product, None), (order.product, order.order))
        if order.product in products and not any(each in first_rows for each in routings):
            cause = f"{order.product!r} has routings for other orders only"
            yield tables.problem("orders", order.row, "product", cause, remedy)


def orders_too_large(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """The orders that would start more pieces than an order may have, for their low yields."""
    for order in plant.orders:
        pieces = order.quantity
        for step in reversed(plant.routing(order.product, order.order)):
            pieces = step.pieces_for(pieces)
            if pieces > MAX_QUANTITY:
                cause = f"with its routing's yields it starts more than {MAX_QUANTITY:,} pieces"
                remedy = f"Check yield_percent in {tables.file('routings')}, or split the order"
                yield tables.problem("orders", order.row, "quantity", cause, remedy)
                break
