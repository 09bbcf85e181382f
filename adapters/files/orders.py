"""A table of orders as the fields of messages."""

from collections.abc import Collection
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from adapters.files.cells.spelling import Spelling
from adapters.files.sources import file_grids
from adapters.files.tables.columns import ORDERS
from adapters.files.tables.rows import read_table
from twin.errors import InputError, InputProblem, suggest
from twin.plant.settings import TableSpelling
from twin.times import rfc3339_or_none


def read_orders(
    path: Path, timezone: str, products: Collection[str], settings: dict[str, Any]
) -> list[dict[str, Any]]:
    """All of them, or an InputError with every problem."""
    spelling = Spelling(ZoneInfo(timezone), TableSpelling(**settings))
    read = read_table(file_grids(path, spelling, ORDERS.name), ORDERS, spelling)
    first, known = dict[str, int](), set(products)
    for row in read.rows:
        if row.product not in known:
            remedy = suggest(row.product, known, "Add it to the routings and reload the daemon")
            cause = f"unknown product {row.product!r}"
            read.problems.append(InputProblem(read.label, cause, remedy, row.row, "product"))
        if first.setdefault(row.order, row.row) != row.row:
            cause = f"{row.order!r} already stands in row {first[row.order]}"
            read.problems.append(
                InputProblem(read.label, cause, "Keep one of the two rows", row.row, "order")
            )
    if read.problems:
        raise InputError(*read.problems)
    return [
        {
            "order": row.order,
            "product": row.product,
            "quantity": row.quantity,
            "priority": row.priority,
        }
        | {"release": rfc3339_or_none(row.release), "due": rfc3339_or_none(row.due)}
        for row in read.rows
    ]
