"""What the feeds have read from the machines, taken into the state."""

from collections import deque
from collections.abc import Callable

from adapters.connections import connections_of
from adapters.feeds.readings import CountReading, Reading, StateReading
from adapters.metrics import Metrics
from daemon.core.controller import Controller
from daemon.handlers import counts, stations
from twin.flows.queued.lots import current_job

BACKLOG = 100_000


class Machines:
    """Until its feed has spoken, a station's state is unknown."""

    def __init__(self, controller: Controller, metrics: Metrics, wake: Callable[[], None]) -> None:
        self._controller, self._metrics, self._wake = controller, metrics, wake
        fed = [name for _, name, _ in connections_of(controller.plant).feeds]
        self._latest: dict[tuple[str, str], Reading] = {
            (name, "state"): StateReading(name, "unknown") for name in fed
        }
        self._readings: deque[Reading] = deque(self._latest.values(), maxlen=BACKLOG)
        with controller.recording("feed") as context:
            for name, station in context.state.stations.items():
                if station.signal and name not in fed:
                    stations.book_signal(context, name, None)

    def read(self, reading: Reading) -> None:
        signal = reading.counter if isinstance(reading, CountReading) else "state"
        self._latest[reading.station, signal] = reading
        self._readings.append(reading)
        self._metrics.readings.inc()
        self._wake()

    def at_work(self, station: str) -> tuple[str, str]:
        state = self._controller.state
        if work := current_job(self._controller.plant, state, station):
            return work.id, work.lot.product
        job = next((state.jobs[each] for each in state.station(station).working), None)
        return (job.id, job.product) if job else ("", "")

    def repeat(self) -> None:
        """Take only the latest readings again, after some may have been lost with a commit."""
        self._readings.clear()
        self._readings.extend(self._latest.values())

    def turn(self) -> None:
        if self._readings:
            self._controller.transient.readings += len(self._readings)
            with self._controller.recording("feed") as context:
                while self._readings:
                    reading = self._readings.popleft()
                    if isinstance(reading, CountReading):
                        counts.book_reading(context, reading)
                    else:
                        stations.book_signal(context, *reading)
