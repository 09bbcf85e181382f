"""A worker's terminal: one instruction at a time, and one key to say that it is done.

A key only puts its message into the outbox. One loop sends that until it has a reply, and then
asks the daemon how things stand. So the terminal shows what the daemon knows, and never guesses.
"""

import asyncio
import uuid
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

import msgspec
from msgspec.structs import replace
from rich.text import Text
from textual.app import App, ComposeResult
from textual.widgets import Footer, Static

from adapters.mqtt.client import Client, NoReply
from tui import keys
from tui.formatting import plain, stacked
from tui.terminal.letters import large
from tui.terminal.outbox import Outbox
from tui.theme import BAD, CALM, DIM, GOOD, WARN
from tui.widgets.dialogs import Confirm, Field, Form, FormValues
from twin.errors import InputError
from twin.protocol import instructions
from twin.protocol.feedback import Tone, announcement, feedback_on
from twin.protocol.instructions import Instruction, Task, Work, WorkerMessage
from twin.protocol.notices import Notice, WithdrawnNotice
from twin.protocol.requests import Refusal

ASK_SECONDS = 3.0
DRAW_SECONDS = 1.0
BOX_MARGINS = 6
"""The columns that the instruction's box takes for its border and margins."""
NO_BREAK_SPACE = "\xa0"
_TONE_STYLES: dict[Tone, str] = {"good": GOOD, "warning": WARN, "bad": BAD}
_BEFORE_FIRST_REPLY = Instruction(target="", details="Asking the daemon…")


