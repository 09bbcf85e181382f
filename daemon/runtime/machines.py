"""What the feeds have read from the machines, taken into the state."""

from collections import deque
from collections.abc import Callable

from adapters.connections import connections_of
from adapters.feeds.readings import CountReading, Reading, StateReading
from adapters.metrics import Metrics
from daemon.core.controller import Controller
from daemon.flows.lookup import flow_of
from daemon.handlers import counts, stations

LONGEST_BACKLOG = 100_000
"""Beyond so many waiting readings the oldest are dropped, as when the database fails for long."""


class Machines:
    """The sink of all feeds. It keeps their readings until the message loop takes them in.

    Until its feed has spoken, a station's state is unknown.
    """

    def __init__(self, controller: Controller, metrics: Metrics, wake: Callable[[], None]) -> None:
        """`wake` is called for each reading, so that the loop comes to `turn`."""
        self._controller = controller
        self._metrics = metrics
        self._wake = wake
        fed_stations = [name for _, name, _ in connections_of(controller.plant).feeds]
        # By station and signal: its state, or one of its counters.
        self._latest: dict[tuple[str, str], Reading] = {
            (name, "state"): StateReading(name, "unknown") for name in fed_stations
        }
        self._waiting: deque[Reading] = deque(self._latest.values(), maxlen=LONGEST_BACKLOG)
        self._forget_signals_without_feed(fed_stations)

    def _forget_signals_without_feed(self, fed_stations: list[str]) -> None:
        """A station whose feed was taken out of the settings would keep its last state for ever."""
        with self._controller.recording("feed") as context:
            for name, station in context.state.stations.items():
                if station.signal and name not in fed_stations:
                    stations.book_signal(context, name, None)

    def read(self, reading: Reading) -> None:
        """Keep a feed's reading for the loop's next turn."""
        signal = reading.counter if isinstance(reading, CountReading) else "state"
        self._latest[reading.station, signal] = reading
        self._waiting.append(reading)
        self._metrics.readings.inc()
        self._wake()

    def at_work(self, station: str) -> tuple[str, str]:
        """The station's current job and its product, or two empty texts."""
        plant = self._controller.plant
        job = flow_of(plant).floor.current_job(plant, self._controller.state, station)
        return job or ("", "")

    def turn(self) -> None:
        """Take the waiting readings into the state, as one journal entry."""
        if not self._waiting:
            return
        self._controller.transient.readings += len(self._waiting)
        with self._controller.recording("feed") as context:
            while self._waiting:
                reading = self._waiting.popleft()
                if isinstance(reading, CountReading):
                    counts.book_reading(context, reading)
                else:
                    stations.book_signal(context, reading.station, reading.state, reading.trouble)

    def repeat_latest(self) -> None:
        """Take the latest reading of each signal again, after some may have been undone.

        That is enough, because a state replaces the one before, and a counter holds a total.
        """
        self._waiting.clear()
        self._waiting.extend(self._latest.values())
