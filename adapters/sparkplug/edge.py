"""What a host knows of one edge node: its session, its sequence and its metrics."""

from collections.abc import Callable, Iterator
from typing import Any

from adapters.feeds.mapping import StationMap
from adapters.sparkplug.payload import span_of, value_of

REORDER_SECONDS = 1.0
BIRTH_SECONDS = 5.0
_SEQUENCE = 256


class Edge:
    """`stations` are listed by device, and under None those that the node reports itself."""

    def __init__(self, name: str, ask_for_rebirth: Callable[[], None], now: float) -> None:
        self.name, self._ask = name, ask_for_rebirth
        self.stations: dict[str | None, list[StationMap]] = {}
        self._session: object = None
        self._next: int | None = None
        self._early: dict[int, tuple[str, str | None, Any]] = {}
        self._gap_since = self._asked = -BIRTH_SECONDS
        self._since = now
        self._types: dict[str | None, dict[str, int]] = {}
        self._aliases: dict[int, str] = {}
        self._dead: set[str | None] = set()

    def forget(self, trouble: str) -> None:
        """Trust nothing until the next birth."""
        self._next, self._early, self._types, self._aliases = None, {}, {}, {}
        self._dead = set(self.stations)
        for stations in self.stations.values():
            for station in stations:
                station.lost(trouble)

    def rebirth(self, now: float) -> None:
        if now - self._asked >= REORDER_SECONDS:
            self._asked = now
            self._ask()

    def watch(self, now: float) -> None:
        if self._early and now - self._gap_since > REORDER_SECONDS:
            self.forget(f"messages of {self.name} were lost")
        if self._next is None and now - self._asked > BIRTH_SECONDS / 2:
            self.rebirth(now)
        if now - self._since > BIRTH_SECONDS:
            for device in self.stations.keys() - self._types.keys() - self._dead:
                self._bury(device, f"{self.name}{f'/{device}' if device else ''} has sent no birth")

    def receive(self, kind: str, device: str | None, payload: Any, now: float) -> None:
        if kind == "NDEATH":
            if self._next is not None and _session(payload) == self._session:
                self.forget(f"{self.name} is offline")
        elif kind == "NBIRTH":
            self.forget("")
            self._session, self._next, self._since = _session(payload), payload.seq, now
            self._dead = set()
            self._in_order(kind, None, payload, now)
        elif self._next is None:
            self.rebirth(now)
        else:
            self._in_order(kind, device, payload, now)

    def _in_order(self, kind: str, device: str | None, payload: Any, now: float) -> None:
        self._gap_since = self._gap_since if self._early else now
        self._early[payload.seq % _SEQUENCE] = (kind, device, payload)
        while self._next is not None and self._next % _SEQUENCE in self._early:
            message = self._early.pop(self._next % _SEQUENCE)
            self._next += 1
            if not self._take(*message):
                self.forget(f"{self.name} sent a metric that no birth has named")
                self.rebirth(now)

    def _take(self, kind: str, device: str | None, payload: Any) -> bool:
        if kind == "DDEATH":
            self._bury(device, f"{self.name}/{device} is offline")
            return True
        if kind.endswith("BIRTH"):
            self._learn(device, payload)
        if device not in self._types:
            return False
        for metric in payload.metrics:
            by_alias = self._aliases.get(metric.alias) if metric.HasField("alias") else None
            if (name := metric.name or by_alias) not in self._types[device]:
                return False
            if not metric.is_historical:
                self._pass_on(device, name, metric)
        return True

    def _learn(self, device: str | None, payload: Any) -> None:
        self._dead.discard(device)
        self._types[device] = {metric.name: metric.datatype for metric in payload.metrics}
        self._aliases |= {
            each.alias: each.name for each in payload.metrics if each.HasField("alias")
        }
        for station, signal, name in self._signals(device):
            if name not in self._types[device]:
                some = ", ".join(list(self._types[device])[:12])
                station.bad(signal, f"{signal}: the birth has no metric {name!r}, only {some}")

    def _pass_on(self, device: str | None, name: str, metric: Any) -> None:
        datatype = self._types[device][name]
        for station, signal, wanted in self._signals(device):
            if wanted == name and (value := value_of(metric, datatype)) is not None:
                station.value(signal, value, span_of(datatype))
            elif wanted == name:
                station.bad(signal, f"{signal}: {name} is null or of bad quality")

    def _signals(self, device: str | None) -> Iterator[tuple[StationMap, str, str]]:
        for station in self.stations.get(device, ()):
            for signal, name in station.signals.places.items():
                yield station, signal, name

    def _bury(self, device: str | None, trouble: str) -> None:
        self._types.pop(device, None)
        self._dead.add(device)
        for station in self.stations.get(device, ()):
            station.lost(trouble)


def _session(payload: Any) -> object:
    return next((value_of(each, 0) for each in payload.metrics if each.name == "bdSeq"), None)
