"""What a host knows of one edge node: its session, its sequence and its metrics.

An edge node opens a session with NBIRTH, and announces each of its devices with DBIRTH. A birth
names every metric with its datatype and value, and may give it a number as an alias. After that,
NDATA and DDATA carry only what has changed. So the host's picture is right only if it has seen the
birth and every message since.

To show that, all messages of a node but NDEATH carry a sequence number, which wraps after 255. One
that comes early is kept until those before it have come. If a gap stays open, or a message names a
metric that no birth has named, the host forgets the node and asks it for a rebirth. Until then, the
states of its stations are unknown.

NDEATH is the node's will, which the broker may send late. It counts only if it has the session
number of the latest NBIRTH.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from adapters.feeds.mapping import StationMap
from adapters.sparkplug.payload import session_number, span_of, value_of

REORDER_SECONDS = 1.0
"""How long a gap in the sequence may stay open."""
BIRTH_SECONDS = 5.0
"""How long a node or device may take to send its birth before that is reported."""
_REBIRTH_PAUSE_SECONDS = 1.0
"""The least time between two requests for a rebirth."""
_REBIRTH_REPEAT_SECONDS = 2.5
"""While a node has no session, it is asked again after so long."""
_SEQUENCE_NUMBERS = 256
_METRICS_LISTED = 12

Device = str | None
"""A device's name, or None for the edge node itself."""


class _Message(NamedTuple):
    type: str
    device: Device
    payload: Any


class Edge:
    """One edge node. Every `now` is in seconds of a monotonic clock."""

    def __init__(self, name: str, ask_for_rebirth: Callable[[], None], now: float) -> None:
        self.name = name
        self.stations: dict[Device, list[StationMap]] = {}
        """The stations that each device reports. The owner fills this in."""
        self._ask_for_rebirth = ask_for_rebirth
        self._asked_at = -BIRTH_SECONDS

        self._session_number: object = None
        self._session_start = now
        """When the last NBIRTH came, or else when the host began to listen."""
        self._next_seq: int | None = None
        """The sequence number that is due, not yet wrapped. None while there is no session."""
        self._early: dict[int, _Message] = {}
        """The messages that have overtaken the one that is due, by sequence number."""
        self._gap_since = -BIRTH_SECONDS

        self._datatypes: dict[Device, dict[str, int]] = {}
        """For each device that is born, the datatype of each metric."""
        self._aliases: dict[int, str] = {}
        """The metric of each alias. Aliases are unique across the node and its devices."""
        self._known_offline: set[Device] = set()
        """The devices whose stations have been told why they have no values."""

    def receive(self, message_type: str, device: Device, payload: Any, now: float) -> None:
        """Take a birth, death or data message of the node or of one of its devices."""
        if message_type == "NDEATH":
            if self._next_seq is not None and session_number(payload) == self._session_number:
                self.forget(f"{self.name} is offline")
        elif message_type == "NBIRTH":
            self._begin_session(payload, now)
        elif self._next_seq is None:
            self.request_rebirth(now)
        else:
            self._take_in_order(_Message(message_type, device, payload), now)

    def check_timeouts(self, now: float) -> None:
        """Act on gaps and births that are overdue. Call this several times a second."""
        if self._early and now - self._gap_since > REORDER_SECONDS:
            self.forget(f"messages of {self.name} were lost")
        if self._next_seq is None and now - self._asked_at > _REBIRTH_REPEAT_SECONDS:
            self.request_rebirth(now)
        if now - self._session_start > BIRTH_SECONDS:
            unborn = self.stations.keys() - self._datatypes.keys() - self._known_offline
            for device in unborn:
                sender = f"{self.name}/{device}" if device else self.name
                self._forget_device(device, f"{sender} has sent no birth")

    def forget(self, trouble: str) -> None:
        """End the session, and trust nothing until the next NBIRTH."""
        self._next_seq = None
        self._early = {}
        self._datatypes = {}
        self._aliases = {}
        self._known_offline = set(self.stations)
        for stations in self.stations.values():
            for station in stations:
                station.mark_lost(trouble)

    def request_rebirth(self, now: float) -> None:
        """Ask the node for its births, unless it has just been asked."""
        if now - self._asked_at >= _REBIRTH_PAUSE_SECONDS:
            self._asked_at = now
            self._ask_for_rebirth()

    def _begin_session(self, birth: Any, now: float) -> None:
        self.forget(trouble="")
        self._session_number = session_number(birth)
        self._session_start = now
        self._next_seq = birth.seq  # The specification is not clear that this is always 0.
        self._known_offline = set()
        self._take_in_order(_Message("NBIRTH", None, birth), now)

    def _take_in_order(self, message: _Message, now: float) -> None:
        """Put a message in its place, and apply all that then follow without a gap."""
        if not self._early:
            self._gap_since = now
        self._early[message.payload.seq % _SEQUENCE_NUMBERS] = message
        while self._next_seq is not None:
            due = self._early.pop(self._next_seq % _SEQUENCE_NUMBERS, None)
            if due is None:
                return
            self._next_seq += 1
            if not self._apply(due):
                self.forget(f"{self.name} sent a metric that no birth has named")
                self.request_rebirth(now)

    def _apply(self, message: _Message) -> bool:
        """Pass a message on to the stations. Return False if it does not fit the births."""
        device = message.device
        if message.type == "DDEATH":
            self._forget_device(device, f"{self.name}/{device} is offline")
            return True
        if message.type in ("NBIRTH", "DBIRTH"):
            self._learn_metrics(device, message.payload)
        if device not in self._datatypes:
            return False
        for metric in message.payload.metrics:
            name = self._name_of(metric)
            if name is None or name not in self._datatypes[device]:
                return False
            if not metric.is_historical:
                self._pass_on(device, name, metric)
        return True

    def _name_of(self, metric: Any) -> str | None:
        if metric.name:
            return str(metric.name)
        return self._aliases.get(metric.alias) if metric.HasField("alias") else None

    def _learn_metrics(self, device: Device, birth: Any) -> None:
        self._known_offline.discard(device)
        datatypes = {metric.name: metric.datatype for metric in birth.metrics}
        self._datatypes[device] = datatypes
        for metric in birth.metrics:
            if metric.HasField("alias"):
                self._aliases[metric.alias] = metric.name
        for station in self.stations.get(device, ()):
            for signal, place in station.signals.places.items():
                if place not in datatypes:
                    some = ", ".join(list(datatypes)[:_METRICS_LISTED])
                    cause = f"the birth has no metric {place!r}, only {some}"
                    station.mark_bad(signal, f"{signal}: {cause}")

    def _pass_on(self, device: Device, metric_name: str, metric: Any) -> None:
        datatype = self._datatypes[device][metric_name]
        for station in self.stations.get(device, ()):
            for signal, place in station.signals.places.items():
                if place != metric_name:
                    continue
                value = value_of(metric, datatype)
                if value is None:
                    station.mark_bad(signal, f"{signal}: {metric_name} is null or of bad quality")
                else:
                    station.take_value(signal, value, span_of(datatype))

    def _forget_device(self, device: Device, trouble: str) -> None:
        self._datatypes.pop(device, None)
        self._known_offline.add(device)
        for station in self.stations.get(device, ()):
            station.mark_lost(trouble)
