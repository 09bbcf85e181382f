"""The workers, as `status` shows them."""

from daemon.context import HandlerContext
from twin.protocol.replies.status import WorkerStatus
from twin.simulation.outcome import percent
from twin.state.model import PieceJob, State, Worker
from twin.times import next_open


def worker_statuses(context: HandlerContext) -> dict[str, WorkerStatus]:
    """Every worker in the workers table, by name."""
    return {name: _status(context.state, name) for name in context.plant.workers}


def _status(state: State, name: str) -> WorkerStatus:
    worker = state.worker(name)
    job = state.jobs.get(worker.job or "")
    minutes_present = worker.attended
    if worker.present:
        minutes_present += state.now - worker.arrived
    return WorkerStatus(
        state=_activity(worker, job, state.now),
        present=worker.present,
        shift=worker.shift.id if worker.shift and worker.present else None,
        job=worker.job,
        step=job.step if job else None,
        station=job.station if job else None,
        tends=list(worker.tends),
        worked_minutes=round(worker.worked, 2),
        waiting_percent=round(percent(worker.waited, minutes_present), 1),
    )


def _activity(worker: Worker, job: PieceJob | None, now: float) -> str:
    """What a worker does, in one word."""
    if not worker.present:
        is_in_absence = next_open(now, worker.absences) > now
        return "absent" if is_in_absence else "away"
    if worker.tends:
        return "tending"
    if job is None:
        return "free"
    return "paused" if job.paused else job.phase
