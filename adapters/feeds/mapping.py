"""Turns the raw values of one station, from any source, into readings."""

import math

from adapters.connections import Signals
from adapters.feeds.readings import CountReading, Sink, StateReading
from adapters.feeds.states import MODES, as_key, state_map_of
from twin.plant.signals import Counter, StationState

_COUNT_LIMIT = 2**63
"""A count must fit the 64 bits in which it is stored."""
_TEXT_LIMIT = 30
"""A text of so many characters is no count, and is not worth converting."""


class StationMap:
    """Follows one station's signals, and gives the sink every count and each change of state.

    While any signal is in trouble or has had no value yet, the station's state is unknown.
    """

    def __init__(self, station: str, signals: Signals, sink: Sink) -> None:
        self.station = station
        self.signals = signals
        self._sink = sink
        self._state_map = state_map_of(signals)
        self._state: StationState | None = None
        self._state_by_mode: StationState | None = None
        self._troubles = dict.fromkeys(signals.places, "")
        """Each signal that has no good value, and why. The text is empty before its first value."""
        self._last_reported: StateReading | None = None

    def take_value(self, signal: str, value: object, span: int | None = None) -> None:
        """Take a value that the source calls good. `span` is the range of its integer type."""
        self._troubles.pop(signal, None)
        if signal == "mode":
            self._state_by_mode = MODES.get(as_key(value))
        elif signal == "state":
            self._state = self._state_map.get(as_key(value))
            if self._state is None:
                self._troubles[signal] = f"its state {value!r:.60} is not in the `states` map"
        elif (count := _as_count(value)) is not None:
            self._report_count(signal, count, span, old=False)
        else:
            self._troubles[signal] = f"its {signal} counter reads {value!r:.60}, not a whole number"
        self._report_state()

    def take_old_count(self, signal: str, value: object) -> None:
        """Take a counter's value of unknown age, which says nothing about the machine now."""
        if (count := _as_count(value)) is not None:
            self._report_count(signal, count, span=None, old=True)

    def mark_bad(self, signal: str, trouble: str) -> None:
        """Note that one signal cannot be trusted until its next value."""
        self._troubles[signal] = trouble
        self._report_state()

    def mark_lost(self, trouble: str) -> None:
        """Note that nothing is known until every signal has had a new value."""
        self._troubles = dict.fromkeys(self.signals.places, trouble)
        self._report_state()

    def _report_count(self, signal: str, count: int, span: int | None, old: bool) -> None:
        counter: Counter = "good" if signal == "good" else "scrap"
        span = self.signals.wraps_at or span
        self._sink.read(CountReading(self.station, counter, count, span=span, old=old))

    def _report_state(self) -> None:
        reading = self._state_reading()
        if reading != self._last_reported:
            self._last_reported = reading
            self._sink.read(reading)

    def _state_reading(self) -> StateReading:
        if self._troubles:
            distinct = dict.fromkeys(trouble for trouble in self._troubles.values() if trouble)
            return StateReading(self.station, "unknown", "; ".join(distinct))
        # The mode refines a state, but a machine that is down is so in any mode.
        if self._state in (None, "down"):
            return StateReading(self.station, self._state)
        return StateReading(self.station, self._state_by_mode or self._state)


def _as_count(value: object) -> int | None:
    """Return a whole number, however it was sent, or None for anything else."""
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < _TEXT_LIMIT:
        value = int(value)
    if isinstance(value, float) and math.isfinite(value) and value.is_integer():
        value = int(value)
    # Not `isinstance`, which would take True for 1.
    if type(value) is int and abs(value) < _COUNT_LIMIT:
        return value
    return None
