"""Changes tried on the twin before they are made."""

from datetime import datetime

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from adapters.mqtt.client import Reply
from tui.panes.orders import order_fields
from tui.panes.pane import Pane, dialogue
from tui.picture import Picture
from tui.theme import BAD, DIM, GOOD, Cell, clock, plain, share
from tui.widgets.dialogs import Field
from tui.widgets.table import LazyRows, Table
from twin.text import duration


def _effect(before: str | None, after: str | None) -> Cell:
    if before is None or after is None:
        return (
            ("", "")
            if before == after
            else ("▼ in the plan", GOOD)
            if after
            else ("▲ beyond the plan", BAD)
        )
    minutes = round(
        (datetime.fromisoformat(after) - datetime.fromisoformat(before)).total_seconds() / 60
    )
    return (
        ("", "")
        if not minutes
        else (
            (f"▲ {duration(minutes)} later", BAD)
            if minutes > 0
            else (f"▼ {duration(-minutes)} sooner", GOOD)
        )
    )


class WhatIfPane(Pane):
    TITLE, PARTS = "What-if", {"forecast"}
    BINDINGS = [
        ("a", "absence", "Absence"),
        ("b", "breakdown", "Breakdown"),
        ("r", "rush", "Rush"),
        ("o", "overtime", "Overtime"),
        ("enter", "apply", "Apply"),
        ("x", "drop", "Drop"),
    ]

    def __init__(self, picture: Picture, id: str) -> None:
        super().__init__(picture, id)
        self.changes: list[tuple[str, Reply]] = []
        self.result: Reply | None = None

    def compose(self) -> ComposeResult:
        yield Static(id="trial")
        yield Table(
            "As it is, and with the change (simulated)",
            "order",
            "P50",
            "with it",
            "on time",
            "with it",
            "effect",
        )

    def draw(self) -> None:
        before = self.result["before"] if self.result else self.picture["forecast"]
        after, now = self.result["after"] if self.result else {}, self.picture.now

        def row(name: str) -> list[object]:
            old, new = (each.get("orders", {}).get(name, {}) for each in (before, after))
            ends = [each.get("finish_p50") for each in (old, new)]
            chances = (share(each.get("on_time")) for each in (old, new))
            effect = _effect(*ends) if old and new else ""
            return [name, *(clock(end, now) for end in ends), *chances, effect]

        self.query_one(Table).show(LazyRows((after or before).get("orders", ()), row))
        words = "; ".join(words for words, _ in self.changes)
        lines = [
            plain(f"What if: {words}", "bold")
            if words
            else plain(
                "Set up a change with a, b, r or o. Nothing happens until you apply it.",
                DIM,
            )
        ]
        for title, each in ("As it is", before), ("With it ", after):
            totals = (
                f"{each['finished']:,.0f} more pieces, {each['earned_minutes']:,.0f} earned"
                f" minutes, last at {clock(each['end'], now)}"
                if each
                else ""
            )
            lines.append(
                plain(f"{title}  {totals or 'simulating…' * bool(words)}", "" if each else DIM)
            )
        self.query_one(Static).update(Text("\n").join(lines), layout=False)

    async def _try(self, kind: str, title: str, words: str, *fields: Field) -> None:
        if given := await self.form(title, *fields):
            self.changes, self.result = (
                [*self.changes, (words.format(**given), {"type": kind, **given})],
                None,
            )
            tried = self.changes
            self.draw()
            result = await self.ask("what_if", 300, changes=[change for _, change in tried])
            if tried is self.changes:
                self.changes, self.result = tried if result else tried[:-1], result
                self.draw()

    @dialogue
    async def action_absence(self) -> None:
        worker = Field("worker", "who", choices=self.picture.about["workers"], required=True)
        await self._try(
            "absence", "What if someone misses their shift?", "{worker} is absent", worker
        )

    @dialogue
    async def action_breakdown(self) -> None:
        station = Field("station", "which", choices=list(self.picture["stations"]), required=True)
        minutes = Field("minutes", "for how long", 60, float, required=True)
        await self._try(
            "downtime",
            "What if a station stops now?",
            "{station} is down for {minutes:g} min",
            station,
            minutes,
        )

    @dialogue
    async def action_rush(self) -> None:
        await self._try(
            "add_order",
            "What if a rush order comes?",
            "{quantity} {product} as {order}",
            *order_fields(self.picture, 9),
        )

    @dialogue
    async def action_overtime(self) -> None:
        minutes = Field("minutes", "past its end", 60, float, required=True)
        await self._try(
            "overtime", "What if this shift runs longer?", "{minutes:g} min overtime", minutes
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self.picture.about.get("workers")) or action not in ("absence", "overtime")

    @dialogue
    async def action_apply(self) -> None:
        if self.changes and await self.confirm(
            f"Make it real: {'; '.join(words for words, _ in self.changes)}?"
        ):
            while self.changes:
                words, change = self.changes[0]
                if not await self.send(change["type"], f"Applied: {words}.", **change):
                    break
                self.changes, self.result = self.changes[1:], None
            self.draw()

    def action_drop(self) -> None:
        self.changes, self.result = [], None
        self.draw()
