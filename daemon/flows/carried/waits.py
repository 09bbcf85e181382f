"""Carried pieces that nobody has in hand for a time: they rest after a step, or are away.

A wait ends by itself. A piece that is at a subcontractor stays there until someone reports it back,
with `ready` or `finished`.
"""

from collections.abc import Iterator

from daemon.context import HandlerContext
from daemon.flows.carried import pieces, timing
from daemon.handlers.waits import time_meant
from twin.floor.waits import Wait
from twin.flows.carried import actions
from twin.plant.model import Plant
from twin.protocol.replies.supervision import ReadyReply
from twin.protocol.requests import Ready, Refusal
from twin.state import events as ev
from twin.state.model import PieceJob, State


def waits(plant: Plant, state: State) -> Iterator[Wait]:
    """Each piece that is away, or in the wait after a step that is not its last."""
    for job in state.jobs.values():
        if job.phase == "away":
            yield Wait(job.order, job.id, job.step, "away", 1, job.station, job.ready)
        elif job.is_resting(state.now):
            position = plant.step(*job.step_key).position
            before = plant.routing(job.product, job.order)[max(position - 2, 0)]
            yield Wait(job.order, job.id, before.number, "drying", 1, job.last_station, job.ready)


def ready(context: HandlerContext, message: Ready) -> ReadyReply:
    """End a piece's wait or its stay at a subcontractor, or say when that will be."""
    job = pieces.open_job(context.state, message.job)
    until = time_meant(context, message)
    if job.phase != "away" and not job.rests:
        raise Refusal("not_waiting", f"{job.id} is neither away nor in a wait after a step")
    if job.phase == "away" and until <= context.state.now:
        _come_back(context, job)
    else:
        context.emit(ev.PieceExpected(context.at, job.id, until))
        context.request_replan(f"{job.id} has a new time")
    return ReadyReply(job=job.id, until=context.rfc3339(until))


def _come_back(context: HandlerContext, job: PieceJob) -> None:
    assert job.station is not None
    timing.time_stay(context, job)
    finished = actions.finish(context.plant, context.state, job, job.station, context.at)
    context.emit_all(actions.end_step(context.plant, context.state, job, finished))
