"""The supervisor's screen: six pages over one picture of the floor."""

import asyncio
import gc
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from rich.text import Text
from textual.app import App, ComposeResult, SystemCommand
from textual.screen import Screen
from textual.widgets import ContentSwitcher, Footer, Input, Static

from adapters.mqtt.client import Client
from tui import keys
from tui.formatting import clock_time, plain, stacked
from tui.panes.floor import FloorPane
from tui.panes.log import LogPane
from tui.panes.orders import OrdersPane
from tui.panes.pane import Pane
from tui.panes.people import PeoplePane
from tui.panes.plan import PlanPane
from tui.panes.what_if import WhatIfPane
from tui.picture import Picture
from tui.theme import BAD, DIM, OPEN_TAB
from tui.widgets.dialogs import TextBox
from twin.errors import InputError

PANES = (FloorPane, OrdersPane, PlanPane, PeoplePane, WhatIfPane, LogPane)
REFRESH_SECONDS = 1.0
PLANT_NAME_ABOVE_WIDTH = 100
"""A narrower top line has no room for the plant's name."""
_NOT_UNDER_A_DIALOG = ("open", "filter", "unfilter", "help")


class SupervisorApp(App[str]):
    """Shows one page at a time, and keeps the picture fresh.

    If it was started with a mistake, such as no choice among several plants, it returns the words.
    """

    CSS_PATH = "styles/supervisor.tcss"
    TITLE = "floortwin"
    AUTO_FOCUS = ".field Input, CommandInput, Lines, VerticalScroll"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]
    BINDINGS = keys.SUPERVISOR

    def __init__(self, client: Client) -> None:
        super().__init__()
        self.animation_level = "none"
        self.picture = Picture(client)
        self.panes = [
            pane_type(self.picture, f"pane{index}") for index, pane_type in enumerate(PANES)
        ]
        self.pane: Pane = self.panes[0]
        """The page that is open."""
        self._top_line = Static(id="top")
        self._banner = Static(id="banner")
        self._pages = ContentSwitcher(*self.panes, initial=self.pane.id)
        self._filter_input = Input(placeholder="filter", compact=True, id="filter")
        self._refresh_at_once = asyncio.Event()

    def compose(self) -> ComposeResult:
        yield self._top_line
        yield self._banner
        yield self._pages
        yield self._filter_input
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        gc.freeze()  # Or a full collection would now and then hold up a key.
        self.run_worker(self._follow_the_daemon())
        self.set_interval(REFRESH_SECONDS, self._draw_top)
        self.call_after_refresh(self._reopen_page)

    # Following the daemon.

    async def _follow_the_daemon(self) -> None:
        async with self.picture.client:
            while True:
                try:
                    await self._refresh_picture()
                except InputError as error:
                    self.exit(str(error))
                    return
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._refresh_at_once.wait(), REFRESH_SECONDS)

    async def _refresh_picture(self) -> None:
        picture = self.picture
        was_empty = picture.status is None
        at_once = self._refresh_at_once.is_set()
        self._refresh_at_once.clear()
        await picture.refresh(self.pane.PARTS, at_once)
        self._draw_top()
        if was_empty and picture.status:
            self.pane.opened()
        elif picture.changed & self.pane.PARTS:
            self.pane.draw()
        picture.changed.clear()

    def on_change_accepted(self) -> None:
        self._refresh_at_once.set()

    # The top line and the banner.

    def _draw_top(self) -> None:
        tabs = self._tabs()
        summary = self._summary()
        gap = " " * max(self.size.width - tabs.cell_len - summary.cell_len, 1)
        self._top_line.update(Text.assemble(tabs, gap, summary), layout=False)
        trouble = self.picture.trouble
        self._banner.display = bool(trouble)
        if trouble:
            self._banner.update(plain(f"✖ {trouble}"))

    def _tabs(self) -> Text:
        return Text().join(
            plain(f" {number} {pane.TITLE} ", OPEN_TAB if pane is self.pane else DIM)
            for number, pane in enumerate(self.panes, 1)
        )

    def _summary(self) -> Text:
        """The number of alerts, the plant's name and its time."""
        picture = self.picture
        summary = Text()
        if picture.alerts:
            summary.append(f"▲{len(picture.alerts)} ", BAD)
        if self.size.width > PLANT_NAME_ABOVE_WIDTH:
            name = picture.status.plant if picture.status else ""
            summary.append(plain(f"{name} ", "bold"))
        summary.append(f"{clock_time(picture.now)} ")
        return summary

    # Pages and the filter.

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        has_dialog = len(self.screen_stack) != 1
        return not (has_dialog and action in _NOT_UNDER_A_DIALOG)

    def action_open(self, index: int) -> None:
        """Show a page, with the filter that it had."""
        self.pane = self.panes[index]
        self._pages.current = self.pane.id
        with self._filter_input.prevent(Input.Changed):
            self._filter_input.value = self.pane.filter_text
            self._filter_input.display = bool(self.pane.filter_text)
        self.pane.opened()
        self._draw_top()

    def _reopen_page(self) -> None:
        """Give the focus back to the open page."""
        self.action_open(self.panes.index(self.pane))

    def action_filter(self) -> None:
        self._filter_input.display = True
        self._filter_input.focus()

    def action_unfilter(self) -> None:
        if self._filter_input.display:
            self.pane.filter("")
            self._reopen_page()

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input is self._filter_input:
            self.pane.filter(event.value)

    def on_input_submitted(self) -> None:
        self._reopen_page()

    # Help and the command palette.

    def action_help(self) -> None:
        lines = []
        for number, pane in enumerate(self.panes, 1):
            usable = [f"{key.key} {key.description.lower()}" for key in pane.usable_keys()]
            lines.append(Text.assemble((f"{number} {pane.TITLE:<8}", "bold"), " · ".join(usable)))
        self.push_screen(TextBox(stacked(*lines, Text(), Text(keys.GENERAL_HELP))))

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for index, pane in enumerate(self.panes):
            yield SystemCommand(pane.TITLE, f"Key {index + 1}", partial(self.action_open, index))
            for key in pane.usable_keys():
                yield SystemCommand(
                    f"{pane.TITLE}: {key.description.lower()}",
                    f"Keys {index + 1}, {key.key}",
                    partial(self._run_on_page, index, key.action),
                )
        yield SystemCommand("Quit", "Key q", self.action_quit)

    async def _run_on_page(self, index: int, action: str) -> None:
        self.action_open(index)
        await self.panes[index].run_action(action)
