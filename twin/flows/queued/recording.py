"""A run of the twin, written down as a schedule."""

from twin.flows.queued.simulation import QueuedTwin, StationDispatcher
from twin.plant.model import Plant
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import State
from twin.state.schedule import Operation, Schedule, Tending
from twin.state.sublots import parse_job


class _Recorder:
    def __init__(self, state: State) -> None:
        self.schedule = Schedule([], [])
        self._setups: dict[str, float] = {}
        self._starts: dict[str, float] = {}
        self._posts = {
            n: ev.Tends(state.now, n, w.tends, w.mode, 0) for n, w in state.workers.items()
        }
        self._now = state.now

    def __call__(self, event: ev.Event) -> None:
        if isinstance(event, ev.SetupStarted):
            self._setups[event.station] = event.at
        elif isinstance(event, ev.SublotStarted):
            self._starts[event.job] = event.at
        elif isinstance(event, ev.Produced) and (parts := parse_job(event.job)):
            order, lot, step, sublot = parts
            times = (
                self._setups.pop(event.station, None),
                self._starts.pop(event.job, self._now),
                event.at,
            )
            self.schedule.operations.append(
                Operation(order, step, sublot, event.good, event.station, *times, lot)
            )
        elif isinstance(event, ev.Tends):
            if (last := self._posts.get(event.worker)) and event.at > last.at:
                rows = (
                    Tending(last.worker, name, last.at, event.at, last.mode)
                    for name in last.stations
                )
                self.schedule.tending.extend(rows)
            self._posts[event.worker] = event


def recorded_run(
    plant: Plant, state: State, control: StationDispatcher, randomness: Randomness = Randomness()
) -> tuple[State, Schedule]:
    recorder = _Recorder(state)
    after = QueuedTwin(plant, state, control, randomness, recorder).run()
    for name, worker in after.workers.items():
        end = worker.shift.end if worker.mode == "team" and worker.shift else after.now
        recorder(ev.Tends(end, name, (), "single", 0))
    return after, recorder.schedule
