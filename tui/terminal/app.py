"""One instruction at a time, and one key to say that it is done."""

import asyncio
import uuid
from contextlib import suppress
from datetime import UTC, datetime

import msgspec
from rich.text import Text
from textual.app import App, ComposeResult
from textual.widgets import Footer, Static

from adapters.mqtt.client import Client, NoReply, Reply
from tui.terminal.instructions import Instruction, instruction, place_to_show, was_taken_back
from tui.terminal.letters import large
from tui.terminal.outbox import Outbox
from tui.theme import BAD, CALM, DIM, GOOD, WARN, plain
from tui.widgets.dialogs import Confirm, Field, Form
from twin.errors import InputError
from twin.protocol.notices import Notice, WithdrawnNotice

ASK_SECONDS = 3.0
_NEWS = {
    "redirect": "Change of plan",
    "withdrawn": "Put it down",
    "assigned": "A job for you",
    "clocked_out": "Clocked out",
}


class TerminalApp(App[str]):
    """It returns the words of a mistake in how it was started, if there was one."""

    CSS_PATH = ["../supervisor.tcss", "terminal.tcss"]
    TITLE = "floortwin"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS = [
        ("enter,space", "next", "Next"),
        ("p", "pause", "Pause"),
        ("s", "scrap", "Scrap"),
        ("h,question_mark", "help", "Call help"),
        ("n", "other", "Other station"),
        ("o", "clock_out", "Clock out"),
        ("q", "quit", "Quit"),
    ]

    def __init__(self, client: Client, outbox: Outbox, station: str | None = None) -> None:
        super().__init__()
        self.client, self.outbox, self.station = client, outbox, station
        self.mine: Reply = {}
        self.news, self.settled = Text(), False
        self._shown = 0
        self._withdrawn: str | None = None
        self._wake = asyncio.Event()
        self._parts = [Static(id=name) for name in ("top", "order", "news", "key")]
        client.on_notice = self._heard

    def compose(self) -> ComposeResult:
        yield from (*self._parts, Footer(compact=True))

    def on_mount(self) -> None:
        self.run_worker(self._talk())
        self.set_interval(1, self.draw)
        self.draw()

    @property
    def task(self) -> Reply | None:  # type: ignore[override]
        tasks = self.mine.get("tasks")
        return tasks[self._shown] if tasks else None

    @property
    def instruction(self) -> Instruction:
        return (
            instruction(self.mine, self.task)
            if self.mine
            else Instruction("", "", "Asking the daemon…")
        )

    def _heard(self, notice: Notice | None) -> None:
        fields = msgspec.to_builtins(notice) or {}
        if fields.get("type") in _NEWS:
            self._announce(f"{_NEWS[fields['type']]}: {fields['reason']}")
        if isinstance(notice, WithdrawnNotice):
            self._withdrawn = notice.job
        self._wake.set()

    def _announce(self, news: str) -> None:
        self.news = plain(news, f"bold {WARN}")
        self.bell()

    def _tell_of_withdrawal(self, job: str) -> None:
        """Unless a notice has said so: at an unattended station, only the station gets one."""
        if job != self._withdrawn:
            self._announce(f"Do not start {job}: it no longer waits for you")
        self._withdrawn = None

    async def _talk(self) -> None:
        async with self.client:
            while True:
                self._wake.clear()
                try:
                    await self._round()
                except NoReply:
                    continue
                except InputError as error:
                    return self.exit(str(error))
                self.settled = self.outbox.message is None
                self.refresh_bindings()
                self.draw()
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._wake.wait(), ASK_SECONDS)

    async def _round(self) -> None:
        """Repeat what is unanswered until it is answered, and then ask how things stand."""
        has_reported = self.outbox.message is not None
        while message := self.outbox.message:
            reply = await self.client.send(message, None)
            self.outbox.clear()
            if not reply["ok"] and reply["error"]["code"] == "not_ready":
                self.news = plain(f"Not yet: {reply['error']['message']}", WARN)
            elif not reply["ok"]:
                self.news = plain(reply["error"]["message"], BAD)
            elif reply.get("job", "") is None:
                self.news = plain(reply["reason"], WARN)
            elif message["type"] == "finished" and reply["done"]:
                self.news = plain(f"✓ {message['job']} is finished", GOOD)
            elif message["type"] == "finished" and "remaining" not in reply:
                self.outbox.put(
                    {"id": f"{message['id']}+", "type": "next_station", "job": message["job"]}
                )
        reply = await self.client.ask("my_work", station=self.station)
        if reply["ok"]:
            before = self.task
            self._shown = place_to_show(reply["tasks"], before)
            self.mine = reply
            if before and not has_reported and was_taken_back(reply["tasks"], before):
                self._tell_of_withdrawal(before["job"])
        elif reply["error"]["code"].startswith("unknown_"):
            self.exit(reply["error"]["message"])

    def send(self, message: Reply) -> None:
        """Keys do nothing until the last one has had its answer."""
        if self.settled:
            stamp = {"at": datetime.now(UTC).isoformat()} if self.mine["clock"] == "wall" else {}
            self.outbox.put({"id": uuid.uuid4().hex, **stamp, **message})
            self.news, self.settled = Text(), False
            self._wake.set()
            self.draw()

    def draw(self) -> None:
        now, (top, order, news, key), tasks = (
            self.instruction,
            self._parts,
            self.mine.get("tasks", []),
        )
        others = f" · station {self._shown + 1} of {len(tasks)}" if tasks[1:] else ""
        top.update(plain(f" {self.client.name}{others}", "bold"))
        letters = [
            Text(row.replace(" ", "\xa0"), CALM) for row in large(now.target, self.size.width - 6)
        ]
        heading = plain(f"{now.order} {now.target}".strip(), "bold")
        order.update(Text("\n").join([heading, Text(), *letters, Text(), plain(now.details, DIM)]))
        kept = " Your last key is kept and will be sent." * bool(self.outbox.message)
        news.update(
            plain(f"✖ {self.client.trouble}.{kept}", BAD) if self.client.trouble else self.news
        )
        key.update(
            plain("Sending…" if self.outbox.message else f"Enter ▸ {now.action}" * bool(now.action))
        )

    def on_resize(self) -> None:
        self.call_after_refresh(self.draw)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        holds = self.task is not None and self.task["phase"] != "open"
        allowed = {"pause": holds, "scrap": holds, "other": len(self.mine.get("tasks", ())) > 1}
        return allowed.get(action, True)

    def action_next(self) -> None:
        if message := self.instruction.message:
            self.send(message)

    def action_other(self) -> None:
        self._shown = (self._shown + 1) % len(self.mine["tasks"])
        self.draw()

    def action_pause(self) -> None:
        if task := self.task:
            self.send({"type": "resumed" if task["paused"] else "paused", "job": task["job"]})

    def action_scrap(self) -> None:
        if task := self.task:
            fields = [Field("reason", "what is wrong")] + [
                Field("quantity", "how many", 1, int)
            ] * ("quantity" in task)
            about = {"type": "scrapped", "job": task["job"]}
            self.push_screen(
                Form(f"Scrap of {task['job']}", *fields),
                lambda given: None if given is None else self.send(about | given),
            )

    def action_help(self) -> None:
        if self.settled:
            self.send({"type": "help"})
            self.news = plain("A supervisor is being called.", WARN)

    def action_clock_out(self) -> None:
        self.push_screen(
            Confirm("Clock out?"), lambda yes: self.send({"type": "clock_out"}) if yes else None
        )
