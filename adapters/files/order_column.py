"""Tells whether the `order` column of the routings is ours.

We read it as the order that a row is for. Many files have a column of that name which sorts the
rows, or holds the ERP's own key, and those must keep their meaning.
"""

from collections.abc import Sequence
from dataclasses import replace

from twin.errors import InputProblem
from twin.plant.tables import RoutingRow, Tables


def has_foreign_order_column(tables: Tables) -> bool:
    """Tell whether the routings have an `order` column that means something else."""
    values = {row.order for row in tables.routings if row.order}
    if not values or _rows_repeat_without_it(tables.routings):
        return False
    names_orders = any(row.order in values for row in tables.orders)
    return not names_orders or _numbers_the_steps(tables.routings)


def without_order_column(tables: Tables) -> Tables:
    """Return the tables with every row of the routings holding for all orders."""
    return replace(tables, routings=tuple(row._replace(order=None) for row in tables.routings))


def foreign_order_column_warning(tables: Tables) -> InputProblem:
    """Return the warning that the column is passed over."""
    first = next(row for row in tables.routings if row.order)
    cause = "the column is passed over, since it does not name orders; its rows hold for any order"
    remedy = f"Give it another heading, or name orders of {tables.file('orders')} in it"
    return tables.problem("routings", first.row, "order", cause, remedy)


def _rows_repeat_without_it(rows: Sequence[RoutingRow]) -> bool:
    with_order = {(row.product, row.step, row.station, row.order) for row in rows}
    return len({key[:3] for key in with_order}) < len(with_order)


def _numbers_the_steps(rows: Sequence[RoutingRow]) -> bool:
    """Tell whether it has a new number at each step. Orders may be called 1, 2, 3 as well."""
    if not all(row.order and row.order.isdigit() for row in rows):
        return False
    steps = {(row.product, row.step) for row in rows}
    has_several_steps = len(steps) > len({product for product, _ in steps})
    step_of: dict[tuple[str, str | None], int] = {}
    return has_several_steps and all(
        step_of.setdefault((row.product, row.order), row.step) == row.step for row in rows
    )
