"""The schedule as a Gantt chart, with the present, the frozen zone and the crews."""

import zlib
from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from rich.text import Text
from textual.binding import Binding
from textual.message import Message

from adapters.mqtt.client import Reply
from tui.theme import DIM, WARN, plain
from tui.widgets.lines import Lines
from twin.text import printable

ZOOMS = (0.5, 1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440)
"""Minutes to a character."""
COLOURS = ("#7fb8f0", "#8fd9a8", "#f0c987", "#d9a6f2", "#f29f9f", "#86dbd6", "#c9d67f", "#b3b8f5")
NAMES = 10


class Bar(NamedTuple):
    """A crew's bar has no `job`."""

    start: float
    end: float
    setup: float | None
    label: str
    job: str | None
    words: str


class Gantt(Lines):
    fixed = 1
    BINDINGS = [
        Binding("down,j", "row(1)", show=False),
        Binding("up,k", "row(-1)", show=False),
        Binding("right,l", "bar(1)", show=False),
        Binding("left,h", "bar(-1)", show=False),
        Binding("plus,equals_sign", "zoom(-1)", "Zoom", key_display="+/-"),
        Binding("minus", "zoom(1)", show=False),
        Binding("right_square_bracket", "pan(1)", "Scroll", key_display="[/]"),
        Binding("left_square_bracket", "pan(-1)", show=False),
        Binding("home", "pan(0)", show=False),
    ]

    class Moved(Message):
        """The cursor is on another bar."""

    def __init__(self) -> None:
        super().__init__()
        self.border_title = "Schedule"
        self.rows: list[tuple[str, list[Bar]]] = []
        self.pins: Collection[str] = ()
        self.zoom, self.offset_minutes, self.wanted = -1, 0.0, ""
        self._schedule: Reply = {}
        self._origin, self._now, self._row, self._bar = datetime.now(), 0.0, 0, 0

    @property
    def selected(self) -> tuple[str, Bar] | None:
        name, bars = self.rows[self._row] if self.rows else ("", [])
        return (name, bars[min(self._bar, len(bars) - 1)]) if bars else None

    def time(self, minutes: float) -> datetime:
        return self._origin + timedelta(minutes=minutes)

    def show(self, schedule: Reply, stations: Collection[str], now: str | None) -> None:
        if schedule is not self._schedule and schedule.get("start"):
            self._schedule, self._origin = schedule, datetime.fromisoformat(schedule["start"])
            rows: dict[str, list[Bar]] = {name: [] for name in stations}
            for job, order, quantity, station, setup, start, end in schedule["operations"]:
                rows.setdefault(station, []).append(
                    Bar(start, end, setup, order, job, f"{job}, {quantity} pieces")
                )
            posts: dict[tuple[str, float, float, str], list[str]] = {}
            for worker, station, start, end, mode in schedule["tending"]:
                posts.setdefault((worker, start, end, mode), []).append(station)
            for (worker, start, end, mode), names in posts.items():
                rows.setdefault(f"☺ {worker}", []).append(
                    Bar(start, end, None, "+".join(names), None, f"{'+'.join(names)}, {mode}")
                )
            self.rows = [
                (name, sorted(bars, key=lambda bar: bar.start)) for name, bars in rows.items()
            ]
            self._row = min(self._row, len(self.rows) - 1)
        self._now = (
            (datetime.fromisoformat(now) - self._origin).total_seconds() / 60
            if now and self._schedule
            else 0.0
        )
        self.set_length(1 + len(self.rows))

    @property
    def _columns(self) -> int:
        return max(self.size.width - NAMES - 2, 10)

    @property
    def _scale(self) -> float:
        if self.zoom < 0 and self._schedule.get("operations") and self.size.width:
            lengths = sorted(
                bar.end - bar.start for _, bars in self.rows for bar in bars if bar.job
            )
            self.zoom = max(sum(each <= lengths[len(lengths) // 2] / 4 for each in ZOOMS) - 1, 0)
        return ZOOMS[self.zoom]

    def _column(self, minutes: float) -> int:
        return round((minutes - self._now - self.offset_minutes) / self._scale) + 3

    def _axis(self) -> Text:
        step = next(
            each
            for each in (15, 30, 60, 120, 240, 480, 720, 1440, 2880, 10_080, 40_320)
            if each >= 11 * self._scale
        )
        left = self.time(self._now + self.offset_minutes - 3 * self._scale)
        tick, line = left.replace(hour=0, minute=0, second=0, microsecond=0), ""
        while len(line) < self._columns:
            if (column := self._column((tick - self._origin).total_seconds() / 60)) >= len(line):
                line = line.ljust(column) + (
                    f"▏{tick:%a %H:%M}" if step < 1440 else f"▏{tick:%d %b}"
                )
            tick += timedelta(minutes=step)
        return Text(" " * (NAMES + 1) + line, DIM)

    def line(self, number: int) -> Text:
        if not number:
            return self._axis()
        (name, bars), width, now = self.rows[number - 1], self._columns, self._column(self._now)
        frozen = self._column(self._now + self._schedule["frozen_minutes"])
        cells = [
            ("░", "#44506a") if now < column <= frozen else (" ", "") for column in range(width)
        ]
        selected = (
            self.selected[1]
            if self.selected and number - 1 == self._row and self.has_focus
            else None
        )
        for bar in bars:
            start, end = (
                self._column(bar.start),
                max(self._column(bar.end), self._column(bar.start) + 1),
            )
            for column in (
                range(max(self._column(bar.setup), 0), min(start, width))
                if bar.setup is not None
                else ()
            ):
                cells[column] = "╌", DIM
            colour = COLOURS[zlib.crc32(bar.label.encode()) % len(COLOURS)]
            colour = (
                "#ffffff"
                if bar is selected
                else "#4a5263"
                if self.wanted not in f"{name} {bar.words}".casefold()
                else colour
            )
            words = ("▏◉" if bar.job in self.pins else "▏") + "".join(
                c if c.isascii() or c.isalpha() and c < "\u1100" else "?"
                for c in printable(bar.label)
            )
            for index, column in enumerate(range(max(start, 0), min(end, width))):
                cells[column] = (
                    words[index : index + 1] or " ",
                    f"#10141c on {colour}" + " underline" * (now <= column <= frozen),
                )
        if 0 <= now < width:
            cells[now] = "┃", WARN
        text = plain(f" {name}", "bold" * (number - 1 == self._row))
        text.truncate(NAMES, overflow="ellipsis", pad=True)
        return Text.assemble(text, " ", *cells)

    def action_row(self, rows: int) -> None:
        at = self.selected[1].start if self.selected else self._now
        self._row = max(min(self._row + rows, len(self.rows) - 1), 0)
        bars = self.rows[self._row][1] if self.rows else []
        self._bar = min(range(len(bars)), key=lambda index: abs(bars[index].start - at), default=0)
        self.action_bar(0)

    def action_bar(self, bars: int) -> None:
        self._bar = (
            max(min(self._bar + bars, len(self.rows[self._row][1]) - 1), 0) if self.rows else 0
        )
        if (selected := self.selected) and not 0 <= self._column(
            selected[1].start
        ) < self._columns - 4:
            self.offset_minutes = selected[1].start - self._now - self._scale * (self._columns // 3)
        self.reveal(self._row + 1)
        self.post_message(self.Moved())

    def action_zoom(self, steps: int) -> None:
        self.zoom = max(min(ZOOMS.index(self._scale) + steps, len(ZOOMS) - 1), 0)
        self.refresh()

    def action_pan(self, direction: int) -> None:
        """Half a width either way, or with 0 back to the present."""
        self.offset_minutes = (
            self.offset_minutes + direction * self._scale * self._columns / 2
        ) * abs(direction)
        self.refresh()
