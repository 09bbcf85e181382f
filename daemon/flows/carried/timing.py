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
    plant = context.plant
    station = finished.station
    if plant.station_skills or (job.product, job.order) in plant.own_routings:
        # One pace for the product would blur those at the stations, and an order's own routing
        # says little about its product. So all that is unexpected is put down to the step.
        if pace := plant.pace(job.worker, job.product, station):
            samples.learn_run(context, job.step_key, station, finished.worked / pace)
    else:
        samples.learn_run(context, job.step_key, station, finished.worked, worker=job.worker)


def time_stay(context: HandlerContext, job: PieceJob) -> None:
    """Learn from a stay at a subcontractor that ends now, less the way there."""
    plant = context.plant
    if job.station and not job.disturbed and samples.may_learn(context, context.sender):
        way_there = plant.walk(None, job.last_station or plant.input, job.station)
        minutes = context.at - job.since - way_there
        if minutes > 0:
            samples.learn_run(context, job.step_key, job.station, minutes)
