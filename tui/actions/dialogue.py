"""The means of every action: to ask the supervisor, to ask the daemon, and to tell the result."""

from collections.abc import Mapping, Sequence

from textual.message import Message
from textual.widget import Widget

from adapters.mqtt.client import DEFAULT_SECONDS, NoReply
from tui.picture import Picture
from tui.widgets.dialogs import Choose, Confirm, Field, Form, FormValues
from tui.widgets.table import Rows
from twin.protocol.replies.base import Reply
from twin.protocol.requests import Refusal
from twin.protocol.wire import ReplyT
from twin.text import printable

REASON = Field("reason", "why, for the journal")

SEARCH_SECONDS = 300.0
"""How long to wait for a reply that the daemon has to simulate or search for."""
SUCCESS_SHOWN_SECONDS = 3
PROGRESS_SHOWN_SECONDS = 4
ERROR_SHOWN_SECONDS = 15


class ChangeAccepted(Message):
    """The daemon has taken a change, so the picture is out of date."""


class Dialogue:
    """Talks to the supervisor and the daemon for one page. Use it from a Textual worker."""

    def __init__(self, page: Widget, picture: Picture) -> None:
        self._page = page
        self.picture = picture

    async def form(self, title: str, fields: Sequence[Field]) -> FormValues | None:
        """What the supervisor fills in, or None if they cancel."""
        return await self._page.app.push_screen_wait(Form(title, fields))

    async def confirm(self, question: str) -> bool:
        """Whether the supervisor says yes."""
        return await self._page.app.push_screen_wait(Confirm(question))

    async def choose(self, title: str, headings: Sequence[str], rows: Rows) -> str | None:
        """The key of the row that the supervisor chooses, or None if they cancel."""
        return await self._page.app.push_screen_wait(Choose(title, headings, rows))

    def tell_progress(self, text: str) -> None:
        """Say that something has begun which takes a while."""
        self._page.notify(text, timeout=PROGRESS_SHOWN_SECONDS)

    async def ask(
        self,
        reply_type: type[ReplyT],
        message_type: str,
        fields: Mapping[str, object] = {},
        seconds: float = DEFAULT_SECONDS,
    ) -> ReplyT | None:
        """The daemon's reply, or None once the supervisor has been told why there is none."""
        try:
            return await self.picture.client.ask_for(reply_type, message_type, seconds, **fields)
        except Refusal as refusal:
            self._tell_error(refusal.message)
        except NoReply as error:
            self._tell_error(str(error))
        return None

    async def change(
        self, message_type: str, fields: Mapping[str, object] = {}, *, success: str
    ) -> bool:
        """Send a change, and show `success` or why it was not made. Tells whether it was."""
        if trouble := self.picture.client.trouble:
            self._tell_error(f"Nothing was changed. {trouble}.")
            return False
        if await self.ask(Reply, message_type, fields) is None:
            return False
        self._page.notify(printable(success), markup=False, timeout=SUCCESS_SHOWN_SECONDS)
        self._page.post_message(ChangeAccepted())
        return True

    def _tell_error(self, text: str) -> None:
        self._page.notify(
            printable(text), severity="error", markup=False, timeout=ERROR_SHOWN_SECONDS
        )
