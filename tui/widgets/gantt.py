"""The schedule as a Gantt chart, with the present, the frozen zone and the crews.

Times are minutes from the schedule's start. The chart moves with the present, which stands a few
columns from its left edge until the user scrolls.
"""

import zlib
from bisect import bisect_right
from collections.abc import Collection
from datetime import datetime, timedelta
from statistics import median_high

from rich.text import Text
from textual.message import Message

from tui import keys, theme
from tui.formatting import plain
from tui.widgets.gantt_rows import Bar, GanttRow, gantt_rows
from tui.widgets.lines import Lines, nearest_index
from twin.protocol.replies.schedules import ScheduleReply
from twin.text import printable
from twin.times import DAY

ZOOMS = (0.5, 1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440)
"""Minutes to a column."""
NO_ZOOM_YET = -1
TICK_MINUTES = (15, 30, 60, 120, 240, 480, 720, 1440, 2880, 10_080, 40_320)

# Widths, in columns.
NAME_WIDTH = 10
LEAST_CHART_WIDTH = 10
TICK_WIDTH = 11
LEFT_OF_NOW = 3
USUAL_BAR_WIDTH = 4
"""The first zoom makes the median operation at least so wide."""

FIRST_WIDE_LETTER = "\u1100"
"""From here on a letter may take two columns."""

Cell = tuple[str, str]
"""One column's character and style. It is a plain tuple, since thousands are made for a frame."""


