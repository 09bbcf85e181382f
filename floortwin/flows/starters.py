"""Parts for the small made-up plants that `init` writes and `demo` plays.

These plants have no dates in them, so they work on any day.
"""

import json
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from adapters.exports.tables import Sheets

Row = tuple[object, ...]
Routings = Mapping[str, Sequence[Mapping[str, float]]]
"""For each product its steps in order, and for each step the minutes a piece takes, by station."""

STATION_HEADINGS = ("station", "kind", "x", "y")
ROUTING_HEADINGS = ("product", "step", "station", "minutes")
ORDER_HEADINGS = ("order", "product", "quantity", "release", "due", "priority")
MAX_NAME_LENGTH = 100


class PlantFiles(NamedTuple):
    """The contents of a plant's folder."""

    settings: str
    """The text of plant.toml."""
    tables: Sheets


def plant_name(folder_name: str) -> str:
    """Make a plant's name from its folder's, as a quoted TOML string that is safe in a topic."""
    name = re.sub(r"[^\w.-]+", "-", folder_name)[:MAX_NAME_LENGTH]
    return json.dumps(name or "plant", ensure_ascii=False)


def station_rows(positions: Mapping[str, tuple[int, int]]) -> list[Row]:
    """Make the rows of work stations from their x and y."""
    return [(station, "", x, y) for station, (x, y) in positions.items()]


def routing_rows(routings: Routings) -> list[Row]:
    """Make one row for each station that can do a step."""
    rows: list[Row] = []
    for product, steps in routings.items():
        for number, minutes_by_station in enumerate(steps, 1):
            for station, minutes in minutes_by_station.items():
                rows.append((product, number, station, minutes))
    return rows


def order_row(order: str, product: str, quantity: int) -> Row:
    """Make the row of an order that has no dates and the usual priority."""
    return (order, product, quantity, "", "", 0)
