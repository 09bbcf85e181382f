"""Reads a table of orders that is to be sent to a running daemon."""

from collections.abc import Collection
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from adapters.files.cells.spelling import Spelling
from adapters.files.sources import file_grids
from adapters.files.tables.columns import ORDERS
from adapters.files.tables.rows import ParsedTable, read_table
from twin.errors import InputError, InputProblem, suggest
from twin.plant.settings import TableSpelling
from twin.plant.tables import OrderRow
from twin.times import rfc3339_or_none


def read_orders(
    path: Path, timezone: str, products: Collection[str], settings: dict[str, Any]
) -> tuple[list[dict[str, Any]], list[InputProblem]]:
    """Return each order as the fields of its request, and the table's warnings.

    Raises InputError with every problem.
    The other arguments are what the daemon says of its plant; `settings` is its `[tables]`.
    """
    spelling = Spelling(ZoneInfo(timezone), TableSpelling(**settings))
    parsed = read_table(file_grids(path, spelling, ORDERS.name), ORDERS, spelling)
    _check_orders(parsed, set(products))
    if parsed.problems:
        raise InputError(*parsed.problems)
    return [_request_fields(row) for row in parsed.rows], parsed.warnings


def _check_orders(parsed: ParsedTable, products: set[str]) -> None:
    """Add a problem for each unknown product, and for each order that stands twice."""
    first_row_of: dict[str, int] = {}
    for row in parsed.rows:
        if row.product not in products:
            remedy = suggest(row.product, products, "Add it to the routings and reload the daemon")
            parsed.add_problem(f"unknown product {row.product!r}", remedy, row.row, "product")
        first_row = first_row_of.setdefault(row.order, row.row)
        if first_row != row.row:
            cause = f"{row.order!r} already stands in row {first_row}"
            parsed.add_problem(cause, "Keep one of the two rows", row.row, "order")


def _request_fields(row: OrderRow) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "order": row.order,
        "product": row.product,
        "quantity": row.quantity,
        "priority": row.priority,
        "release": rfc3339_or_none(row.release),
        "due": rfc3339_or_none(row.due),
    }
    if row.late_weight is not None:
        fields["late_weight"] = row.late_weight
    return fields
