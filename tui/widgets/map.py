"""The stations where they stand on the floor; without coordinates, in a grid.

The map is a grid of tiles of one size, each of which holds one station at most.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from rich.text import Text

from tui.formatting import plain
from tui.standstills import shown_state, wait_state
from tui.theme import DIM, WARN, Styled, state_symbol
from tui.widgets.lines import Lines
from twin.protocol.replies.status import StationPlace, StationStatus

# A tile's size, in characters and lines.
LEAST_TILE_WIDTH = 10
MOST_TILE_WIDTH = 24
LEAST_TILE_HEIGHT = 2
MOST_TILE_HEIGHT = 6

GRID_ASPECT = 1.4
"""Without coordinates, the grid has so many times the columns of a square one."""
COLUMN_DISTANCE = 3
"""A tile is wider than high, so a station that is moved by a column moves so many rows' worth."""


class Tile(NamedTuple):
    """A place in the grid, counted from 0 at the top left."""

    row: int
    column: int


def arrange(stations: Mapping[str, StationPlace], columns: int, rows: int) -> dict[Tile, str]:
    """Give each station a tile. If `rows` are too few, there are more."""
    xs = {name: place.x for name, place in stations.items() if place.x is not None}
    ys = {name: place.y for name, place in stations.items() if place.y is not None}
    if len(xs) < len(stations) or len(ys) < len(stations):
        return _in_a_grid(list(stations), columns, rows)
    rows = max(rows, math.ceil(len(stations) / columns))
    column_of = _spread(xs.values(), columns)
    row_of = _spread(ys.values(), rows)
    free = {Tile(row, column) for row, column in product(range(rows), range(columns))}
    tiles = {}
    for name in stations:
        tile = _nearest_free(Tile(row_of[ys[name]], column_of[xs[name]]), free)
        free.remove(tile)
        tiles[tile] = name
    return tiles


def _in_a_grid(names: Sequence[str], most_columns: int, rows: int) -> dict[Tile, str]:
    pleasing = int(math.sqrt(len(names)) * GRID_ASPECT)
    needed = math.ceil(len(names) / rows)
    columns = min(most_columns, max(pleasing, needed))
    return {Tile(index // columns, index % columns): name for index, name in enumerate(names)}


def _spread(coordinates: Iterable[float], slots: int) -> dict[float, int]:
    """Each coordinate's row or column: by rank if each can have its own, else in proportion."""
    distinct = sorted(set(coordinates))
    if len(distinct) <= slots:
        return {value: rank for rank, value in enumerate(distinct)}
    least = distinct[0]
    span = distinct[-1] - least
    return {value: round((value - least) / span * (slots - 1)) for value in distinct}


def _nearest_free(wanted: Tile, free: set[Tile]) -> Tile:
    def distance(tile: Tile) -> int:
        return abs(tile.row - wanted.row) + COLUMN_DISTANCE * abs(tile.column - wanted.column)

    if wanted in free:
        return wanted
    return min(free, key=lambda tile: (distance(tile), tile))


def _people(station: StationStatus) -> str:
    return " ".join(name for name in station.workers if name)


def _wait_lines(station: StationStatus) -> list[Styled]:
    """How many jobs are overdue from the station, are away at it, and dry after it."""
    counts = Counter(wait_state(wait) for wait in station.waits or ())
    return [
        Styled(f"{counts[state]} {state}", state_symbol(state).style)
        for state in ("overdue", "sent out", "drying")
        if counts[state]
    ]


def _detail_lines(station: StationStatus) -> list[Styled]:
    """What stands under a station's name, the most telling first."""
    jobs = " ".join(station.jobs)
    state = shown_state(station)
    waits = _wait_lines(station)
    is_stopped = state in ("down", "unknown", "closed")
    first = state if is_stopped else _people(station) or jobs or state
    lines = [Styled(first, DIM if first in ("idle", "closed") else "")]
    if station.reason:
        lines.append(Styled(station.reason.removeprefix(f"{first} "), DIM))
    elif jobs and jobs != first:
        lines.append(Styled(jobs, DIM))
    is_subcontractor = any(wait.state == "away" for wait in station.waits or ())
    if waits and (first == "idle" or (is_subcontractor and state == "busy")):
        lines = []
    lines += waits
    if queue := " ".join(station.queue):
        lines.append(Styled(queue, WARN))
    return lines


class FloorMap(Lines):
    """Each station with its state, its people, its job and its queue."""

    def __init__(self) -> None:
        super().__init__()
        self.border_title = "Floor"
        self.filter_text = ""
        """Case-folded. Stations that match it are marked."""
        self._places: Mapping[str, StationPlace] = {}
        self._states: Mapping[str, StationStatus] = {}
        self._tiles: dict[Tile, str] = {}
        self._tile_width = LEAST_TILE_WIDTH
        self._tile_height = LEAST_TILE_HEIGHT

    def show(self, places: Mapping[str, StationPlace], states: Mapping[str, StationStatus]) -> None:
        """Draw the stations. One without a state, such as a store, shows only its name."""
        self._states = states
        if places is not self._places:
            self._places = places
            self._lay_out()
        self.refresh()

    def on_resize(self) -> None:
        self._lay_out()

    def _lay_out(self) -> None:
        width = max(self.size.width - 2, LEAST_TILE_WIDTH)
        height = max(self.size.height, LEAST_TILE_HEIGHT)
        self._tiles = arrange(
            self._places, columns=width // LEAST_TILE_WIDTH, rows=height // LEAST_TILE_HEIGHT
        )
        rows = 1 + max((tile.row for tile in self._tiles), default=0)
        columns = 1 + max((tile.column for tile in self._tiles), default=0)
        self._tile_width = min(width // columns, MOST_TILE_WIDTH)
        self._tile_height = min(max(height // rows, LEAST_TILE_HEIGHT), MOST_TILE_HEIGHT)
        self.set_length(rows * self._tile_height)

    def line(self, number: int) -> Text:
        row, line_in_tile = divmod(number, self._tile_height)
        text = Text(" ")
        for column in range(self.size.width // self._tile_width):
            name = self._tiles.get(Tile(row, column))
            part = self._tile_line(name, line_in_tile) if name else Text("", DIM)
            part.truncate(self._tile_width - 1, overflow="ellipsis", pad=True)
            text += part + Text(" ")
        return text

    def _tile_line(self, name: str, number: int) -> Text:
        station = self._states.get(name)
        if station is None:
            return plain(f"▫ {name}" if number == 0 else "", DIM)
        if number == 0:
            return self._tile_title(name, station)
        # A tile keeps its last line blank, unless it has only two.
        details = _detail_lines(station)[: max(self._tile_height - 2, 1)]
        detail = details[number - 1] if number <= len(details) else Styled("")
        return plain(f"  {detail.text}", detail.style)

    def _tile_title(self, name: str, station: StationStatus) -> Text:
        symbol = state_symbol(shown_state(station))
        style = f"bold {symbol.style}"
        searched = f"{name} {_people(station)} {' '.join(station.jobs)} {shown_state(station)}"
        if self.filter_text and self.filter_text in searched.casefold():
            style += " reverse"
        queue_length = f" +{len(station.queue)}" if station.queue else ""
        title = plain(f"{symbol.text} {name}", style)
        title.truncate(self._tile_width - 1 - len(queue_length), overflow="ellipsis")
        return title + plain(queue_length, WARN)
