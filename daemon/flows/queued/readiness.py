"""Someone says that a sublot which dries or is away is ready now, or gives it another time."""

from daemon.context import HandlerContext
from daemon.flows.queued import output, production
from daemon.handlers.waits import only_from_subcontractor, time_meant
from daemon.handlers.write_offs import lots_on_floor
from twin.flows.queued import actions, waits
from twin.protocol.notices import WithdrawnNotice
from twin.protocol.replies.sublots import SublotFinishedReply
from twin.protocol.replies.supervision import ReadyReply
from twin.protocol.requests import Ready, Refusal, Report
from twin.state import events as ev
from twin.state.sublots import SublotJob


def ready(context: HandlerContext, message: Ready) -> ReadyReply:
    """End a wait, or move its end. A sublot that is back now has all its pieces counted good."""
    until = time_meant(context, message)
    for job in _jobs_meant(context, message.job):
        if not job.sublot.away:
            _set_end_of_drying(context, job, until)
        elif until > context.at:
            context.emit(ev.WaitEndSet(context.at, job.id, until))
        else:
            back = output.Count(good=job.sublot.left, scrap=0, only_scrap=False)
            output.book_count(context, job.sublot.station or "", job, back)
    context.request_replan(f"{message.job} has a new time")
    return ReadyReply(job=message.job, until=context.rfc3339(until))


def reported_back(context: HandlerContext, message: Report) -> SublotFinishedReply:
    """Take a supervisor's `finished` as that of the subcontractor which has the sublot."""
    plant = context.plant
    if not plant.outside:
        raise only_from_subcontractor(context)
    job = production.reported_job(context, message.job)
    if job is None:
        return output.finished(context, message)
    if named := message.station or job.sublot.counted_at:
        stations = context.machines(named)
    else:
        stations = tuple(plant.step(*job.step_key).stations)
    if not plant.outside.issuperset(stations):
        raise only_from_subcontractor(context)
    if not named and len(stations) > 1:
        raise Refusal("invalid", f"station: say whether it comes from {' or '.join(stations)}")
    return output.finished(context, message.model_copy(update={"station": named or stations[0]}))


def _jobs_meant(context: HandlerContext, job_id: str) -> list[SublotJob]:
    """The sublot itself, or for one that has not begun, those whose pieces it waits for."""
    job = production.reported_job(context, job_id)
    if job is None:
        raise Refusal("too_late", f"the lot of {job_id} is no longer kept")
    with_wait = {each.id for each in waits.with_wait(context.plant, job.lot, in_part=True)}
    candidates = job.feeders() if job.sublot.phase in ("open", "assigned") else [job]
    jobs = [
        each
        for each in candidates
        if each.sublot.away or (each.id in with_wait and waits.lies_after_step(each))
    ]
    if not jobs:
        raise Refusal("not_waiting", f"{job_id} is neither away nor in the wait after its step")
    return jobs


def _set_end_of_drying(context: HandlerContext, job: SublotJob, until: float) -> None:
    plant = context.plant
    state = context.state
    order = state.orders[job.lot.order]
    order_ready = None
    if job.is_last_step:
        kept = lots_on_floor(state, order) + order.closed_lots
        order_ready = waits.last_wait_end(plant, kept, job, until)
    context.emit(ev.WaitEndSet(context.at, job.id, until, order_ready))
    for taker in job.takers():
        if taker.sublot.phase == "assigned" and until > state.now:
            station = taker.sublot.station or ""
            reason = f"its pieces must wait {context.until_in_words(until)}"
            context.notify_station_and_tenders(station, WithdrawnNotice(taker.id, reason))
            context.emit_all(actions.give_back(plant, state, station, context.at))
