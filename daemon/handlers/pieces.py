"""A worker's questions about a carried piece, and what can befall it."""

from daemon.desk import Desk, Reply
from daemon.handlers.attendance import why_off_shift
from daemon.messages import AboutJob, Message, Pause, Refusal, Rework, Scrap
from twin import events as ev
from twin.carried import moves
from twin.decisions import Why, plainly
from twin.state import Job


def own_job(desk: Desk, name: str) -> Job:
    job = desk.job(name)
    if job.worker != desk.name:
        raise Refusal("not_your_job", f"job {name!r} is not yours; ask with next_job")
    return job


def describe(desk: Desk, job: Job, why: Why) -> Reply:
    return {
        "job": job.id,
        "order": job.order,
        "product": job.product,
        "step": job.step,
        "steps": len(desk.plant.routings[job.product]),
        "phase": job.phase,
        "station": job.station,
        "paused": job.paused,
        "progress": round(min(job.progress, 1.0), 3),
        "why": why,
    }


def next_job(desk: Desk, _: Message) -> Reply:
    state = desk.state
    if held := state.worker(desk.name).job:
        return describe(desk, state.jobs[held], plainly("held", "you hold this job", held).why())
    if reason := why_off_shift(desk):
        return {"job": None, "reason": reason}
    event, choice = moves.take(desk.plant, state, desk.dispatcher, desk.name, desk.at)
    if event is None:
        return {"job": None, "reason": choice.reason}
    why = choice.why()
    desk.emit(event)
    return describe(desk, state.jobs[event.job], why)


def direct(desk: Desk, job: Job) -> Reply:
    """Decide the station for a job's step."""
    choice = desk.dispatcher.next_station(desk.plant, desk.state, job)
    assert choice.chosen is not None
    why, at = choice.why(), max(desk.at, job.since)
    desk.emit(ev.Directed(at, job.id, choice.chosen, moves.waited(desk.state, job, at)))
    return {"job": job.id, "step": job.step, "station": choice.chosen, "why": why}


def next_station(desk: Desk, message: AboutJob) -> Reply:
    job = own_job(desk, message.job)
    if job.station is None or moves.has_better_station(desk.plant, desk.state, job):
        desk.emit_all(moves.book(desk.plant, desk.state, job, desk.at))
        return direct(desk, job)
    why = plainly("held", "you are at this station or on your way to it", job.station).why()
    return {"job": job.id, "step": job.step, "station": job.station, "why": why}


def paused(desk: Desk, message: Pause) -> Reply:
    job, shift = own_job(desk, message.job), desk.state.workers[desk.name].shift
    if not job.paused:
        desk.emit_all(moves.book(desk.plant, desk.state, job, desk.at))
        desk.emit(ev.Paused(desk.at, job.id, message.reason or ""))
    if message.free:
        ready = shift.end if shift else 0.0
        desk.emit_all(moves.park(desk.plant, desk.state, job, desk.at, ready, desk.name))
    return {"progress": round(min(job.progress, 1.0), 3)}


def resumed(desk: Desk, message: AboutJob) -> Reply:
    """A job that was put aside comes back at once to empty hands, and else with `next_job`."""
    job, worker = desk.job(message.job), desk.state.worker(desk.name)
    aside = job.phase == "parked" and job.reserved == desk.name
    if not aside:
        own_job(desk, message.job)
    if job.paused:
        desk.emit(ev.Resumed(desk.at, job.id))
    is_open = desk.state.orders[job.order].status == "open"
    if aside and is_open and worker.present and worker.job is None:
        desk.emit(ev.Taken(desk.at, job.id, desk.name, worker.place))
    return {"job": job.id, "step": job.step, "held": job.worker == desk.name}


def scrap(desk: Desk, job: Job, station: str | None, reason: str | None) -> Reply:
    desk.emit_all(moves.book(desk.plant, desk.state, job, desk.at))
    desk.emit(ev.Scrapped(desk.at, job.id, job.order, station, reason or "", kept=True))
    if desk.role != "daemon":
        desk.owe(station, "scrap")
    return {"scrapped": desk.state.orders[job.order].scrapped}


def check_count(count: int) -> None:
    if count > 1:
        raise Refusal("too_many", f"a carried job is one piece, not {count}")


def scrapped(desk: Desk, message: Scrap) -> Reply:
    job = own_job(desk, message.job)
    check_count(message.quantity or 1)
    station = job.station if job.phase == "working" else job.last_station
    return scrap(desk, job, station, message.reason)


def rework(desk: Desk, message: Rework) -> Reply:
    job = own_job(desk, message.job)
    if message.step > job.step:
        raise Refusal("wrong_step", f"rework goes back: give a step from 1 to {job.step}")
    desk.emit_all(moves.book(desk.plant, desk.state, job, desk.at))
    desk.emit(ev.Reworked(desk.at, job.id, message.step, message.reason or ""))
    return {"job": job.id, "step": job.step}
