"""Supervisors mark absences, downtime and overtime, reassign jobs and correct entries."""

from daemon.desk import Desk, Reply, known
from daemon.handlers import stations
from daemon.messages import (
    Absence,
    Acknowledge,
    Command,
    Correct,
    Downtime,
    Overtime,
    Period,
    Reassign,
    Refusal,
)
from twin import events as ev
from twin.carried import moves
from twin.floor import horizon
from twin.times import DAY, Span

FAR = 3660 * DAY


def _span(desk: Desk, message: Period, default_end: float | None) -> Span:
    start = desk.minutes(message.start) or desk.state.now
    end = start + message.minutes if message.minutes else desk.minutes(message.end)
    end = end or (start + FAR if message.cancel else default_end)
    if end is None or end <= start:
        raise Refusal("invalid", "end: give a time after the start")
    return start, end


def absence(desk: Desk, message: Absence) -> Reply:
    """With no end, the absence lasts for the worker's running or next shift."""
    name, state = known("worker", message.worker, desk.plant.workers), desk.state
    worker, since = state.worker(name), desk.minutes(message.start) or state.now
    own = [s for s in horizon(desk.plant, state) if name in desk.plant.roster.get(s.name, ())]
    own = [worker.shift, *own] if worker.present and worker.shift else own
    start, end = _span(desk, message, next((s.end for s in own if s.end > since), None))
    desk.emit(ev.AbsenceMarked(desk.at, name, start, end, not message.cancel))
    if worker.present and not message.cancel and start <= state.now < end:
        desk.emit_all(moves.clock_out(desk.plant, state, name, state.now))
        desk.tell("worker", name, "clocked_out", reason=f"{desk.name} marked you absent")
    desk.replan(f"{name} is {'back' if message.cancel else 'absent'}")
    return {"worker": name, "start": desk.time(start), "end": desk.time(end)}


def downtime(desk: Desk, message: Downtime) -> Reply:
    """With no times, the station is down until further notice, or with `cancel` up again."""
    name = known("station", message.station, desk.plant.work_stations)
    if message.start is None and message.end is None and message.minutes is None:
        if not message.cancel:
            stations.go_down(desk, name, message.reason or "", None)
            return {"station": name}
        stations.come_up(desk, name)
    start, end = _span(desk, message, None)
    desk.emit(
        ev.DowntimeMarked(desk.at, name, start, end, not message.cancel, message.reason or "")
    )
    if not message.cancel and start <= desk.state.now < end:
        stations.send_elsewhere(desk, name)
    desk.replan(f"downtime of {name} changed")
    return {"station": name, "start": desk.time(start), "end": desk.time(end)}


def overtime(desk: Desk, message: Overtime) -> Reply:
    """Make a shift, by default the running or next one, end so many minutes later than listed."""
    shifts = {shift.id: shift for shift in horizon(desk.plant, desk.state)}
    shift = shifts[known("shift", message.shift or next(iter(shifts), ""), shifts)]
    listed = desk.plant.calendar.between(shift.start, shift.start)
    end = next(each.end for each in listed if each.id == shift.id) + message.minutes
    desk.emit(ev.OvertimeSet(desk.at, shift.id, end))
    desk.replan(f"shift {shift.id} got overtime")
    return {"shift": shift.id, "end": desk.time(end)}


def reassign(desk: Desk, message: Reassign) -> Reply:
    """The piece is put aside with its progress and is the new worker's next job."""
    job, name = desk.job(message.job), known("worker", message.worker, desk.plant.workers)
    if desk.plant.skill(name, job.product) <= 0:
        raise Refusal("not_qualified", f"{name} is not qualified for {job.product}")
    if not desk.state.worker(name).present:
        raise Refusal("not_present", f"{name} is not clocked in")
    if job.worker != name:
        if job.worker:
            desk.tell("worker", job.worker, "withdrawn", job=job.id, reason=f"it goes to {name}")
        desk.emit_all(moves.park(desk.plant, desk.state, job, desk.at, reserved=name))
        desk.tell("worker", name, "assigned", job=job.id, reason=f"{desk.name} gave it to you")
    return {"job": job.id, "worker": name}


def correct(desk: Desk, message: Correct) -> Reply:
    if message.job and message.step and not message.order:
        job = desk.job(message.job)
        if message.step > len(desk.plant.routings[job.product]):
            raise Refusal("wrong_step", f"{job.product} has no step {message.step}")
        desk.emit(ev.StepCorrected(desk.at, job.id, message.step, desk.name, message.reason))
        if job.worker:
            desk.tell("worker", job.worker, "corrected", job=job.id, step=job.step)
        return {"job": job.id, "step": job.step}
    if not message.order or message.job or (message.finished, message.scrapped) == (None, None):
        raise Refusal("invalid", "give an order with finished or scrapped, or a job with a step")
    order = desk.order(message.order)
    finished = 0 if message.finished is None else message.finished - order.finished
    scrapped = 0 if message.scrapped is None else message.scrapped - order.scrapped
    if finished > 0 and order.finished + finished + order.running > order.terms.quantity:
        cause = (
            f"{order.id} is for {order.terms.quantity} pieces, and {order.running} are under way"
        )
        raise Refusal("too_many", cause)
    earned = finished * desk.plant.standard_minutes.get(order.terms.product, 0.0)
    desk.emit(
        ev.CountCorrected(desk.at, order.id, finished, scrapped, earned, desk.name, message.reason)
    )
    desk.replan(f"order {order.id} was corrected")
    return {"order": order.id, "finished": order.finished, "scrapped": order.scrapped}


def acknowledge(desk: Desk, message: Acknowledge) -> Reply:
    alert = desk.state.alerts[known("alert", message.alert, desk.state.alerts)]
    desk.clear(alert.code, alert.subject)
    return {}


def replan(desk: Desk, _: Command) -> Reply:
    desk.replan(f"{desk.name} asked for it")
    return {"plan": {"version": desk.state.plan.version}}