class Gantt(Lines):
    """A time axis over a row of bars for each station and worker, with a cursor on one bar."""

    HEADER_LINES = 1
    BINDINGS = keys.GANTT

    class Moved(Message):
        """The cursor is on another bar."""

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.border_title = "Schedule"
        self.pins: Collection[str] = ()
        self.filter_text = ""
        """Case-folded. Bars that do not match it are grey."""
        self.zoom = NO_ZOOM_YET
        """An index into ZOOMS."""
        self.offset_minutes = 0.0
        """How far the user has scrolled from the present."""
        self._schedule: ScheduleReply | None = None
        self._rows: list[GanttRow] = []
        self._origin = datetime.now()
        self._now = 0.0
        self._cursor_row = 0
        self._cursor_bar = 0

    def show(
        self, schedule: ScheduleReply | None, stations: Collection[str], now: str | None
    ) -> None:
        """Draw a schedule as it looks at `now`."""
        if schedule is not self._schedule and schedule and schedule.start:
            self._schedule = schedule
            self._origin = datetime.fromisoformat(schedule.start)
            self._rows = gantt_rows(schedule, stations)
            self._cursor_row = min(self._cursor_row, len(self._rows) - 1)
        self._now = self._minutes(datetime.fromisoformat(now)) if now and self._schedule else 0.0
        self.set_length(self.HEADER_LINES + len(self._rows))

    @property
    def selected_row(self) -> GanttRow:
        """The row with the cursor; an empty one if there is no schedule."""
        return self._rows[self._cursor_row] if self._rows else GanttRow("", [])

    @property
    def selected_bar(self) -> Bar | None:
        bars = self.selected_row.bars
        return bars[nearest_index(self._cursor_bar, len(bars))] if bars else None

    # Between times, minutes and columns.

    def time(self, minutes: float) -> datetime:
        """The time that is so many minutes after the schedule's start."""
        return self._origin + timedelta(minutes=minutes)

    def _minutes(self, time: datetime) -> float:
        return (time - self._origin).total_seconds() / 60

    @property
    def _chart_width(self) -> int:
        return max(self.size.width - NAME_WIDTH - 2, LEAST_CHART_WIDTH)

    @property
    def _minutes_per_column(self) -> float:
        """The zoom is chosen when a schedule is first drawn, and is then left to the user."""
        schedule = self._schedule
        if self.zoom == NO_ZOOM_YET and schedule and schedule.operations and self.size.width:
            usual = median_high(row.end - row.start for row in schedule.operations)
            self.zoom = max(bisect_right(ZOOMS, usual / USUAL_BAR_WIDTH) - 1, 0)
        return ZOOMS[self.zoom]

    def _column(self, minutes: float) -> int:
        in_view = minutes - self._now - self.offset_minutes
        return round(in_view / self._minutes_per_column) + LEFT_OF_NOW

    # Drawing.

    def line(self, number: int) -> Text:
        if number == 0:
            return self._axis()
        index = number - self.HEADER_LINES
        row = self._rows[index]
        has_cursor = index == self._cursor_row
        name = plain(f" {row.name}", "bold" if has_cursor else "")
        name.truncate(NAME_WIDTH, overflow="ellipsis", pad=True)
        selected = self.selected_bar if has_cursor and self.has_focus else None
        return Text.assemble(name, " ", *self._cells(row, selected))

    def _axis(self) -> Text:
        scale = self._minutes_per_column
        step = next(minutes for minutes in TICK_MINUTES if minutes >= TICK_WIDTH * scale)
        label_format = "▏{:%a %H:%M}" if step < DAY else "▏{:%d %b}"
        left_edge = self.time(self._now + self.offset_minutes - LEFT_OF_NOW * scale)
        tick = left_edge.replace(hour=0, minute=0, second=0, microsecond=0)
        axis = ""
        while len(axis) < self._chart_width:
            column = self._column(self._minutes(tick))
            if column >= len(axis):
                axis = axis.ljust(column) + label_format.format(tick)
            tick += timedelta(minutes=step)
        return Text(" " * (NAME_WIDTH + 1) + axis, theme.DIM)

    def _cells(self, row: GanttRow, selected: Bar | None) -> list[Cell]:
        """A row's part of the chart: the frozen zone, the bars over it, and the present on top."""
        assert self._schedule is not None
        now = self._column(self._now)
        frozen = range(now, self._column(self._now + self._schedule.frozen_minutes) + 1)
        cells: list[Cell] = [
            ("░", theme.FROZEN_ZONE) if column in frozen else (" ", "")
            for column in range(self._chart_width)
        ]
        for bar in row.bars:
            colour = theme.SELECTED_BAR if bar is selected else self._colour(row, bar)
            self._paint(cells, bar, colour, frozen)
        if 0 <= now < len(cells):
            cells[now] = ("┃", theme.WARN)
        return cells

    def _colour(self, row: GanttRow, bar: Bar) -> str:
        if self.filter_text not in f"{row.name} {bar.description}".casefold():
            return theme.FILTERED_OUT_BAR
        # Not hash(), which would give an order another colour on each screen.
        return theme.BAR_COLOURS[zlib.crc32(bar.label.encode()) % len(theme.BAR_COLOURS)]

    def _paint(self, cells: list[Cell], bar: Bar, colour: str, frozen: range) -> None:
        """Paint what is in view of a bar and its setup. A bar is at least one column wide."""
        start = self._column(bar.start)
        end = max(self._column(bar.end), start + 1)
        if bar.setup_start is not None:
            for column in range(max(self._column(bar.setup_start), 0), min(start, len(cells))):
                cells[column] = ("╌", theme.DIM)
        in_view = range(max(start, 0), min(end, len(cells)))
        if not in_view:
            return
        edge = "▏◉" if bar.job in self.pins else "▏"
        label = (edge + _in_single_columns(bar.label)).ljust(len(in_view))
        style = f"{theme.BACKGROUND} on {colour}"
        for column, character in zip(in_view, label, strict=False):
            cells[column] = (character, f"{style} underline" if column in frozen else style)

    # Keys.

    def action_row(self, rows: int) -> None:
        """Move the cursor down by so many rows, to the bar that starts nearest in time."""
        left_bar = self.selected_bar
        start = left_bar.start if left_bar else self._now
        self._cursor_row = nearest_index(self._cursor_row + rows, len(self._rows))
        distances = [abs(bar.start - start) for bar in self.selected_row.bars]
        self._cursor_bar = distances.index(min(distances)) if distances else 0
        self._follow_cursor()

    def action_bar(self, bars: int) -> None:
        """Move the cursor right by so many bars."""
        self._cursor_bar = nearest_index(self._cursor_bar + bars, len(self.selected_row.bars))
        self._follow_cursor()

    def _follow_cursor(self) -> None:
        """If the bar is out of view, scroll until it starts a third of the way across."""
        bar = self.selected_bar
        if bar and not 0 <= self._column(bar.start) < self._chart_width - USUAL_BAR_WIDTH:
            lead = self._minutes_per_column * (self._chart_width // 3)
            self.offset_minutes = bar.start - self._now - lead
        self.reveal(self.HEADER_LINES + self._cursor_row)
        self.post_message(self.Moved())

    def action_zoom(self, steps: int) -> None:
        """Zoom out by so many steps."""
        self.zoom = nearest_index(ZOOMS.index(self._minutes_per_column) + steps, len(ZOOMS))
        self.refresh()

    def action_pan(self, direction: int) -> None:
        """Scroll half a width: later with 1, earlier with -1."""
        self.offset_minutes += direction * self._minutes_per_column * self._chart_width / 2
        self.refresh()

    def action_back_to_now(self) -> None:
        self.offset_minutes = 0.0
        self.refresh()


def _in_single_columns(label: str) -> str:
    """`label` with a question mark for each character that may not be one column wide."""
    return "".join(character if _is_narrow(character) else "?" for character in printable(label))


def _is_narrow(character: str) -> bool:
    return character.isascii() or (character.isalpha() and character < FIRST_WIDE_LETTER)
