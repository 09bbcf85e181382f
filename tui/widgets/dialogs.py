"""Forms, confirmations, choices and boxes of text, which open over the screen."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.suggester import SuggestFromList
from textual.widgets import Input, Label, Static

from tui import keys
from tui.formatting import plain
from tui.theme import BAD, DIM
from tui.widgets.table import Rows, Table
from twin.text import printable

FormValues = dict[str, object]
"""What was filled in, by the key of each field. They become the fields of a message."""


class Field(NamedTuple):
    """One line of a form. If it is left blank, it is left out of the values."""

    key: str
    """Its name in the message; capitalised, its label."""
    hint: str = ""
    """What to give, shown while it is blank or wrong."""
    value: object = ""
    """What it holds at first."""
    read: Callable[[str], object] = str
    """Turns the text into what is sent, or raises ValueError."""
    choices: Sequence[str] = ()
    """Suggestions."""
    required: bool = False

    @property
    def initial_text(self) -> str:
        return printable(str(self.value))


def time_reader(now: str | None) -> Callable[[str], str]:
    """A field's `read` for a time.

    A date alone means its last minute, and a time of day alone the next such time from `now`.
    """

    def read(text: str) -> str:
        if now is not None and len(text) <= len("14:00"):
            return _next_time_of_day(text, now).isoformat()
        if len(text) == len("2027-01-08"):
            text += "T23:59"
        return datetime.fromisoformat(text).isoformat()

    return read


def _next_time_of_day(text: str, now: str) -> datetime:
    present = datetime.fromisoformat(now).replace(tzinfo=None)
    today = datetime.combine(present.date(), datetime.strptime(text, "%H:%M").time())
    return today + timedelta(days=1) if today < present else today


class Form(ModalScreen[FormValues | None]):
    """Asks for some fields. It ends with their values, or with None if it is cancelled."""

    BINDINGS = keys.FORM

    def __init__(self, title: str, fields: Sequence[Field]) -> None:
        super().__init__()
        self._title = title
        self._fields = fields

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label(plain(self._title, "bold"))
            for field in self._fields:
                choices = [choice for choice in field.choices if choice.isprintable()]
                suggester = SuggestFromList(choices, case_sensitive=False)
                with Horizontal(classes="field"):
                    yield Label(field.key.capitalize())
                    yield Input(field.initial_text, field.hint, suggester=suggester, compact=True)
            note = "Enter sends · Tab next field · → takes a suggestion · Esc cancels"
            yield Label(Text(note, DIM), id="note")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        values: FormValues = {}
        for field, entry in zip(self._fields, self.query(Input), strict=True):
            # An untouched field keeps the control characters that were spelt out to show it.
            is_untouched = entry.value == field.initial_text
            text = str(field.value) if is_untouched else entry.value.strip()
            if not text and field.required:
                self._ask_again(field, entry)
                return
            if not text:
                continue
            try:
                values[field.key] = field.read(text)
            except ValueError:
                self._ask_again(field, entry)
                return
        self.dismiss(values)

    def _ask_again(self, field: Field, entry: Input) -> None:
        note = f"{field.key.capitalize()}: give {field.hint or 'a value'}"
        self.query_one("#note", Label).update(plain(note, BAD))
        entry.focus()


class Confirm(ModalScreen[bool]):
    """Asks for yes or no."""

    BINDINGS = keys.CONFIRM

    def __init__(self, question: str) -> None:
        super().__init__()
        self._question = question

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Static(plain(self._question, "bold"))
            yield Label(Text("y yes · n no", DIM))


class TextBox(ModalScreen[None]):
    """Shows a text that may need scrolling."""

    BINDINGS = keys.TEXT_BOX

    def __init__(self, text: Text) -> None:
        super().__init__()
        self._text = text

    def compose(self) -> ComposeResult:
        yield VerticalScroll(Static(self._text), classes="dialog")


class Choose(ModalScreen[str | None]):
    """Asks for one row of a table. It ends with the row's key, or with None if it is cancelled."""

    BINDINGS = keys.CHOOSE

    def __init__(self, title: str, headings: Sequence[str], rows: Rows) -> None:
        super().__init__()
        self._table = Table(title, headings)
        self._rows = rows

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog choose"):
            yield self._table
            yield Label(Text("Enter chooses · Esc cancels", DIM))

    def on_mount(self) -> None:
        self._table.show(self._rows)

    def action_choose(self) -> None:
        self.dismiss(self._table.selected)
