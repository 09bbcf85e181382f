"""The owner of the state: messages in, journal entries and replies out. It does no I/O."""

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import msgspec

from adapters.store.journal import Entry
from daemon.context import HandlerContext, Notice, Reply, Transient
from daemon.core import wall_clock
from daemon.core.routes import Route
from daemon.core.timers import keep_time
from daemon.flows.lookup import flow_of
from daemon.handlers.write_offs import close_touched
from daemon.reload import order_table, reloading
from planners.carried.rules import worker_dispatcher_for
from planners.queued.rules import station_dispatcher_for
from planners.replan import plant_for_decisions
from planners.rules import fallback_rule, method_for, rule_for
from twin.errors import InputError, InputProblem
from twin.floor.shifts import default_start
from twin.plant.model import Plant
from twin.protocol import wire
from twin.protocol.replies import base
from twin.protocol.requests import Message, MessageId, Refusal
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.times import DAY, to_minutes

Clock = Literal["wall", "events"]

PERIODIC = "it was due"
OLDEST_REPORT = DAY / 2
LONGEST_JUMP = 270 * DAY


def encode_reply(message_id: MessageId | None, result: Reply | base.Reply | Refusal) -> str:
    if isinstance(result, dict):
        return msgspec.json.encode({"id": message_id, "ok": True, **result}).decode()
    return wire.encode_reply(message_id, result)


