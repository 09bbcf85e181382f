"""The live state of a floor. Only `apply` changes it.

Snapshots store the state as it stands here and in `records`: add fields with defaults, and never
change a stored name. Instants are minutes since 1970 in UTC, and lengths of time are minutes.
"""

from collections.abc import Callable

import msgspec
from msgspec import Struct, field

from twin.plant.calendar import Shift
from twin.state.plan import Plan
from twin.state.records.lots import Away, Lot, Pin, Sublot, SublotPhase, lot_key, new_lot
from twin.state.records.orders import ClosedOrder, Guess, Order, terms_checksum
from twin.state.records.pieces import PieceJob, PiecePhase
from twin.state.records.stations import NO_OUTPUT, NO_TIMING, Outage, Output, Station, Timing
from twin.state.records.workers import ShiftTally, Worker

__all__ = [
    "NO_OUTPUT",
    "NO_TIMING",
    "Alert",
    "Away",
    "ClosedOrder",
    "Estimate",
    "Guess",
    "Lot",
    "Order",
    "Outage",
    "Output",
    "PieceJob",
    "PiecePhase",
    "Pin",
    "ShiftTally",
    "State",
    "Station",
    "Sublot",
    "SublotPhase",
    "Timing",
    "Worker",
    "alert_key",
    "lot_key",
    "new_lot",
    "terms_checksum",
]


class Estimate(Struct, omit_defaults=True):
    """What has been learned about one pace, or about the minutes of one step on one station."""

    table: float
    """What the tables said when the learning began."""
    value: float
    samples: int = 0
    """How many samples have gone into the value."""
    outliers: int = 0
    """How many samples were left out."""
    strays: tuple[float, ...] = ()
    """The last few outliers since the last sample that fitted."""


class Alert(Struct):
    """Something on the floor that a supervisor should look at."""

    code: str
    subject: str
    """What it is about: a worker, station, order or job."""
    message: str
    at: float
    """When it was last raised."""
    count: int = 1
    """How often it has been raised."""


def alert_key(code: str, subject: str) -> str:
    """The key of an alert in `State.alerts`."""
    return f"{code}:{subject}"


class State(Struct, omit_defaults=True):
    """Everything that is known about the floor at `now`."""

    now: float = 0.0
    """The time of the latest event."""
    orders: dict[str, Order] = {}
    retired: set[str] = set()
    """The names of orders that have left the state, in format 1. `closed` takes them over."""
    jobs: dict[str, PieceJob] = {}
    """The carried pieces on the floor, by job id."""
    lots: dict[str, Lot] = {}
    """The lots on the floor, by `lot_key`. A lot enters when its first sublot is given out."""
    master: list[tuple[str, str]] = []
    """The jobs and stations of a schedule that was handed in, until a plan follows it."""
    pins: dict[str, Pin] = {}
    """The pins of sublots, by job id."""
    workers: dict[str, Worker] = {}
    """The workers that an event has named. `worker` serves for all."""
    stations: dict[str, Station] = {}
    """The stations that an event has named. `station` serves for all."""
    shifts: dict[str, Shift] = {}
    """The shifts that are running, by id, in the order in which they started."""
    overtime: dict[str, float] = {}
    """The ends that supervisors have given to shifts, by shift id."""
    tallies: dict[str, ShiftTally] = {}
    """What recent shifts have done, by shift id."""
    plan: Plan = field(default_factory=Plan)
    """The plan in force."""
    alerts: dict[str, Alert] = {}
    """The alerts that stand, by `alert_key`. The one that was raised last comes last."""
    paces: dict[str, dict[str, Estimate]] = {}
    """The learned paces, by product and worker."""
    times: dict[str, dict[str, Estimate]] = {}
    """The learned minutes a piece, by product and `learning.time_key`."""
    finished: int = 0
    """The finished pieces in all."""
    earned: float = 0.0
    """The standard minutes of those pieces."""
    hourly: dict[int, int] = {}
    """The pieces finished in each recent hour. Hours count from 1970."""
    period: float = 0.0
    """When the shift began, or in a plant without shifts the day."""
    last_finish: float | None = None
    """When the last piece was finished."""
    closed: dict[str, ClosedOrder] = {}
    """The orders that have left the state."""
    routings: dict[str, list[dict[str, float]]] = {}
    """The routings of the orders as they were last read: for each step, minutes by station."""
    step_numbers: dict[str, list[int]] = {}
    """The numbers of those steps, for each routing that does not count 1, 2, 3."""
    progress_read: dict[str, bool] = {}
    """The orders whose rows of the progress table were read, and whether these were entered."""

    def worker(self, name: str) -> Worker:
        """The worker's record, or a blank one that is not kept."""
        return self.workers.get(name) or Worker()

    def station(self, name: str) -> Station:
        """The station's record, or a blank one that is not kept."""
        return self.stations.get(name) or Station()

    def copy(self) -> "State":
        """A copy that shares nothing with this state."""
        return _unpacked(msgspec.msgpack.encode(self))

    def __reduce__(self) -> tuple[Callable[[bytes], "State"], tuple[bytes]]:
        """Pickle it as MessagePack. That is many times quicker, and pickling holds up answers."""
        return _unpacked, (msgspec.msgpack.encode(self),)


_DECODER = msgspec.msgpack.Decoder(State)


def _unpacked(data: bytes) -> State:
    return _DECODER.decode(data)
