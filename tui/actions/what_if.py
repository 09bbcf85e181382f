"""A supervisor tries changes on the twin, and then makes or drops them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tui.actions.dialogue import SEARCH_SECONDS, Dialogue
from tui.actions.orders import order_fields
from tui.widgets.dialogs import Field, FormValues
from twin.protocol.replies.forecasts import WhatIfReply

RUSH_PRIORITY = 9
USUAL_MINUTES = 60


class Change(NamedTuple):
    """A supervisor's message that is tried and not yet sent."""

    message_type: str
    fields: FormValues
    description: str


class Trial:
    """The changes that are being tried together. `redraw` is called whenever they change."""

    def __init__(self, dialogue: Dialogue, redraw: Callable[[], None]) -> None:
        self._dialogue = dialogue
        self._redraw = redraw
        self.changes: list[Change] = []
        """Replaced and never edited, so that a late reply can tell that it is out of date."""
        self.result: WhatIfReply | None = None
        """None while there are no changes, or they are being simulated."""

    @property
    def description(self) -> str:
        return "; ".join(change.description for change in self.changes)

    async def add_absence(self) -> None:
        """Try what happens if a worker misses their shift."""
        workers = self._dialogue.picture.worker_names
        await self._add(
            "absence",
            title="What if someone misses their shift?",
            fields=[Field("worker", "who", choices=workers, required=True)],
            wording="{worker} is absent",
        )

    async def add_breakdown(self) -> None:
        """Try what happens if a station stops now."""
        stations = list(self._dialogue.picture.stations)
        await self._add(
            "downtime",
            title="What if a station stops now?",
            fields=[
                Field("station", "which", choices=stations, required=True),
                _minutes_field("for how long"),
            ],
            wording="{station} is down for {minutes:g} min",
        )

    async def add_rush_order(self) -> None:
        """Try what happens if an order of high priority comes."""
        await self._add(
            "add_order",
            title="What if a rush order comes?",
            fields=order_fields(self._dialogue.picture, RUSH_PRIORITY),
            wording="{quantity} {product} as {order}",
        )

    async def add_overtime(self) -> None:
        """Try what happens if the shift runs longer."""
        await self._add(
            "overtime",
            title="What if this shift runs longer?",
            fields=[_minutes_field("past its end")],
            wording="{minutes:g} min overtime",
        )

    async def _add(
        self, message_type: str, *, title: str, fields: Sequence[Field], wording: str
    ) -> None:
        """Ask for one more change, and simulate all. It is dropped again if that fails."""
        given = await self._dialogue.form(title, fields)
        if not given:
            return
        tried = [*self.changes, Change(message_type, given, wording.format_map(given))]
        self._set(tried)
        self._redraw()
        messages = [{"type": change.message_type, **change.fields} for change in tried]
        result = await self._dialogue.ask(
            WhatIfReply, "what_if", {"changes": messages}, SEARCH_SECONDS
        )
        if self.changes is tried:
            self._set(tried if result else tried[:-1], result)
            self._redraw()

    async def apply(self) -> None:
        """Send the changes one by one, once that is confirmed. Stop at the first that fails."""
        if not self.changes:
            return
        if not await self._dialogue.confirm(f"Make it real: {self.description}?"):
            return
        while self.changes:
            change = self.changes[0]
            success = f"Applied: {change.description}."
            if not await self._dialogue.change(change.message_type, change.fields, success=success):
                break
            self._set(self.changes[1:])
        self._redraw()

    def drop(self) -> None:
        """Forget all changes."""
        self._set([])
        self._redraw()

    def _set(self, changes: list[Change], result: WhatIfReply | None = None) -> None:
        self.changes = changes
        self.result = result


def _minutes_field(hint: str) -> Field:
    return Field("minutes", hint, value=USUAL_MINUTES, read=float, required=True)
