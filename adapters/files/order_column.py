"""Tells whether the `order` column of the routings is ours.

We read it as the order that a row is for. Many files have a column of that name which sorts the
rows, or holds the ERP's own key, and those must keep their meaning. Orders may be called 1, 2, 3
as well, so a column that could be either is ours only if it fits the orders table in every row.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from twin.errors import InputProblem
from twin.plant.tables import RoutingRow, Tables


def settle_order_column(tables: Tables) -> tuple[Tables, list[InputProblem]]:
    """Return the tables, without the column if it means something else, and any warning of it."""
    rows = tables.routings
    values = {row.order for row in rows if row.order}
    if not values or _rows_repeat_without_it(rows):
        return tables, []
    orders = tables.file("orders")
    if not any(row.order in values for row in tables.orders):
        return _passed_over(tables, "it does not name orders", f"name orders of {orders} in it")
    if not _could_sort_the_rows(rows):
        return tables, []
    if misfit := _misfit(tables):
        reason = f"it seems to sort the rows, and {misfit}"
        return _passed_over(tables, reason, f"make it agree with {orders}")
    if not _has_several_steps(rows):
        return tables, []
    cause = "the column is read as naming orders, so each of them has a routing of one step"
    remedy = "If it only sorts the rows, give it another heading"
    return tables, [tables.problem("routings", rows[0].row, "order", cause, remedy)]


def _passed_over(tables: Tables, reason: str, mend: str) -> tuple[Tables, list[InputProblem]]:
    first = next(row for row in tables.routings if row.order)
    cause = f"the column is passed over, since {reason}; its rows hold for any order"
    remedy = f"Give it another heading, or {mend}"
    warning = tables.problem("routings", first.row, "order", cause, remedy)
    routings = tuple(row._replace(order=None) for row in tables.routings)
    return replace(tables, routings=routings), [warning]


def _rows_repeat_without_it(rows: Sequence[RoutingRow]) -> bool:
    with_order = {(row.product, row.step, row.station, row.order) for row in rows}
    return len({key[:3] for key in with_order}) < len(with_order)


def _could_sort_the_rows(rows: Sequence[RoutingRow]) -> bool:
    """Tell whether it has a new number at each step. With no second step, it must start at 1."""
    if not all(row.order and row.order.isdecimal() for row in rows):
        return False
    numbered = sorted({(row.product, int(row.order or 0), row.step) for row in rows})
    if any(first[:2] == second[:2] for first, second in pairwise(numbered)):
        return False
    return _has_several_steps(rows) or min(number for _, number, _ in numbered) <= 1


def _has_several_steps(rows: Sequence[RoutingRow]) -> bool:
    return len({(row.product, row.step) for row in rows}) > len({row.product for row in rows})


def _misfit(tables: Tables) -> str | None:
    """Say what speaks against reading the column as orders, if anything does."""
    ordered = {(row.product, row.order) for row in tables.orders}
    for row in tables.routings:
        if (row.product, row.order) not in ordered:
            return f"{row.order!r} in row {row.row} is no order for {row.product!r}"
    routed = {row.order for row in tables.routings}
    for order in tables.orders:
        if order.order not in routed:
            return f"order {order.order!r} would have no routing"
    return None