class TerminalApp(App[str]):
    """The terminal of the client's worker; with a `station`, for that station alone.

    If it was started with a mistake, such as an unknown worker, it returns the words.
    """

    CSS_PATH = ["../styles/supervisor.tcss", "../styles/terminal.tcss"]
    TITLE = "floortwin"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS = keys.TERMINAL

    def __init__(self, client: Client, outbox: Outbox, station: str | None = None) -> None:
        super().__init__()
        self.client = client
        self.outbox = outbox
        self.station = station
        self.settled = False
        """Whether the last key has had its reply and the screen is up to date. Keys wait for it."""
        self._work: Work | None = None
        self._task_number = 0
        """Which of the worker's tasks is shown."""
        self._news = Text()
        self._withdrawn_by_notice: str | None = None
        self._ask_now = asyncio.Event()
        self._top_line = Static(id="top")
        self._instruction_box = Static(id="instruction")
        self._news_line = Static(id="news")
        self._key_box = Static(id="key")
        client.on_notice = self._take_notice

    def compose(self) -> ComposeResult:
        yield self._top_line
        yield self._instruction_box
        yield self._news_line
        yield self._key_box
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self.run_worker(self._follow_the_daemon())
        self.set_interval(DRAW_SECONDS, self._draw)
        self._draw()

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw)

    @property
    def _task_count(self) -> int:
        return len(self._work.tasks) if self._work else 0

    @property
    def _shown_task(self) -> Task | None:
        return self._work.tasks[self._task_number] if self._work and self._work.tasks else None

    @property
    def _instruction(self) -> Instruction:
        if self._work is None:
            return _BEFORE_FIRST_REPLY
        return instructions.next_instruction(self._work, self._task_number)

    # Talking to the daemon.

    async def _follow_the_daemon(self) -> None:
        async with self.client:
            while True:
                self._ask_now.clear()
                has_reported = self.outbox.message is not None
                try:
                    await self._empty_outbox()
                    await self._fetch_work(has_reported)
                except NoReply:
                    continue
                except InputError as error:
                    self.exit(str(error))
                    return
                self.settled = self.outbox.message is None
                self.refresh_bindings()
                self._draw()
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._ask_now.wait(), ASK_SECONDS)

    async def _empty_outbox(self) -> None:
        """Send the kept message, however long that takes, and any that follows from its reply."""
        while message := self.outbox.message:
            reply = await self.client.send(msgspec.to_builtins(message), seconds=None)
            self.outbox.clear()
            feedback = feedback_on(message, reply)
            if feedback.text:
                self._news = plain(feedback.text, _TONE_STYLES[feedback.tone])
            if feedback.follow_up:
                self.outbox.put(feedback.follow_up)

    async def _fetch_work(self, has_reported: bool) -> None:
        """Ask how things stand. If the worker `has_reported`, a job that is gone is no news."""
        try:
            work = instructions.read_work(await self.client.ask("my_work", station=self.station))
        except Refusal as refusal:
            if refusal.code.startswith("unknown_"):
                self.exit(refusal.message)
            return
        before = self._shown_task
        self._task_number = instructions.task_to_show(work.tasks, before)
        self._work = work
        if before and not has_reported and instructions.was_taken_back(work.tasks, before):
            self._tell_of_withdrawal(before.job)

    def _take_notice(self, notice: Notice | None) -> None:
        if words := announcement(notice):
            self._announce(words)
        if isinstance(notice, WithdrawnNotice):
            self._withdrawn_by_notice = notice.job
        self._ask_now.set()

    def _tell_of_withdrawal(self, job: str) -> None:
        """Say that a job is gone, unless a notice has. Only those who tend a station get one."""
        if job != self._withdrawn_by_notice:
            self._announce(f"Do not start {job}: it no longer waits for you")
        self._withdrawn_by_notice = None

    def _announce(self, news: str) -> None:
        self._news = plain(news, f"bold {WARN}")
        self.bell()

    def _send(self, message: WorkerMessage) -> None:
        """Put a key's message into the outbox, unless the last one still has no reply."""
        if not self.settled:
            return
        message = replace(message, id=uuid.uuid4().hex)
        # Under the events clock, a real time would move the daemon's simulated one.
        if self._work and self._work.clock == "wall":
            message = replace(message, at=datetime.now(UTC).isoformat())
        self.outbox.put(message)
        self._news = Text()
        self.settled = False
        self._ask_now.set()
        self._draw()

    # Drawing.

    def _draw(self) -> None:
        instruction = self._instruction
        title = f" {self.client.name}"
        if self._task_count > 1:
            title += f" · station {self._task_number + 1} of {self._task_count}"
        self._top_line.update(plain(title, "bold"))
        self._instruction_box.update(_in_large(instruction, self.size.width - BOX_MARGINS))
        self._news_line.update(self._trouble_or_news())
        self._key_box.update(plain(self._key_label(instruction)))

    def _trouble_or_news(self) -> Text:
        if not self.client.trouble:
            return self._news
        words = f"✖ {self.client.trouble}."
        if self.outbox.message:
            words += " Your last key is kept and will be sent."
        return plain(words, BAD)

    def _key_label(self, instruction: Instruction) -> str:
        if self.outbox.message:
            return "Sending…"
        return f"Enter ▸ {instruction.confirmation}" if instruction.confirmation else ""

    # Keys.

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("pause", "scrap"):
            task = self._shown_task
            return task is not None and instructions.is_given(task)
        if action == "other":
            return self._task_count > 1
        return True

    def action_next(self) -> None:
        if message := self._instruction.message:
            self._send(message)

    def action_other(self) -> None:
        self._task_number = (self._task_number + 1) % self._task_count
        self._draw()

    def action_pause(self) -> None:
        if task := self._shown_task:
            self._send(WorkerMessage(type="resumed" if task.paused else "paused", job=task.job))

    def action_scrap(self) -> None:
        task = self._shown_task
        if task is None:
            return
        fields = [Field("reason", "what is wrong")]
        if task.has_quantity:
            fields.append(Field("quantity", "how many", value=1, read=int))
        self.push_screen(Form(f"Scrap of {task.job}", fields), partial(self._send_scrap, task.job))

    def _send_scrap(self, job: str, given: FormValues | None) -> None:
        if given is not None:
            self._send(replace(WorkerMessage(type="scrapped", job=job), **given))

    def action_help(self) -> None:
        if self.settled:
            self._send(WorkerMessage(type="help"))
            self._news = plain("A supervisor is being called.", WARN)

    def action_clock_out(self) -> None:
        self.push_screen(Confirm("Clock out?"), self._clock_out_if)

    def _clock_out_if(self, is_confirmed: bool | None) -> None:
        if is_confirmed:
            self._send(WorkerMessage(type="clock_out"))


def _in_large(instruction: Instruction, width: int) -> Text:
    """The instruction in words, its target in large letters, its details and how to do it."""
    heading = plain(f"{instruction.command} {instruction.target}".strip(), "bold")
    # Ordinary spaces would be trimmed when each line is centred.
    letters = [
        Text(line.replace(" ", NO_BREAK_SPACE), CALM) for line in large(instruction.target, width)
    ]
    lines = [heading, Text(), *letters, Text(), plain(instruction.details, DIM)]
    if instruction.how:
        lines.append(plain(" ".join(instruction.how.split())))
    return stacked(*lines)
