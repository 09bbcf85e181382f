"""A table whose cursor stays on its row while the rows change."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache

from rich.cells import set_cell_size
from rich.text import Text
from textual import events
from textual.message import Message

from tui import keys
from tui.theme import CALM, CURSOR_ROW, DIM, Styled
from tui.widgets.lines import Lines, nearest_index
from twin.text import cell_text, printable

Row = Sequence[object]
"""Each cell is a value, or `Styled` text."""
Rows = Mapping[str, Row]
"""By a key that stays with the row."""

WIDEST_COLUMN = 34
FIRST_ROWS_MEASURED = 60
LAST_ROWS_MEASURED = 20
"""Only these rows set the columns' widths, so that the rest need not be worked out."""


class LazyRows(Rows):
    """Rows that are only worked out when they are seen or filtered."""

    def __init__(self, row_keys: Collection[str], make_row: Callable[[str], Row]) -> None:
        self._row_keys = row_keys
        self._make_row = cache(make_row)

    def __getitem__(self, key: str) -> Row:
        return self._make_row(key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._row_keys)

    def __len__(self) -> int:
        return len(self._row_keys)


def _text_of(cell: object) -> str:
    return printable(cell.text if isinstance(cell, Styled) else cell_text(cell))


def _contains(row: Row, folded_text: str) -> bool:
    return folded_text in " ".join(map(_text_of, row)).casefold()


class Table(Lines):
    """Rows under headings, with a cursor and a filter. `empty` is shown if there are no rows."""

    HEADER_LINES = 1
    BINDINGS = keys.TABLE

    class Moved(Message):
        """The cursor is on another row, or the rows have changed."""

    def __init__(
        self, title: str, headings: Sequence[str], id: str | None = None, empty: str = "Nothing."
    ) -> None:
        super().__init__(id=id)
        self.border_title = title
        self._headings = headings
        self._empty_text = empty
        self._rows: Rows = {}
        self._filter_text = ""
        self._shown_keys: list[str] = []
        """Those of the rows that pass the filter."""
        self._cursor = 0
        self._widths = [0] * len(headings)

    @property
    def selected(self) -> str | None:
        """The key of the row under the cursor."""
        return self._shown_keys[self._cursor] if self._shown_keys else None

    @property
    def is_at_top(self) -> bool:
        return self._cursor == 0

    def show(self, rows: Rows) -> None:
        """Replace the rows."""
        self._rows = rows
        self._lay_out()

    def filter(self, text: str) -> None:
        """Show only the rows that contain `text`, in any case."""
        self._filter_text = text.casefold()
        self._lay_out()

    def _lay_out(self) -> None:
        selected = self.selected
        shown = list(self._rows)
        if self._filter_text:
            shown = [key for key in shown if _contains(self._rows[key], self._filter_text)]
        self._shown_keys = shown
        if selected and selected in shown:
            self._cursor = shown.index(selected)
        else:
            self._cursor = nearest_index(self._cursor, len(shown))
        self._widths = self._column_widths()
        self.set_length(self.HEADER_LINES + max(len(shown), 1))
        self.post_message(self.Moved())

    def _column_widths(self) -> list[int]:
        measured = self._shown_keys[:FIRST_ROWS_MEASURED] + self._shown_keys[-LAST_ROWS_MEASURED:]
        rows = [self._headings, *(self._rows[key] for key in measured)]
        widths = []
        for column in zip(*rows, strict=True):
            longest = max(len(_text_of(cell)) for cell in column)
            widths.append(min(longest, WIDEST_COLUMN))
        return widths

    def line(self, number: int) -> Text:
        if number == 0:
            headings = [Styled(heading, f"bold {DIM}") for heading in self._headings]
            return self._row_text(headings, has_cursor=False)
        if not self._shown_keys:
            return Text(" Nothing matches." if self._rows else f" {self._empty_text}", DIM)
        index = number - self.HEADER_LINES
        row = self._rows[self._shown_keys[index]]
        return self._row_text(row, has_cursor=index == self._cursor and self.has_focus)

    def _row_text(self, row: Row, has_cursor: bool) -> Text:
        text = Text()
        text.append("▌" if has_cursor else " ", CALM)
        for column, (cell, width) in enumerate(zip(row, self._widths, strict=True)):
            words = _text_of(cell)
            if isinstance(cell, int | float):
                words = words.rjust(width)
            # The last column may run to the edge.
            room = self.size.width if column == len(row) - 1 else width
            if len(words) > room:
                words = f"{words[: room - 1]}…"
            style = cell.style if isinstance(cell, Styled) else ""
            text.append(set_cell_size(words, room) + "  ", style)
        if has_cursor:
            text.stylize(CURSOR_ROW)
        return text

    def action_move(self, rows: int) -> None:
        """Move the cursor down by so many rows, as far as there are any."""
        self._cursor = nearest_index(self._cursor + rows, len(self._shown_keys))
        self.reveal(self.HEADER_LINES + self._cursor)
        self.post_message(self.Moved())

    def on_click(self, event: events.Click) -> None:
        if offset := event.get_content_offset(self):
            clicked_row = offset.y + self.scroll_offset.y - self.HEADER_LINES
            self.action_move(clicked_row - self._cursor)
