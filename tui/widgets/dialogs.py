"""Forms, confirmations and pages of text over the screen."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.suggester import SuggestFromList
from textual.widgets import Input, Label, Static

from tui.theme import BAD, DIM, plain
from tui.widgets.table import Rows, Table
from twin.text import printable


class Field(NamedTuple):
    """`read` turns the text into what is sent, or raises ValueError. Blank fields are left out."""

    key: str
    hint: str = ""
    value: object = ""
    read: Callable[[str], object] = str
    choices: Sequence[str] = ()
    required: bool = False


def time_reader(now: str | None) -> Callable[[str], str]:
    """Reads a date and time, or a clock time as the next one after `now`."""

    def read(text: str) -> str:
        if len(text) > 5 or now is None:
            return datetime.fromisoformat(text + "T23:59" * (len(text) == 10)).isoformat()
        present, wanted = (
            datetime.fromisoformat(now).replace(tzinfo=None),
            datetime.strptime(text, "%H:%M").time(),
        )
        at = datetime.combine(present.date(), wanted)
        return (at + timedelta(days=at < present)).isoformat()

    return read


class Form(ModalScreen[dict[str, Any] | None]):
    BINDINGS = [
        ("escape", "dismiss(None)"),
        ("down", "app.focus_next"),
        ("up", "app.focus_previous"),
    ]

    def __init__(self, title: str, *fields: Field) -> None:
        super().__init__()
        self._title, self._fields = title, fields

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label(plain(self._title, "bold"))
            for field in self._fields:
                with Horizontal(classes="field"):
                    yield Label(field.key.capitalize())
                    suggester = SuggestFromList(
                        list(filter(str.isprintable, field.choices)), case_sensitive=False
                    )
                    yield Input(
                        printable(str(field.value)), field.hint, suggester=suggester, compact=True
                    )
            yield Label(
                Text("Enter sends · Tab next field · → takes a suggestion · Esc cancels", DIM),
                id="note",
            )

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        values = {}
        for field, entry in zip(self._fields, self.query(Input), strict=True):
            text = (
                str(field.value)
                if entry.value == printable(str(field.value))
                else entry.value.strip()
            )
            try:
                if text or field.required:
                    values[field.key] = field.read(text or str(int(text)))
            except ValueError:
                self.query_one("#note", Label).update(
                    plain(f"{field.key.capitalize()}: give {field.hint or 'a value'}", BAD)
                )
                entry.focus()
                return
        self.dismiss(values)


class Confirm(ModalScreen[bool]):
    BINDINGS = [("y", "dismiss(True)"), ("n,escape", "dismiss(False)")]

    def __init__(self, question: str) -> None:
        super().__init__()
        self._question = question

    def compose(self) -> ComposeResult:
        yield Vertical(
            Static(plain(self._question, "bold")),
            Label(Text("y yes · n no", DIM)),
            classes="dialog",
        )


class Page(ModalScreen[None]):
    BINDINGS = [("escape,q,question_mark,enter", "dismiss")]

    def __init__(self, text: Text) -> None:
        super().__init__()
        self._text = text

    def compose(self) -> ComposeResult:
        yield VerticalScroll(Static(self._text), classes="dialog")


class Choose(ModalScreen[str | None]):
    BINDINGS = [("escape", "dismiss(None)"), ("enter", "choose")]

    def __init__(self, title: str, headings: Sequence[str], rows: Rows) -> None:
        super().__init__()
        self._table, self._rows = Table(title, *headings), rows

    def compose(self) -> ComposeResult:
        yield Vertical(
            self._table, Label(Text("Enter chooses · Esc cancels", DIM)), classes="dialog choose"
        )

    def on_mount(self) -> None:
        self._table.show(self._rows)

    def action_choose(self) -> None:
        self.dismiss(self._table.selected)
