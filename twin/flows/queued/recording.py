"""Runs the twin of a queued plant, and writes down what happens as a schedule."""

from twin.floor.stations import planned_stops
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import StationDispatcher
from twin.flows.queued.simulation import QueuedTwin
from twin.plant.model import Plant
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import State
from twin.state.schedule import Operation, Schedule, Tending
from twin.state.sublots import parse_job
from twin.times import next_open


def recorded_run(
    plant: Plant, state: State, dispatcher: StationDispatcher, randomness: Randomness = Randomness()
) -> tuple[State, Schedule]:
    """Run the twin to its end, and return its last state and the schedule that came about."""
    recorder = _Recorder(plant, state)
    after = QueuedTwin(plant, state, dispatcher, randomness, recorder.note).run()
    for name, worker in after.workers.items():
        # A team stays at its cell for the whole shift, even if the work ends sooner.
        end = worker.shift.end if worker.mode == "team" and worker.shift else after.now
        recorder.end_post(name, end)
    return after, recorder.schedule


class _Recorder:
    """Turns the events of a run into operations and rows of tending.

    A sublot that is running already is written down from when it first goes on.
    """

    def __init__(self, plant: Plant, state: State) -> None:
        self.schedule = Schedule(operations=[], tending=[])
        self._run_start = state.now
        self._setup_starts: dict[str, float] = {}  # By station.
        self._sublot_starts: dict[str, float] = {}  # By job.
        self._untended: dict[str, str] = {}  # By station, a running sublot that waits for workers.
        for name in plant.work_stations:
            job = lots.current_job(plant, state, name)
            if job and job.sublot.phase == "working":
                self._sublot_starts[job.id] = next_open(
                    state.now, planned_stops(plant, state, name)
                )
                if len(state.station(name).tenders) < actions.workers_needed(plant, state, name):
                    self._untended[name] = job.id
        self._posts = {  # By worker, the event that put them on their present post.
            name: ev.Tends(state.now, name, worker.tends, worker.mode, day=0)
            for name, worker in state.workers.items()
        }

    def note(self, event: ev.Event) -> None:
        if isinstance(event, ev.SetupStarted):
            self._setup_starts[event.station] = event.at
        elif isinstance(event, ev.SublotStarted | ev.SentOut):
            self._sublot_starts[event.job] = event.at
        elif isinstance(event, ev.Produced):
            self._add_operation(event)
        elif isinstance(event, ev.Tends):
            self.end_post(event.worker, event.at)
            self._posts[event.worker] = event
            for station in self._untended.keys() & event.stations:
                self._sublot_starts[self._untended.pop(station)] = event.at

    def end_post(self, worker: str, at: float) -> None:
        """Write down what the worker has tended until `at`."""
        post = self._posts.pop(worker, None)
        if post and at > post.at:
            for station in post.stations:
                self.schedule.tending.append(Tending(worker, station, post.at, at, post.mode))

    def _add_operation(self, event: ev.Produced) -> None:
        self._untended.pop(event.station, None)
        parts = parse_job(event.job)
        assert parts is not None
        operation = Operation(
            order=parts.order,
            step=parts.step,
            sublot=parts.sublot,
            quantity=event.good + event.scrap,
            station=event.station,
            setup_start=self._setup_starts.pop(event.station, None),
            # A sublot that was away already is written down from the start of the run.
            start=min(self._sublot_starts.pop(event.job, self._run_start), event.at),
            end=event.at,
            lot=parts.lot,
        )
        self.schedule.operations.append(operation)
