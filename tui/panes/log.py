"""Alerts, and the history of events and decisions."""

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from adapters.mqtt.client import Reply
from tui.panes.floor import acknowledge, alert_rows
from tui.panes.pane import REASON, Pane, dialogue
from tui.theme import BAD, DIM, clock, plain
from tui.widgets.dialogs import Field, Page
from tui.widgets.table import Table

PAGE, REFRESH_SECONDS = 100, 3.0
_TELLING = (
    "job",
    "order",
    "worker",
    "station",
    "message",
    "cause",
    "state",
    "status",
    "reason",
    "by",
)


def _summary(entry: Reply) -> object:
    reply = entry["reply"] or {}
    if "error" in reply:
        return f"✖ refused: {reply['error']['message']}", BAD
    facts = (
        str(each[key]) for each in (*entry["events"], reply) for key in _TELLING if each.get(key)
    )
    return " · ".join(dict.fromkeys(facts)) or ", ".join(
        dict.fromkeys(each["type"] for each in entry["events"])
    )


def _why(entry: Reply) -> Text:
    if not (why := (entry["reply"] or {}).get("why")):
        return plain(", ".join(each["type"] for each in entry["events"]), DIM)
    shares = ", ".join(
        f"{key.replace('_', ' ')} {part:.0%}" for key, part in why["shares"].items() if part
    )
    others = ", ".join(f"{each['name']} {each['score']:g}" for each in why["runners_up"]) or "none"
    return Text("\n").join(
        [
            plain(f"Why {why['name']} ({why['rule']}): {why['summary']}"),
            plain(f"Score {why['score']:g}: {shares}. Runners-up: {others}", DIM),
        ]
    )


class LogPane(Pane):
    TITLE, PARTS = "Log", {"alerts"}
    BINDINGS = [
        ("a", "acknowledge", "Acknowledge"),
        ("enter", "details", "Details"),
        ("c", "correct", "Correct"),
        ("o", "older", "Older"),
    ]
    entries: dict[str, Reply] = {}
    _before: int | None = None
    _paged = False

    def compose(self) -> ComposeResult:
        yield Table("Alerts", "", "since", "alert", id="alerts", empty="✓ None.")
        yield Table("History", "entry", "time", "from", "what", "details", id="history")
        yield Static(classes="detail")

    @property
    def history(self) -> Table:
        return self.query_one("#history", Table)

    def on_mount(self) -> None:
        self.set_interval(REFRESH_SECONDS, self._follow)

    def _follow(self) -> None:
        """New entries come in only while the cursor is at the top."""
        at_top = self.history.selected in (None, *self.history.keys[:1])
        if (
            self.display
            and at_top
            and not self._paged
            and not self.wanted
            and not self.picture.trouble
        ):
            self._search()

    def _search(self, before: int | None = None) -> None:
        self._paged = before is not None
        self.run_worker(self._load(before), group="history", exclusive=True)

    async def _load(self, before: int | None) -> None:
        if reply := await self.ask("history", text=self.wanted, before=before, limit=PAGE):
            self.entries = (self.entries if before else {}) | {
                str(each["entry"]): each for each in reply["entries"]
            }
            self._before = reply["before"]
            self.history.show(
                {
                    k: (
                        e["entry"],
                        clock(e["at"]),
                        e["sender"].rpartition("/")[2],
                        e["type"],
                        _summary(e),
                    )
                    for k, e in self.entries.items()
                }
            )
            self.history.action_move(0 if before else -len(self.entries))

    def opened(self) -> None:
        self.draw()
        self.history.focus()
        self._search()

    def filter(self, text: str) -> None:
        self.wanted = text
        self.query_one("#alerts", Table).show(containing=text)
        self._search()

    def draw(self) -> None:
        self.query_one("#alerts", Table).show(alert_rows(self))

    def on_table_moved(self) -> None:
        entry = self.entries.get(self.history.selected or "")
        self.query_one(Static).update(_why(entry) if entry else "", layout=False)

    def action_older(self) -> None:
        if self._before:
            self._search(self._before)

    def action_details(self) -> None:
        if entry := self.entries.get(self.history.selected or ""):
            events = (
                plain(", ".join(f"{key} {value}" for key, value in each.items()))
                for each in entry["events"]
            )
            title = plain(f"Entry {entry['entry']}: {entry['type']} from {entry['sender']}", "bold")
            self.app.push_screen(Page(Text("\n\n").join([title, _why(entry), *events])))

    @dialogue
    async def action_acknowledge(self) -> None:
        await acknowledge(self, self.query_one("#alerts", Table))

    @dialogue
    async def action_correct(self) -> None:
        entry, orders = self.entries.get(self.history.selected or "", {}), self.picture["orders"]
        job = next((each["job"] for each in entry.get("events", ()) if each.get("job")), "")
        order = job.rpartition("/" if self.picture.queued else ".")[0] or next(
            (e["order"] for e in entry.get("events", ()) if e.get("order")), ""
        )
        counts = (
            Field(key, "the order's right count", orders.get(order, {}).get(key, ""), int)
            for key in ("finished", "scrapped")
        )
        step = [Field("step", "or the step that this job is really at", read=int)] * (
            bool(job) and not self.picture.queued
        )
        fields = (
            Field("order", "its number", order, choices=list(orders), required=True),
            *counts,
            *step,
            REASON._replace(required=True),
        )
        if (
            given := await self.form(f"Correct entry {entry.get('entry', '')}", *fields)
        ) and await self.confirm("Record this correction under your name?"):
            given = (
                {"job": job, "step": given["step"], "reason": given["reason"]}
                if "step" in given
                else given
            )
            await self.send(
                "correct", "The correction is recorded.", entry=entry.get("entry"), **given
            )
