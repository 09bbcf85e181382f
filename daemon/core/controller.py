"""The owner of the state: requests go in; replies, journal entries and notices come out.

The way of a message
--------------------
1. `runtime.service` takes it from the broker's socket. `core.inbound` reads its JSON and its id.
2. `core.ledger` looks for a stored reply, in case the message is a repeat. If there is none,
   `core.routes` checks sender and type, and names the handler. The JSON becomes a typed request.
3. `Controller.move_clock_for` brings the state up to the time of the message. `core.timers` emits
   what the passing time has brought, such as the start of a shift.
4. `Controller.answer` makes a `HandlerContext` and calls the handler, which is in `handlers` or in
   the plant's package of `flows`. The handler either refuses, or emits events and returns a typed
   reply. Each event changes the state at once, through `twin.state.apply`.
5. `Controller._collect` adds what follows from any change. Events and reply become one entry.
6. `core.ledger` commits the entries of the whole batch.
7. Only then does `runtime.service` publish the reply and the notices, and acknowledge the message.

This module is steps 3 to 5, and its methods begin in that order. It does no I/O and reads no
clock. What no message has asked for, such as a timer, a machine's reading, a new plan or new
tables, gets its context from `Controller.recording` and joins the way at step 5.

The two clocks
--------------
The wall clock is the server's time. The events clock is for replays and tests: it moves only when
a message gives a later time, and `state.now` is 0 until the first one does.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from adapters.store.journal import Entry
from daemon.context import AddressedNotice, HandlerContext, Transient
from daemon.core import stamps, wall_clock
from daemon.core.dispatchers import Dispatchers
from daemon.core.routes import Route
from daemon.core.timers import keep_time
from daemon.flows.lookup import flow_of
from daemon.handlers.batches import note_batch
from daemon.handlers.progress import with_progress
from daemon.handlers.waits import clear_returned
from daemon.handlers.write_offs import close_touched
from daemon.reload import order_table, reloading
from planners.replan import plant_for_decisions
from planners.rules import method_for, rule_for
from twin.errors import InputError, InputProblem
from twin.floor.shifts import default_start
from twin.plant.model import Plant
from twin.protocol.replies.base import ClockName
from twin.protocol.requests import Message, Refusal
from twin.protocol.wire import encode_reply
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.times import to_minutes

PERIODIC = "it was due"
"""The cause of a replan that nothing but the time has called for."""
MAX_CAUSES = 20
"""How many causes are kept for one replan."""
CAUSES_SHOWN = 3
"""How many of them its plan names."""


class Controller:
    """Holds the live state, and is the only way to change it.

    Attributes:
        state: What is so now. It may be ahead of the journal by `entries`.
        seq: The number of the last entry, stored or not.
        tables: The plant as its tables give it.
        plant: `tables`, with the times that had been learned when the last replan began.
        rule: The name of the dispatch rule.
        entries: The journal entries that the ledger has yet to take and store.
        notices: The notices to send once those are stored.
        causes: Why a replan is due; empty if none is.
        hurried: Whether so many messages wait that workers get the plain dispatch rule.
    """

    def __init__(
        self,
        plant: Plant,
        state: State,
        seq: int,
        clock: ClockName,
        rule: str | None,
        today: float,
        may_compile: bool = True,
    ) -> None:
        """Go on from a stored state. Raises InputError if the tables do not fit it.

        `rule` overrides the one in plant.toml, and `today` is the real time. Unless it
        `may_compile`, workers get the plain dispatch rule until `use_compiled_rule`.
        """
        self.state = state
        self.seq = seq
        self.clock = clock
        self.transient = Transient(clock)
        self.entries: list[Entry] = []
        self.notices: list[AddressedNotice] = []
        self.causes: list[str] = []
        self.hurried = False
        self._asked_rule = rule
        self._today = today
        self._may_compile = may_compile
        self._timers_ran_in: int | None = None  # A minute; None has them run at the next chance.
        self._replanned_at = state.now
        if clock == "wall":
            apply(state, ev.Ticked(today))
        self.load_tables(plant, "the daemon started")
        if clock == "wall":
            self._follow_clock_back(today)

    # Step 3: the time of the message.

    def move_clock_for(self, message: Message, query: bool, received: float) -> None:
        """Move the clock for a message that is about to be answered. It came at `received`."""
        if self.clock == "wall":
            self.advance(received)
            return
        plant = self.plant
        now = self.state.now
        stamp = to_minutes(message.at, plant.zone) if message.at else None
        if stamp is not None and stamps.is_plausible(plant, self.clock, now, stamp):
            self.advance(stamp)
        elif not now and not query:
            # The first change needs some time to be dated by, and no message has given one.
            if plant.first_moment is None:
                self.advance(self._today)
            else:
                self.advance(plant.first_moment - plant.settings.floor.early_minutes)

    def advance(self, to: float) -> None:
        """Let time pass, but never go back. The timers run once in each new minute."""
        apply(self.state, ev.Ticked(to))
        now = self.state.now
        if not now or math.floor(now) == self._timers_ran_in:
            return
        self._timers_ran_in = math.floor(now)
        with self.recording("time") as context:
            keep_time(context)
        is_due = now >= self._replanned_at + self.plant.settings.replan.every_minutes
        if is_due and not self.causes and context.flow.planning.has_work(self.plant, self.state):
            self.causes.append(PERIODIC)

    # Step 4: the handler.

    def answer(
        self, role: str, sender: str, route: Route, message: Message, key: str, digest: str
    ) -> str:
        """Have a message handled, and return its reply as JSON.

        Unless it is a query it becomes an entry, even if it is refused. A repeat of the message is
        recognised there by `key` and `digest`, and gets the same reply.
        """
        assert route.handler is not None
        context = self.new_context()
        if route.query and not self.state.now:
            # Progress is entered once the clock runs. Until then a query sees it on a copy.
            start = default_start(self.plant, self._today)
            context.state = with_progress(self.plant, self.state, start)
        context.role = role
        context.sender = sender
        stamps.date_message(context, message)
        try:
            reply = encode_reply(message.id, route.handler(context, message))
            note_batch(context, message)
        except Refusal as refusal:
            assert not context.events, "a refusal must change nothing"
            reply = encode_reply(message.id, refusal)
        if not route.query:
            stamps.warn_of_wrong_clock(context, message)
            self._collect(context, message.type, key=key, reply=reply, digest=digest)
        return reply

    def new_context(self) -> HandlerContext:
        """A context on the live state, dated now. To change the state, use `recording`."""
        dispatchers = self._dispatchers
        for_workers = dispatchers.for_hurried_workers if self.hurried else dispatchers.for_workers
        return HandlerContext(
            plant=self.plant,
            state=self.state,
            worker_dispatcher=for_workers,
            station_dispatcher=dispatchers.for_stations,
            at=self.state.now,
            flow=flow_of(self.plant),
            transient=self.transient,
        )

    # Step 5: the entry.

    def _collect(
        self,
        context: HandlerContext,
        entry_type: str,
        key: str | None = None,
        reply: str | None = None,
        digest: str | None = None,
    ) -> None:
        """Finish a context's work, and take its events, notices and causes."""
        close_touched(context)
        if context.events and entry_type != "time":  # The timers place the workers themselves.
            clear_returned(context)
            context.flow.floor.place_workers(context)
        if context.events or key:
            self.seq += 1
            entry = Entry(
                seq=self.seq,
                at=self.state.now,
                sender=f"{context.role}/{context.sender}" if context.sender else context.role,
                type=entry_type,
                events=context.events,
                key=key,
                reply=reply,
                digest=digest,
            )
            self.entries.append(entry)
        self.notices += context.notices
        room = max(MAX_CAUSES - len(self.causes), 0)
        self.causes += context.causes[:room]

    @contextmanager
    def recording(self, entry_type: str) -> Iterator[HandlerContext]:
        """A context for a change that no message has asked for. Its events become one entry."""
        context = self.new_context()
        yield context
        self._collect(context, entry_type)

    def restore(self, state: State, seq: int) -> None:
        """Go back to a state that the ledger has rebuilt, and drop what was not stored."""
        self.state = state
        self.seq = seq
        self.entries = []
        self.notices = []
        self._timers_ran_in = None

    # The wall clock, between messages.

    def follow_wall_clock(self, now: float) -> None:
        """Go to the server's time, even if that has been set back."""
        self._follow_clock_back(now)
        self.advance(now)

    def _follow_clock_back(self, now: float) -> None:
        """A small step back is waited out. After a larger one, that would stop the plant."""
        if now >= self.state.now - self.plant.settings.floor.clock_tolerance_minutes:
            return
        with self.recording("clock") as context:
            wall_clock.set_back(context, now)
        self._timers_ran_in = None
        self._replanned_at = now
        self.transient.forecast = None

    # Replans.

    def begin_replan(self) -> tuple[State, str]:
        """Return a copy of the state to plan from, and the causes in words.

        From here on, decisions use the times that have been learned so far, as the replan does.
        """
        causes = list(dict.fromkeys(self.causes))
        self.causes = []
        self._replanned_at = self.state.now
        self.plant = plant_for_decisions(self.tables, self.state, self.rule)
        summary = "; ".join(causes[:CAUSES_SHOWN])
        if len(causes) > CAUSES_SHOWN:
            summary += " and more"
        return self.snapshot(), summary

    def snapshot(self) -> State:
        """A copy of the state, set to the plant's start if the clock has not begun to run."""
        state = self.state.copy()
        apply(state, ev.Ticked(state.now or default_start(self.plant, self._today)))
        return state if self.state.now else with_progress(self.plant, state, state.now)

    def use_compiled_rule(self) -> None:
        """Take up the look-ahead, once a replan has left its kernel in the cache."""
        self._may_compile = True
        self._dispatchers.use_compiled_rule()

    # New tables.

    def reload(self, plant: Plant) -> None:
        """Work with new tables from now on, or raise InputError and keep the old ones."""
        problems = list(reloading.fixed_settings(self.tables, plant))
        if half_written := order_table.cut_short(plant, self.state, self.tables):
            problems.append(half_written)
        if problems:
            raise InputError(*problems)
        self._take_tables(plant, "the tables were reloaded", half_written=None)

    def load_tables(self, plant: Plant, cause: str) -> None:
        """As `reload`, with no old tables to keep. A half written orders table is passed over."""
        half_written = order_table.cut_short(plant, self.state, None)
        self._take_tables(plant, cause, half_written)

    def _take_tables(self, plant: Plant, cause: str, half_written: InputProblem | None) -> None:
        with_orders = half_written is None
        if problems := reloading.problems_with(plant, self.state, with_orders=with_orders):
            raise InputError(*problems)
        rule = rule_for(plant, self._asked_rule)
        method_for(plant, rule)  # An unknown method is refused now, and not by the first replan.
        self._dispatchers = Dispatchers(plant, rule, self._may_compile)
        self.rule = rule
        self.tables = plant
        self.plant = plant_for_decisions(plant, self.state, rule)
        self._timers_ran_in = None
        with self.recording("tables") as context:
            context.request_replan(cause)
            reloading.enter_tables(context, with_orders=with_orders)
            if half_written:
                text = f"The orders stay as they were. {half_written}"
                context.raise_alert("reload_refused", "", text)
            else:
                context.clear_alert("reload_refused", "")