class Controller:
    """`entries` and `notices` pile up until they are taken; `causes` until a replan begins.

    `plant` is `tables` with what had been learned at the last replan. While `hurried`, questions
    get the plain rule. Under the events clock, `state.now` is 0 until a message tells the time.
    """

    def __init__(
        self,
        plant: Plant,
        state: State,
        seq: int,
        clock: Clock,
        rule: str | None,
        today: float,
        may_compile: bool = True,
    ) -> None:
        """Unless it `may_compile`, questions get the plain rule until `use_compiled_rule`."""
        self._may_compile = may_compile
        self.state, self.seq, self.clock, self._asked_rule = state, seq, clock, rule
        self.hurried = False
        self.entries: list[Entry] = []
        self.notices: list[Notice] = []
        self.causes: list[str] = []
        self.transient = Transient(clock)
        self._today, self._minute, self._replanned = today, -1, state.now
        if clock == "wall":
            apply(state, ev.Ticked(today))
        self.load_tables(plant, "the daemon started")
        if clock == "wall":
            self._follow_clock_back(today)

    def reload(self, plant: Plant) -> None:
        """Work with new tables from now on, or raise InputError and keep the old ones."""
        problems = list(reloading.fixed_settings(self.tables, plant))
        if cut := order_table.cut_short(plant, self.state, self.tables):
            problems.append(cut)
        if problems:
            raise InputError(*problems)
        self._take_on(plant, "the tables were reloaded", None)

    def load_tables(self, plant: Plant, cause: str) -> None:
        """As `reload`, with no old tables to keep. Half an orders table is passed over."""
        self._take_on(plant, cause, order_table.cut_short(plant, self.state, None))

    def _take_on(self, plant: Plant, cause: str, cut: InputProblem | None) -> None:
        if problems := reloading.problems_with(plant, self.state, with_orders=cut is None):
            raise InputError(*problems)
        rule = rule_for(plant, self._asked_rule)
        method_for(plant, rule)
        self._control = station_dispatcher_for(plant, rule)
        usual = rule if self._may_compile else fallback_rule(rule)
        self._dispatchers = (
            worker_dispatcher_for(plant, usual),
            worker_dispatcher_for(plant, fallback_rule(rule)),
        )
        self.rule, self.tables, self._minute = rule, plant, -1
        self.plant = plant_for_decisions(plant, self.state, rule)
        with self.recording("tables") as context:
            context.request_replan(cause)
            reloading.enter_tables(context, with_orders=cut is None)
            if cut:
                context.raise_alert("reload_refused", "", f"The orders stay as they were. {cut}")
            else:
                context.clear_alert("reload_refused", "")

    def use_compiled_rule(self) -> None:
        """Take up the look-ahead, once a replan has left its kernel in the cache."""
        if not self._may_compile:
            self._may_compile = True
            self._dispatchers = worker_dispatcher_for(self.tables, self.rule), self._dispatchers[1]
            gc.freeze()  # Or each full collection would go through all that the compiler loaded.

    def restore(self, state: State, seq: int) -> None:
        """Go back to a state that is known to be stored."""
        self.state, self.seq, self._minute = state, seq, -1
        self.entries, self.notices = [], []

    def new_context(self) -> HandlerContext:
        return HandlerContext(
            self.plant,
            self.state,
            self._dispatchers[self.hurried],
            self._control,
            self.state.now,
            flow_of(self.plant),
            self.transient,
        )

    @contextmanager
    def recording(self, kind: str) -> Iterator[HandlerContext]:
        """A desk for what nobody asked for; its events become one entry."""
        context = self.new_context()
        yield context
        self._collect(context, kind)

    def _collect(
        self,
        context: HandlerContext,
        kind: str,
        key: str | None = None,
        reply: str | None = None,
        digest: str | None = None,
    ) -> None:
        close_touched(context)
        if context.events and kind != "time":
            context.flow.floor.place_workers(context)
        if context.events or key:
            self.seq += 1
            sender = f"{context.role}/{context.sender}" if context.sender else context.role
            self.entries.append(
                Entry(self.seq, self.state.now, sender, kind, context.events, key, reply, digest)
            )
        self.notices += context.notices
        self.causes += context.causes[: max(20 - len(self.causes), 0)]

    def follow_wall_clock(self, now: float) -> None:
        self._follow_clock_back(now)
        self.advance(now)

    def _follow_clock_back(self, now: float) -> None:
        """A small step back is waited out; after a larger one the plant would stand still."""
        if now < self.state.now - self.plant.settings.floor.clock_tolerance_minutes:
            with self.recording("clock") as context:
                wall_clock.set_back(context, now)
            self._minute, self._replanned = -1, now
            self.transient.forecast = None

    def advance(self, to: float) -> None:
        """Let time pass; this never takes it back."""
        apply(self.state, ev.Ticked(to))
        now = self.state.now
        if now and math.floor(now) != self._minute:
            self._minute = math.floor(now)
            with self.recording("time") as context:
                keep_time(context)
            due = now >= self._replanned + self.plant.settings.replan.every_minutes
            if due and not self.causes and self._has_work():
                self.causes.append(PERIODIC)

    def _has_work(self) -> bool:
        return flow_of(self.plant).planning.has_work(self.plant, self.state)

    def move_clock_for(self, message: Message, query: bool, received: float) -> None:
        """Move the clock for a message that is about to be answered."""
        stamp = to_minutes(message.at, self.plant.zone) if message.at else None
        if self.clock == "wall":
            self.advance(received)
        elif stamp is not None and self._is_plausible(stamp):
            self.advance(stamp)
        elif not self.state.now and not query and self.plant.first_moment is not None:
            self.advance(self.plant.first_moment - self.plant.settings.floor.early_minutes)
        elif not self.state.now and not query:
            self.advance(self._today)

    def _is_plausible(self, stamp: float) -> bool:
        now = self.state.now
        if self.clock == "wall":
            return (
                -OLDEST_REPORT <= stamp - now <= self.plant.settings.floor.clock_tolerance_minutes
            )
        known = now or self.plant.first_moment
        return stamp > DAY and (known is None or abs(stamp - known) < LONGEST_JUMP)

    def answer(
        self, role: str, name: str, route: Route, message: Message, key: str, digest: str
    ) -> str:
        """Handle a message that has been heard, and give its reply."""
        context = self.new_context()
        context.role, context.sender, context.stamp = role, name, context.to_minutes(message.at)
        plausible = context.stamp is None or self._is_plausible(context.stamp)
        context.trusts_stamp = context.stamp is not None and plausible
        if context.stamp is not None and plausible and role != "supervisor":
            since = self.state.worker(name).since if role == "worker" else 0.0
            since = (
                max(since, self.state.station(name).since)
                if message.type not in ("down", "up")
                else since
            )
            context.at = min(max(context.stamp, since), self.state.now)
        assert route.handler is not None
        try:
            reply = encode_reply(message.id, route.handler(context, message))
        except Refusal as refusal:
            assert not context.events, "a refusal must change nothing"
            reply = encode_reply(message.id, refusal)
        if not route.query:
            if not plausible and f"wrong_clock:{name}" not in self.state.alerts:
                text = f"{name}'s clock says {message.at}; the time of arrival is used instead"
                context.raise_alert("wrong_clock", name, text)
            self._collect(context, message.type, key, reply, digest)
        return reply

    def begin_replan(self) -> tuple[State, str]:
        """A snapshot to plan from, and why."""
        causes, self.causes = list(dict.fromkeys(self.causes)), []
        self._replanned, self.plant = (
            self.state.now,
            plant_for_decisions(self.tables, self.state, self.rule),
        )
        return self.snapshot(), "; ".join(causes[:3]) + (" and more" if causes[3:] else "")

    def snapshot(self) -> State:
        """A copy of the state, set to the plant's start if the clock has not begun to run."""
        state = self.state.copy()
        apply(state, ev.Ticked(state.now or default_start(self.plant, self._today)))
        return state
