"""The supervisor's screen: six pages over one picture of the floor."""

import asyncio
import gc
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from rich.text import Text
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import ContentSwitcher, Footer, Input, Static

from adapters.mqtt.client import Client
from tui.panes.floor import FloorPane
from tui.panes.log import LogPane
from tui.panes.orders import OrdersPane
from tui.panes.pane import Pane
from tui.panes.people import PeoplePane
from tui.panes.plan import PlanPane
from tui.panes.what_if import WhatIfPane
from tui.picture import SLOW_PARTS, Picture
from tui.theme import BAD, DIM, clock, plain
from tui.widgets.dialogs import Page
from twin.errors import InputError

PANES = (FloorPane, OrdersPane, PlanPane, PeoplePane, WhatIfPane, LogPane)
REFRESH_SECONDS = 1.0
_EVERYWHERE = """1-6 pages · / filter or search · Esc clear it · Tab next list · ↑↓ or j k move
Ctrl+P all commands · ? this help · q quit

▶ working  ○ idle  ◆ setup  ✖ down  ? no word from the machine  +2 waiting
In the chart: ←→ sublots, ┃ now, ░ frozen, ╌ setup, ◉ pinned, Home back to now
P50 and P90: half, and nine tenths, of the simulated runs finish by then."""


class SupervisorApp(App[str]):
    """It returns the words of a mistake in how it was started, if there was one."""

    CSS_PATH = "supervisor.tcss"
    TITLE = "floortwin"
    AUTO_FOCUS = ".field Input, CommandInput, Lines, VerticalScroll"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]
    BINDINGS = [
        *(Binding(str(number + 1), f"open({number})", show=False) for number in range(len(PANES))),
        Binding("slash", "filter", "Filter"),
        Binding("escape", "unfilter", show=False),
        Binding("question_mark", "help", "Help"),
        Binding("q", "quit", "Quit"),
    ]

    def __init__(self, client: Client) -> None:
        super().__init__()
        self.animation_level = "none"
        self.picture = Picture(client)
        self.panes = [kind(self.picture, f"pane{number}") for number, kind in enumerate(PANES)]
        self.pane: Pane = self.panes[0]
        self._top, self._banner = Static(id="top"), Static(id="banner")
        self._pages = ContentSwitcher(*self.panes, initial="pane0")
        self._filter = Input(placeholder="filter", compact=True, id="filter")
        self._hurry = asyncio.Event()

    def compose(self) -> ComposeResult:
        yield from (
            self._top,
            self._banner,
            self._pages,
            self._filter,
            Footer(compact=True, show_command_palette=False),
        )

    def on_mount(self) -> None:
        gc.freeze()  # Or a full collection would now and then hold up a key.
        self.run_worker(self._watch())
        self.set_interval(REFRESH_SECONDS, self._draw_top)
        self.call_after_refresh(lambda: self.action_open(self.panes.index(self.pane)))

    async def _watch(self) -> None:
        async with self.picture.client:
            while True:
                at_once, first = self._hurry.is_set(), not self.picture.status
                self._hurry.clear()
                try:
                    await self.picture.refresh(
                        SLOW_PARTS & self.pane.PARTS
                        | ({"orders"} if self.picture.queued else set()),
                        at_once,
                    )
                except InputError as error:
                    return self.exit(str(error))
                self._draw_top()
                if first and self.picture.status:
                    self.pane.opened()
                elif self.picture.changed & self.pane.PARTS:
                    self.pane.draw()
                self.picture.changed.clear()
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._hurry.wait(), REFRESH_SECONDS)

    def _draw_top(self) -> None:
        picture, trouble = self.picture, self.picture.trouble
        tabs = (
            plain(f" {n} {each.TITLE} ", "bold #10141c on #6cb6ff" if each is self.pane else DIM)
            for n, each in enumerate(self.panes, 1)
        )
        left, alerts = Text().join(tabs), len(picture["alerts"])
        name = plain(f"{picture.status.get('plant', '')} " * (self.size.width > 100), "bold")
        right = Text.assemble((f"▲{alerts} " * bool(alerts), BAD), name, f"{clock(picture.now)} ")
        self._top.update(
            Text.assemble(
                left, " " * max(self.size.width - left.cell_len - right.cell_len, 1), right
            ),
            layout=False,
        )
        self._banner.display = bool(trouble)
        if trouble:
            self._banner.update(plain(f"✖ {trouble}"))

    def on_pane_sent(self) -> None:
        self._hurry.set()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return len(self.screen_stack) == 1 or action not in ("open", "filter", "unfilter", "help")

    def action_open(self, number: int) -> None:
        self.pane = self.panes[number]
        self._pages.current = self.pane.id
        with self._filter.prevent(Input.Changed):
            self._filter.value, self._filter.display = self.pane.wanted, bool(self.pane.wanted)
        self.pane.opened()
        self._draw_top()

    def action_filter(self) -> None:
        self._filter.display = True
        self._filter.focus()

    def action_unfilter(self) -> None:
        if self._filter.display:
            self.pane.filter("")
            self.action_open(self.panes.index(self.pane))

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input is self._filter:
            self.pane.filter(event.value)

    def on_input_submitted(self) -> None:
        self.action_open(self.panes.index(self.pane))

    def _keys(self, pane: Pane) -> list[Binding]:
        return [
            each
            for each in Binding.make_bindings(pane.BINDINGS)
            if pane.check_action(each.action, ())
        ]

    def action_help(self) -> None:
        pages = (
            Text.assemble(
                (f"{number} {pane.TITLE:<8}", "bold"),
                " · ".join(f"{b.key} {b.description.lower()}" for b in self._keys(pane)),
            )
            for number, pane in enumerate(self.panes, 1)
        )
        self.push_screen(Page(Text("\n").join([*pages, Text(), Text(_EVERYWHERE)])))

    async def _run_from_palette(self, number: int, action: str | None) -> None:
        self.action_open(number)
        if action:
            await self.panes[number].run_action(action)

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for number, pane in enumerate(self.panes):
            yield SystemCommand(
                pane.TITLE, f"Key {number + 1}", partial(self._run_from_palette, number, None)
            )
            for each in self._keys(pane):
                run = partial(self._run_from_palette, number, each.action)
                yield SystemCommand(
                    f"{pane.TITLE}: {each.description.lower()}",
                    f"Keys {number + 1}, {each.key}",
                    run,
                )
        yield SystemCommand("Quit", "Key q", self.action_quit)
