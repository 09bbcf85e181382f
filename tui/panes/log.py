"""Alerts, and the history of events and decisions."""

from textual.app import ComposeResult
from textual.widgets import Static

from tui import keys
from tui.actions import log as actions
from tui.panes import entries
from tui.panes.alerts import ALERT_HEADINGS, alert_rows
from tui.panes.pane import Pane
from tui.picture import Picture
from tui.widgets.dialogs import TextBox
from tui.widgets.table import Table
from twin.protocol.replies.history import HistoryEntry, HistoryReply

ENTRIES_AT_A_TIME = 100
REFRESH_SECONDS = 3.0


class LogPane(Pane):
    """The alerts and the journal, over the explanation of the selected entry.

    The daemon does the filtering of the journal, so that a search reaches old entries too.
    """

    TITLE = "Log"
    PARTS = {"alerts"}
    BINDINGS = keys.LOG_PAGE

    def __init__(self, picture: Picture, id: str) -> None:
        super().__init__(picture, id)
        self._entries: dict[str, HistoryEntry] = {}
        """By the key of their row."""
        self._older_before: int | None = None
        """Where a search for older entries goes on; None if there are none."""
        self._shows_older = False

    def compose(self) -> ComposeResult:
        yield Table("Alerts", ALERT_HEADINGS, id="alerts", empty="✓ None.")
        yield Table("History", entries.ENTRY_HEADINGS, id="history")
        yield Static(classes="detail")

    @property
    def _alert_table(self) -> Table:
        return self.query_one("#alerts", Table)

    @property
    def _history_table(self) -> Table:
        return self.query_one("#history", Table)

    @property
    def _selected_entry(self) -> HistoryEntry | None:
        return self._entries.get(self._history_table.selected or "")

    def on_mount(self) -> None:
        self.set_interval(REFRESH_SECONDS, self._follow_new_entries)

    def opened(self) -> None:
        self.draw()
        self._history_table.focus()
        self._search()

    def filter(self, text: str) -> None:
        self.filter_text = text
        self._alert_table.filter(text)
        self._search()

    def draw(self) -> None:
        self._alert_table.show(alert_rows(self.picture.alerts))

    def on_table_moved(self) -> None:
        entry = self._selected_entry
        self.query_one(Static).update(entries.explanation(entry) if entry else "", layout=False)

    def _follow_new_entries(self) -> None:
        """Fetch the newest entries, unless that would disturb someone who reads older ones."""
        is_reading = self._shows_older or self.filter_text or not self._history_table.is_at_top
        if self.display and not is_reading and not self.picture.trouble:
            self._search()

    def _search(self, before: int | None = None) -> None:
        """Show the newest entries, or add those `before` this number. It ends an earlier search."""
        self._shows_older = before is not None
        self.run_worker(self._load(before), group="history", exclusive=True)

    async def _load(self, before: int | None) -> None:
        query = {"text": self.filter_text, "before": before, "limit": ENTRIES_AT_A_TIME}
        reply = await self.dialogue.ask(HistoryReply, "history", query)
        if reply is None:
            return
        found = {str(entry.entry): entry for entry in reply.entries}
        self._entries = (self._entries | found) if before else found
        self._older_before = reply.before
        table = self._history_table
        table.show({key: entries.entry_row(entry) for key, entry in self._entries.items()})
        # After a new search the cursor goes to the top. Older entries leave it where it is.
        table.action_move(0 if before else -len(self._entries))

    def action_older(self) -> None:
        if self._older_before:
            self._search(self._older_before)

    def action_details(self) -> None:
        if entry := self._selected_entry:
            self.app.push_screen(TextBox(entries.full_text(entry)))

    def action_acknowledge(self) -> None:
        if alert := self._alert_table.selected:
            self.run_worker(actions.acknowledge(self.dialogue, alert))

    def action_correct(self) -> None:
        entry = self._selected_entry
        correction = actions.correct(
            self.dialogue,
            entry=entry.entry if entry else None,
            job=entries.first_job(entry) if entry else "",
            order=entries.first_order(entry) if entry else "",
        )
        self.run_worker(correction)
