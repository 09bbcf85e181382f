"""Which times of carried steps are fit to learn from."""

from daemon.context import HandlerContext
from daemon.handlers import samples
from twin.state import events as ev
from twin.state.model import PieceJob


def time_step(context: HandlerContext, job: PieceJob, finished: ev.Finished) -> None:
    """Learn from a step, unless a pause, a break, a stop or a doubtful clock touched it.

    Call this before `finished` is emitted, while the job is still at that step.
    """
    is_unbroken = not job.disturbed and finished.worked == finished.at - job.since
    if not job.worker or not is_unbroken or not samples.may_learn(context, job.worker):
        return
    sample = ev.Sampled(
        at=finished.at,
        product=job.product,
        step=job.step,
        station=finished.station,
        minutes=finished.worked,
        standard=finished.standard,
        worker=job.worker,
        pace=context.plant.table_pace(job.worker, job.product),
        credible=finished.worked >= samples.SHORTEST_WORK,
    )
    samples.learn(context, sample)
