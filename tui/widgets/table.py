"""A table whose cursor stays on its row while the rows change."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache

from rich.cells import set_cell_size
from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.message import Message

from tui.theme import DIM, Cell
from tui.widgets.lines import Lines
from twin.text import cell_text, printable

Rows = Mapping[str, Sequence[object]]
"""Cells by the row's key. A cell is a value, or a Cell with its style."""
WIDEST = 34


class LazyRows(Mapping[str, Sequence[object]]):
    """Rows that are only worked out when they are seen or filtered."""

    def __init__(self, keys: Collection[str], row: Callable[[str], Sequence[object]]) -> None:
        self._keys, self._row = keys, cache(row)

    def __getitem__(self, key: str) -> Sequence[object]:
        return self._row(key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


def _cell(value: object) -> Cell:
    text, style = value if isinstance(value, tuple) else (cell_text(value), "")
    return printable(text), style


class Table(Lines):
    fixed = 1
    BINDINGS = [
        Binding("down,j", "move(1)", show=False),
        Binding("up,k", "move(-1)", show=False),
        Binding("pagedown", "move(20)", show=False),
        Binding("pageup", "move(-20)", show=False),
        Binding("home", "move(-1000000)", show=False),
        Binding("end", "move(1000000)", show=False),
    ]

    class Moved(Message):
        """The cursor is on another row."""

    def __init__(
        self, title: str, *headings: str, id: str | None = None, empty: str = "Nothing."
    ) -> None:
        super().__init__(id=id)
        self.border_title, self.headings, self._empty = title, headings, empty
        self.rows: Rows = {}
        self.keys: list[str] = []
        self._filter, self._cursor, self._widths = "", 0, [0] * len(headings)

    @property
    def selected(self) -> str | None:
        return self.keys[self._cursor] if self.keys else None

    def show(self, rows: Rows | None = None, containing: str | None = None) -> None:
        selected = self.selected
        self.rows = self.rows if rows is None else rows
        self._filter = wanted = self._filter if containing is None else containing.casefold()
        self.keys = [
            k
            for k in self.rows
            if not wanted or wanted in " ".join(_cell(c)[0] for c in self.rows[k]).casefold()
        ]
        self._cursor = (
            self.keys.index(selected)
            if selected and selected in self.keys
            else max(min(self._cursor, len(self.keys) - 1), 0)
        )
        sample = [self.headings, *(self.rows[key] for key in self.keys[:60] + self.keys[-20:])]
        self._widths = [
            min(max(len(_cell(each)[0]) for each in column), WIDEST)
            for column in zip(*sample, strict=True)
        ]
        self.set_length(1 + max(len(self.keys), 1))
        self.post_message(self.Moved())

    def line(self, number: int) -> Text:
        if number and not self.keys:
            return Text(" Nothing matches." if self.rows else f" {self._empty}", DIM)
        row = (
            self.rows[self.keys[number - 1]]
            if number
            else [(each, f"bold {DIM}") for each in self.headings]
        )
        current, text = number == self._cursor + 1, Text()
        text.append("▌" if current and self.has_focus else " ", "#6cb6ff")
        for index, (value, width) in enumerate(zip(row, self._widths, strict=True)):
            words, style = _cell(value)
            words = words.rjust(width) if isinstance(value, int | float) else words
            width = self.size.width if index == len(row) - 1 else width
            text.append(
                set_cell_size(words if len(words) <= width else f"{words[: width - 1]}…", width)
                + "  ",
                style,
            )
        if current and self.has_focus:
            text.stylize("on #2b3a55")
        return text

    def action_move(self, rows: int) -> None:
        self._cursor = max(min(self._cursor + rows, len(self.keys) - 1), 0)
        self.reveal(self._cursor + 1)
        self.post_message(self.Moved())

    def on_click(self, event: events.Click) -> None:
        if offset := event.get_content_offset(self):
            self.action_move(offset.y + self.scroll_offset.y - 1 - self._cursor)
