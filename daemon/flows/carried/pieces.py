"""A worker's questions about a carried piece, and what can befall it."""

from daemon.context import HandlerContext, Reply
from daemon.handlers.attendance import why_off_shift
from twin.flows.carried import actions
from twin.protocol.explanations import Why
from twin.protocol.requests import AboutJob, Message, Pause, Refusal, Rework, Scrap
from twin.simulation.decisions import only_choice
from twin.state import events as ev
from twin.state.model import PieceJob


def own_job(context: HandlerContext, name: str) -> PieceJob:
    job = context.job(name)
    if job.worker != context.name:
        raise Refusal("not_your_job", f"job {name!r} is not yours; ask with next_job")
    return job


def describe(context: HandlerContext, job: PieceJob, why: Why | None) -> Reply:
    return {
        "job": job.id,
        "order": job.order,
        "product": job.product,
        "step": job.step,
        "steps": len(context.plant.routings[job.product]),
        "phase": job.phase,
        "station": job.station,
        "paused": job.paused,
        "progress": round(min(job.progress, 1.0), 3),
        "why": why or {},
    }


def next_job(context: HandlerContext, _: Message) -> Reply:
    state = context.state
    if held := state.worker(context.name).job:
        return describe(
            context, state.jobs[held], only_choice("held", "you hold this job", held).why()
        )
    if reason := why_off_shift(context):
        return {"job": None, "reason": reason}
    event, choice = actions.take(
        context.plant, state, context.worker_dispatcher, context.name, context.at
    )
    if event is None:
        return {"job": None, "reason": choice.reason}
    why = choice.why()
    context.emit(event)
    return describe(context, state.jobs[event.job], why)


def direct(context: HandlerContext, job: PieceJob) -> Reply:
    """Decide the station for a job's step."""
    choice = context.worker_dispatcher.next_station(context.plant, context.state, job)
    assert choice.chosen is not None
    why, at = choice.why(), max(context.at, job.since)
    context.emit(ev.Directed(at, job.id, choice.chosen, actions.waited(context.state, job, at)))
    return {"job": job.id, "step": job.step, "station": choice.chosen, "why": why}


def next_station(context: HandlerContext, message: AboutJob) -> Reply:
    job = own_job(context, message.job)
    if job.station is None or actions.has_better_station(context.plant, context.state, job):
        context.emit_all(actions.book_progress(context.plant, context.state, job, context.at))
        return direct(context, job)
    why = only_choice("held", "you are at this station or on your way to it", job.station).why()
    return {"job": job.id, "step": job.step, "station": job.station, "why": why}


def paused(context: HandlerContext, message: Pause) -> Reply:
    job, shift = own_job(context, message.job), context.state.workers[context.name].shift
    if not job.paused:
        context.emit_all(actions.book_progress(context.plant, context.state, job, context.at))
        context.emit(ev.Paused(context.at, job.id, message.reason or ""))
    if message.free:
        ready = shift.end if shift else 0.0
        context.emit_all(
            actions.park(context.plant, context.state, job, context.at, ready, context.name)
        )
    return {"progress": round(min(job.progress, 1.0), 3)}


def resumed(context: HandlerContext, message: AboutJob) -> Reply:
    """A job that was put aside comes back at once to empty hands, and else with `next_job`."""
    job, worker = context.job(message.job), context.state.worker(context.name)
    aside = job.phase == "parked" and job.reserved == context.name
    if not aside:
        own_job(context, message.job)
    if job.paused:
        context.emit(ev.Resumed(context.at, job.id))
    is_open = context.state.orders[job.order].status == "open"
    if aside and is_open and worker.present and worker.job is None:
        context.emit(ev.Taken(context.at, job.id, context.name, worker.place))
    return {"job": job.id, "step": job.step, "held": job.worker == context.name}


def scrap(context: HandlerContext, job: PieceJob, station: str | None, reason: str | None) -> Reply:
    context.emit_all(actions.book_progress(context.plant, context.state, job, context.at))
    context.emit(ev.Scrapped(context.at, job.id, job.order, station, reason or "", kept=True))
    if context.role != "daemon":
        context.expect_machine_count(station, "scrap")
    return {"scrapped": context.state.orders[job.order].scrapped}


def check_count(count: int) -> None:
    if count > 1:
        raise Refusal("too_many", f"a carried job is one piece, not {count}")


def scrapped(context: HandlerContext, message: Scrap) -> Reply:
    job = own_job(context, message.job)
    check_count(message.quantity or 1)
    station = job.station if job.phase == "working" else job.last_station
    return scrap(context, job, station, message.reason)


def rework(context: HandlerContext, message: Rework) -> Reply:
    job = own_job(context, message.job)
    if message.step > job.step:
        raise Refusal("wrong_step", f"rework goes back: give a step from 1 to {job.step}")
    context.emit_all(actions.book_progress(context.plant, context.state, job, context.at))
    context.emit(ev.Reworked(context.at, job.id, message.step, message.reason or ""))
    return {"job": job.id, "step": job.step}
