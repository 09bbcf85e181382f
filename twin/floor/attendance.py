"""A worker's time at work: their breaks, and the minutes attended when they leave."""

from twin.state import events as ev
from twin.state.model import State, Worker
from twin.times import Pauses, work_between


def breaks_of(worker: Worker) -> Pauses:
    """The breaks of the shift that the worker has clocked in for."""
    return worker.shift.breaks if worker.shift else ()


def clocked_out(state: State, name: str, at: float) -> ev.ClockedOut:
    """The event of a worker leaving, with the minutes since they came, less their breaks."""
    worker = state.workers[name]
    return ev.ClockedOut(at, name, work_between(worker.arrived, at, breaks_of(worker)))
