"""What a handler works with: the plant, the state, and a place to put what follows."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from adapters.connections import connections_of
from twin.errors import suggest
from twin.flows.queued.simulation import StationDispatcher
from twin.plant.model import Plant
from twin.plant.signals import Counter
from twin.protocol.requests import Refusal
from twin.simulation.decisions import WorkerDispatcher
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import Alert, Order, PieceJob, State, alert_key
from twin.times import rfc3339_or_none, to_datetime, to_minutes

Reply = dict[str, Any]


class Notice(NamedTuple):
    """Something to tell a worker or station that has not asked."""

    role: str
    name: str
    fields: Reply


@dataclass
class Transient:
    """What is known and not stored: an alert about the store itself, and what can be had again."""

    clock: str = "wall"
    alerts: dict[str, Alert] = field(default_factory=dict)
    readings: int = 0
    forecast: Reply | None = None
    parts: dict[str, tuple[float, object]] = field(default_factory=dict)


@dataclass
class HandlerContext:
    """`at` is when the matter in hand happened, and never after the state's `now`.

    `stamp` is the time that its sender gave, right or wrong; `trusts_stamp` says which.
    """

    plant: Plant
    state: State
    worker_dispatcher: WorkerDispatcher
    station_dispatcher: StationDispatcher
    at: float
    transient: Transient = field(default_factory=Transient)
    role: str = "daemon"
    name: str = ""
    stamp: float | None = None
    trusts_stamp: bool = False
    events: list[ev.Event] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)

    def emit(self, event: ev.Event) -> None:
        self.events.append(event)
        apply(self.state, event)

    def emit_all(self, events: Iterable[ev.Event]) -> None:
        for event in events:
            self.emit(event)

    def raise_alert(self, code: str, subject: str, message: str) -> None:
        self.emit(ev.Flagged(self.state.now, code, subject, message))

    def clear_alert(self, code: str, subject: str) -> None:
        if alert_key(code, subject) in self.state.alerts:
            self.emit(ev.Cleared(self.state.now, code, subject))

    def tell(self, role: str, name: str, kind: str, **fields: object) -> None:
        self.notices.append(Notice(role, name, {"type": kind, **fields}))

    def tell_station(self, name: str, kind: str, **fields: object) -> None:
        """Tell a station, and whoever tends it."""
        self.tell("station", name, kind, **fields)
        for worker in self.state.station(name).tenders:
            self.tell("worker", worker, kind, **fields)

    def expect_machine_count(self, station: str | None, counter: Counter, pieces: int = 1) -> None:
        """Note pieces that a person has reported and that the machine will count as well."""
        if not station or not connections_of(self.plant).machine_counts(station, counter):
            return
        if pieces := max(pieces, -self.state.station(station).owed.get(counter, 0)):
            self.emit(ev.Owed(self.at, station, counter, pieces))

    def request_replan(self, cause: str) -> None:
        self.causes.append(cause)

    def to_minutes(self, moment: datetime | None) -> float | None:
        return None if moment is None else to_minutes(moment, self.plant.zone)

    def rfc3339(self, minutes: float | None) -> str | None:
        return rfc3339_or_none(minutes, self.plant.zone)

    def weekday_and_time(self, minutes: float) -> str:
        return f"{to_datetime(minutes, self.plant.zone):%a %H:%M}"

    def order(self, name: str) -> Order:
        return self.state.orders[check_known("order", name, self.state.orders)]

    def order_of_piece(self, job: str) -> Order | None:
        """By the name of a carried piece, which may have left the floor."""
        return self.state.orders.get(job.rpartition(".")[0])

    def job(self, name: str) -> PieceJob:
        if name not in self.state.jobs:
            raise Refusal("unknown_job", f"there is no open job {name!r}; ask with next_job")
        return self.state.jobs[name]


def check_known(kind: str, name: str, names: Collection[str]) -> str:
    """`name`, or a refusal if it is not among `names`."""
    if name not in names:
        remedy = suggest(name, names if len(names) < 300 else (), "Check the spelling")
        raise Refusal(f"unknown_{kind}", f"there is no {kind} {name[:100]!r}. {remedy}")
    return name
