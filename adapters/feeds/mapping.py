"""Raw values of any source as states and counts."""

import math
from collections.abc import Mapping

from adapters.connections import Signals
from adapters.feeds.readings import CountReading, Sink, StateReading
from twin.plant.signals import Counter, StationState


def _table(*rows: tuple[StationState, str]) -> dict[str, StationState]:
    return {key: state for state, keys in rows for key in keys.split()}


STATE_MAPS: Mapping[str | None, Mapping[str, StationState]] = {
    None: _table(("idle", "idle"), ("busy", "busy"), ("setup", "setup"), ("down", "down")),
    "packml": _table(
        ("busy", "3 starting 6 execute 12 unholding 13 suspending 14 unsuspending"),
        ("busy", "16 completing 18 running"),
        ("idle", "4 idle 5 suspended 15 resetting 17 complete"),
        ("down", "1 clearing 2 stopped 7 stopping 8 aborting 9 aborted 10 holding 11 held"),
    ),
    "machinery": _table(
        ("down", "0 i=5005 notavailable 1 i=5004 outofservice"),
        ("idle", "2 i=5007 notexecuting"),
        ("busy", "3 i=5006 executing"),
    ),
}
_MODES = _table(("down", "1 maintenance"), ("setup", "2 setup"))
"""The operation modes of OPC 40001-1 that say more than the state does."""


def as_key(value: object) -> str:
    """One spelling for 6, 6.0 and "6", and for "Out of service" and "OutOfService"."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "".join(str(value).casefold().split())


def _as_count(value: object) -> int | None:
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 30:
        value = int(value)
    if isinstance(value, float) and math.isfinite(value) and value.is_integer():
        value = int(value)
    return value if type(value) is int and abs(value) < 2**63 else None


class StationMap:
    """One station's signals. While any of them is in trouble, its state is unknown."""

    def __init__(self, station: str, signals: Signals, sink: Sink) -> None:
        self.station, self.signals, self._sink = station, signals, sink
        states = signals.states
        self._states = (
            {as_key(key): state for key, state in states.items()}
            if isinstance(states, dict)
            else STATE_MAPS[states]
        )
        self._state: StationState | None = None
        self._mode: StationState | None = None
        self._troubles = dict.fromkeys(signals.places, "")
        self._told: StateReading | None = None

    def value(self, signal: str, value: object, span: int | None = None) -> None:
        """A good value of a signal; `span` is the range of its integer type."""
        self._troubles.pop(signal, None)
        if signal == "mode":
            self._mode = _MODES.get(as_key(value))
        elif signal == "state":
            self._state = self._states.get(as_key(value))
            if self._state is None:
                self._troubles[signal] = f"its state {value!r:.60} is not in the `states` map"
        elif not self.count(signal, value, span):
            self._troubles[signal] = f"its {signal} counter reads {value!r:.60}, not a whole number"
        self._tell()

    def count(self, signal: str, value: object, span: int | None, old: bool = False) -> bool:
        if (count := _as_count(value)) is None:
            return False
        counter: Counter = "good" if signal == "good" else "scrap"
        span = self.signals.wraps_at or span
        self._sink.read(CountReading(self.station, counter, count, span, old))
        return True

    def bad(self, signal: str, trouble: str) -> None:
        self._troubles[signal] = trouble
        self._tell()

    def lost(self, trouble: str) -> None:
        """Nothing is known until every signal has spoken again."""
        self._troubles = dict.fromkeys(self.signals.places, trouble)
        self._tell()

    def _tell(self) -> None:
        if self._troubles:
            trouble = "; ".join(dict.fromkeys(filter(None, self._troubles.values())))
            reading = StateReading(self.station, "unknown", trouble)
        else:
            state = self._state if self._state in (None, "down") else self._mode or self._state
            reading = StateReading(self.station, state)
        if reading != self._told:
            self._told = reading
            self._sink.read(reading)
