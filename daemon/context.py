"""What a handler works with: the plant, the state, and a place to put what follows.

A handler is a function `(context, request) -> reply`. It keeps two rules:

- It changes the state only through `context.emit`, so that the journal holds every change.
- If it refuses, it raises `Refusal` before its first event.

Timers, reloads, replans and machine readings use a context in the same way, without a request.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import msgspec

from adapters.connections import connections_of
from daemon.flow_interface import DaemonFlow
from twin.errors import suggest
from twin.flows.queued.dispatcher import StationDispatcher
from twin.plant.model import Plant
from twin.plant.signals import Counter
from twin.protocol.notices import Notice
from twin.protocol.replies.base import ClockName
from twin.protocol.replies.forecasts import ForecastReply
from twin.protocol.requests import Refusal
from twin.simulation.decisions import WorkerDispatcher
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import Alert, Order, State, alert_key
from twin.times import DAY, NEVER, rfc3339_or_none, to_datetime, to_minutes

MAX_NAMES_TO_COMPARE = 300
"""With this many known names, looking for a similar spelling would take too long."""
MAX_QUOTED_CHARACTERS = 100
WEEKDAY_NAMES_DAYS = 6


class AddressedNotice(NamedTuple):
    """A notice, and the worker or station that is to get it."""

    role: str
    name: str
    notice: Notice


class CachedPart(NamedTuple):
    """A part of `status`, as it was last worked out."""

    made: float
    """When, by `time.monotonic`."""
    json: msgspec.Raw


@dataclass
class Transient:
    """What the daemon knows and does not store."""

    clock: ClockName = "wall"
    alerts: dict[str, Alert] = field(default_factory=dict)
    """Alerts about the store itself, which therefore cannot be stored."""
    readings: int = 0
    """How many readings have come from machines since the daemon started."""
    forecast: ForecastReply | None = None
    """The forecast of the last replan."""
    parts: dict[str, CachedPart] = field(default_factory=dict)
    """The parts of `status`, by name."""


@dataclass
class HandlerContext:
    """The floor as one message finds it, and all that the message brings about."""

    plant: Plant
    state: State
    worker_dispatcher: WorkerDispatcher
    station_dispatcher: StationDispatcher
    at: float
    """When the reported thing happened. It is never after the state's `now`."""
    flow: DaemonFlow["HandlerContext"]
    transient: Transient = field(default_factory=Transient)

    role: str = "daemon"
    """The sender's role, or `daemon` if there is no message."""
    sender: str = ""
    stamp: float | None = None
    """The time that the sender gave, right or wrong."""
    trusts_stamp: bool = False
    """Whether there is a `stamp` and it is plausible."""

    events: list[ev.Event] = field(default_factory=list)
    notices: list[AddressedNotice] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)
    """The reasons for a replan, in words."""

    # Changing the state.

    def emit(self, event: ev.Event) -> None:
        """Apply an event to the state at once, and keep it for the journal."""
        self.events.append(event)
        apply(self.state, event)

    def emit_all(self, events: Iterable[ev.Event]) -> None:
        """Emit events one by one, so that a generator sees the state after each."""
        for event in events:
            self.emit(event)

    def raise_alert(self, code: str, subject: str, message: str) -> None:
        """Tell the supervisors. Code and subject together name the alert."""
        self.emit(ev.Flagged(self.state.now, code, subject, message))

    def has_alert(self, code: str, subject: str) -> bool:
        """Whether the alert is raised and not yet cleared."""
        return alert_key(code, subject) in self.state.alerts

    def clear_alert(self, code: str, subject: str) -> None:
        """Take an alert back, if it is raised."""
        if self.has_alert(code, subject):
            self.emit(ev.Cleared(self.state.now, code, subject))

    def expect_machine_count(self, station: str | None, counter: Counter, pieces: int = 1) -> None:
        """Note pieces that a person has reported and that the machine will count as well.

        The machine then owes these pieces, and they are not booked again when it counts them.
        A negative number takes some back, but never more than are owed.
        """
        if not station or not self.machine_counts(station, counter):
            return
        owed = self.state.station(station).owed.get(counter, 0)
        change = max(pieces, -owed)
        if change:
            self.emit(ev.Owed(self.at, station, counter, change))

    # What follows once the events are stored.

    def notify_worker(self, name: str, notice: Notice) -> None:
        """Tell a worker something that they have not asked for."""
        self.notices.append(AddressedNotice("worker", name, notice))

    def notify_station(self, name: str, notice: Notice) -> None:
        """Tell a station something that it has not asked for, and any terminal of its group."""
        groups = [group for group, names in self.plant.machine_groups.items() if name in names]
        for receiver in (name, *groups):
            self.notices.append(AddressedNotice("station", receiver, notice))

    def notify_station_and_tenders(self, name: str, notice: Notice) -> None:
        """Tell a station, and whoever tends it."""
        self.notify_station(name, notice)
        for worker in self.state.station(name).tenders:
            self.notify_worker(worker, notice)

    def request_replan(self, cause: str) -> None:
        """Have a new plan made in the background. Supervisors see the `cause`."""
        self.causes.append(cause)

    # Looking things up.

    def machine_counts(self, station: str, counter: Counter) -> bool:
        """Whether the station's machine has this counter, and its pieces are booked."""
        return connections_of(self.plant).machine_counts(station, counter)

    def machines(self, name: str) -> tuple[str, ...]:
        """The machines of the group that a message names, or its one station; or a refusal."""
        return machines_named(self.plant, name)

    def order(self, name: str) -> Order:
        """The order that a message names, or a refusal."""
        return self.state.orders[check_known("order", name, self.state.orders)]

    # Times, in the plant's time zone.

    def to_minutes(self, moment: datetime | None) -> float | None:
        """A request's time as the state counts it: in minutes since 1970."""
        return None if moment is None else to_minutes(moment, self.plant.zone)

    def rfc3339(self, minutes: float | None) -> str | None:
        """A time as replies give it."""
        return rfc3339_or_none(minutes, self.plant.zone)

    def weekday_and_time(self, minutes: float) -> str:
        """A time for people to read, such as `Mon 06:30`."""
        return f"{to_datetime(minutes, self.plant.zone):%a %H:%M}"

    def until_in_words(self, minutes: float) -> str:
        """Such as `until Mon 06:30`, with the date if the weekday would leave a doubt."""
        if minutes == NEVER:
            return "with no further shift"
        if minutes - self.state.now < WEEKDAY_NAMES_DAYS * DAY:
            return f"until {self.weekday_and_time(minutes)}"
        return f"until {to_datetime(minutes, self.plant.zone):%Y-%m-%d %H:%M}"


def machines_named(plant: Plant, name: str) -> tuple[str, ...]:
    """The stations that a name stands for, or a refusal."""
    if name in plant.machine_groups:
        return plant.machine_groups[name]
    if name not in plant.work_stations:
        check_known("station", name, (*plant.work_stations, *plant.machine_groups))
    return (name,)


def check_known(what: str, name: str, names: Collection[str]) -> str:
    """Return `name`, or refuse it if it is not among `names`. `what` is a word like "order"."""
    if name not in names:
        candidates = names if len(names) < MAX_NAMES_TO_COMPARE else ()
        remedy = suggest(name, candidates, "Check the spelling")
        quoted = repr(name[:MAX_QUOTED_CHARACTERS])
        raise Refusal(f"unknown_{what}", f"there is no {what} {quoted}. {remedy}")
    return name
