"""What every page can do: draw the picture, filter, ask and send."""

from collections.abc import Awaitable, Callable, Coroutine
from functools import wraps
from typing import Any, ClassVar, TypeVar

from textual.containers import Vertical
from textual.message import Message
from textual.widget import Widget

from adapters.mqtt.client import NoReply, Reply
from tui.picture import Picture
from tui.widgets.dialogs import Confirm, Field, Form
from tui.widgets.table import Table
from twin.text import printable

Actor = TypeVar("Actor", bound=Widget)
REASON = Field("reason", "why, for the journal")


def dialogue(action: Callable[[Actor], Coroutine[Any, Any, None]]) -> Callable[[Actor], None]:
    """Run an action beside the screen, so that it can wait for dialogs and replies."""

    @wraps(action)
    def start(self: Actor) -> None:
        self.run_worker(action(self))

    return start


class Pane(Vertical):
    """`PARTS` are the parts of the status that it shows."""

    TITLE: ClassVar[str]
    PARTS: ClassVar[set[str]]

    class Sent(Message):
        """The daemon has taken a change."""

    def __init__(self, picture: Picture, id: str) -> None:
        super().__init__(id=id)
        self.picture, self.wanted = picture, ""

    def draw(self) -> None:
        raise NotImplementedError

    def opened(self) -> None:
        """It has come into view."""
        self.draw()
        next(each for each in self.query("*") if each.focusable and each.display).focus()

    def filter(self, text: str) -> None:
        self.wanted = text
        for table in self.query(Table):
            table.show(containing=text)
        self.draw()

    def form(self, title: str, *fields: Field) -> Awaitable[dict[str, Any] | None]:
        return self.app.push_screen_wait(Form(title, *fields))

    def confirm(self, question: str) -> Awaitable[bool]:
        return self.app.push_screen_wait(Confirm(question))

    async def ask(self, kind: str, seconds: float = 10.0, **fields: object) -> Reply | None:
        """The reply, or None once the user has been told why there is none."""
        try:
            reply = await self.picture.client.ask(kind, seconds, **fields)
            trouble = "" if reply["ok"] else reply["error"]["message"]
        except NoReply as error:
            trouble = str(error)
        if trouble:
            self._complain(trouble)
        return None if trouble else reply

    def _complain(self, trouble: str) -> None:
        self.notify(printable(trouble), severity="error", markup=False, timeout=15)

    async def send(self, kind: str, done: str, **fields: object) -> bool:
        """Send a change, and tell the user `done` or why it was not done."""
        if trouble := self.picture.client.trouble:
            self._complain(f"Nothing was changed. {trouble}.")
            return False
        if sent := await self.ask(kind, **fields) is not None:  # type: ignore[arg-type]
            self.notify(printable(done), markup=False, timeout=3)
            self.post_message(self.Sent())
        return sent
