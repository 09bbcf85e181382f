"""A worker reports that a carried piece has `arrived`, is `started` or is `finished`.

Reports get lost, come twice or come out of order, and workers do not always go where they were
sent. The state follows what happened on the floor wherever that is possible, and an alert tells
the supervisors what was irregular. So `report` first finds out which step is meant:

- A step that was only guessed to be finished: see `guesses`.
- A step that the piece is through: the report is late, and changes nothing.
- The present step: the reports that were skipped are filled in, and this one is booked.
- The next step: the present one is guessed to be finished first.

At a subcontractor, `started` sends the piece off, and any worker's `finished` brings it back.
"""

from msgspec import UNSET

from daemon.context import HandlerContext
from daemon.flows.carried import guesses, pieces, timing
from daemon.flows.carried.machines import station_meant
from daemon.handlers.stations import note_work_at
from daemon.handlers.waits import only_from_subcontractor
from twin.flows.carried import actions
from twin.protocol.replies.base import ReportReply
from twin.protocol.replies.pieces import PieceFinishedReply, PieceStartedReply
from twin.protocol.requests import Refusal, Report
from twin.state import events as ev
from twin.state.model import PieceJob

SHORTEST_SHARE = 0.5
"""A second `finished` within this share of the next step's time is the first one again."""


def report(context: HandlerContext, message: Report) -> ReportReply | PieceFinishedReply:
    """Handle `arrived`, `started` or `finished`."""
    state = context.state
    if message.station is None:
        raise Refusal("invalid", "station: name the station that you are at")
    station = station_meant(context, message, message.station)
    pieces.check_is_one_piece((message.good or 0) + (message.scrap or 0))

    if guess := guesses.guess_meant(context, message, station):
        if message.type == "finished":
            return guesses.replace_guess(context, guess, message)
        guesses.take_guess_back(context, guess)
        if guess.job not in state.jobs or state.jobs[guess.job].step != guess.step:
            return ReportReply(late=True)
    if state.worker(context.sender).recent.get(message.job) == "finished":
        _warn_if_finished_twice(context, message, station)
        return _late_reply(message, done=True)

    job = _written_off_piece(context, message.job) or pieces.open_job(state, message.job)
    if job.phase == "away" and job.station == station:
        if message.type != "finished":
            return ReportReply(late=True)
        return _finish(context, job, station, message, was_started=True)
    if job.phase == "parked" and job.last_station == station and station in context.plant.outside:
        return _late_reply(message, done=False)  # Someone else has reported it back.
    is_taken_back = _can_take_back(context, job)
    if not is_taken_back:
        pieces.own_job(context, job.id)
    step = _step_meant(context, job, station, message.step)
    if step < job.step or _is_second_scan(context, job, station, message):
        return _late_reply(message, done=False)

    if is_taken_back:
        _take_back(context, job)
    if step > job.step:
        guesses.guess_finished(context, job)
    return _book_report(context, job, station, message)


def reported_back(context: HandlerContext, message: Report) -> PieceFinishedReply:
    """Handle `finished` from a supervisor, or from the subcontractor that has the piece."""
    outside = context.plant.outside
    named = context.sender if context.role == "station" else message.station
    subcontractors = outside.intersection(context.machines(named)) if named else outside
    if not subcontractors:
        raise only_from_subcontractor(context)
    pieces.check_is_one_piece((message.good or 0) + (message.scrap or 0))
    job = pieces.open_job(context.state, message.job)
    if job.phase != "away":
        if job.last_station in subcontractors:
            return PieceFinishedReply(done=False, late=True)
        raise only_from_subcontractor(context)
    if job.station is None or job.station not in subcontractors:
        raise Refusal("wrong_station", f"{job.id} is at {job.station}, not at {named}")
    if message.step not in (None, job.step):
        raise Refusal("wrong_step", f"{job.id} is away for step {job.step}, not {message.step}")
    context.request_replan(f"{job.id} came back")
    return _finish(context, job, job.station, message, was_started=True)


def _late_reply(message: Report, done: bool) -> ReportReply | PieceFinishedReply:
    if message.type == "finished":
        return PieceFinishedReply(done=done, late=True)
    return ReportReply(late=True)


def _warn_if_finished_twice(context: HandlerContext, message: Report, station: str) -> None:
    """A report with a time may just be overtaken, and a machine's counter may have been first."""
    is_explained = context.stamp is not None or context.machine_counts(station, "good")
    if message.type == "finished" and not is_explained:
        text = f"{context.sender} reported {message.job} finished twice"
        context.raise_alert("repeated", context.sender, text)


# A piece that was taken from the worker, who has gone on with it all the same.


def _written_off_piece(context: HandlerContext, job_id: str) -> PieceJob | None:
    """The piece, if it was written off and can come back into the sender's hands."""
    order = pieces.order_of_piece(context.state, job_id)
    if order is None:
        return None
    job = order.written_off_pieces.get(job_id)
    has_room = order.finished + order.running < order.terms.quantity
    return job if job and has_room and _can_take_back(context, job) else None


def _can_take_back(context: HandlerContext, job: PieceJob) -> bool:
    """Whether the piece was put aside from the sender's hands, and these are still empty."""
    worker = context.state.worker(context.sender)
    was_theirs = worker.recent.get(job.id) == "parked" and job.reserved in (None, context.sender)
    return job.phase == "parked" and was_theirs and worker.job is None


def _take_back(context: HandlerContext, job: PieceJob) -> None:
    name = context.sender
    worker = context.state.workers[name]
    if job.id not in context.state.jobs:
        context.emit(ev.PieceRestored(context.at, job.id, job.order))
    status = context.state.orders[job.order].status
    if status != "open":
        context.raise_alert("other_job", name, f"{name} works on {job.id}. Its order is {status}")
    if job.is_resting(context.at):
        until = context.until_in_words(job.ready)
        text = f"{name} went on with {job.id}, which was to wait {until}"
        context.raise_alert("wait_cut_short", job.id, text)
    if not worker.present:
        context.emit(ev.ClockedIn(context.at, name, worker.shift, worker.place))
    context.emit(ev.Taken(context.at, job.id, name, worker.place))
    context.clear_alert("open_job", job.id)


# Which step a report is about.


def _step_meant(context: HandlerContext, job: PieceJob, station: str, named: int | None) -> int:
    """The step that a report at `station` is about: an earlier one, the present one or the next."""
    steps = context.plant.routing(job.product, job.order)
    possible = [
        step.number for step in steps if station in step.stations and named in (None, step.number)
    ]
    before = max((step.number for step in steps if step.number < job.step), default=0)
    after = min((step.number for step in steps if step.number > job.step), default=0)
    earlier = [number for number in possible if number < job.step]
    if earlier and _is_about_the_past(context, job, station):
        return earlier[-1]
    if job.phase in ("waiting", "working") and after in possible:
        has_left_its_station = job.phase == "working" and station != job.station
        if job.step not in possible or has_left_its_station:
            return after
    if job.step in possible:
        return job.step
    if before in possible:
        return before
    able = " or ".join(context.plant.step(*job.step_key).stations)
    raise Refusal("wrong_station", f"step {job.step} of {job.id} is done at {able}, not {station}")


def _is_about_the_past(context: HandlerContext, job: PieceJob, station: str) -> bool:
    """Whether the report was made before the piece's last step was booked, or tells of that."""
    has_not_moved_on = job.phase == "held" and station == job.last_station
    if job.by_machine and has_not_moved_on:
        return True  # The machine's counter was quicker than the worker.
    if context.stamp is None or job.stamp is None:
        return False
    return context.stamp < job.stamp or (context.stamp == job.stamp and has_not_moved_on)


def _is_second_scan(context: HandlerContext, job: PieceJob, station: str, message: Report) -> bool:
    """Whether this `finished` repeats the last one, where the next step fits that station too."""
    if message.type != "finished" or message.step or message.scrap or job.phase == "working":
        return False
    able = context.plant.step(*job.step_key).stations
    if station != job.last_station or station not in able:
        return False
    if context.stamp is not None and job.stamp is not None:
        elapsed = context.stamp - job.stamp
    else:
        elapsed = context.at - job.since
    expected = context.plant.duration(job.step_key, station, worker=context.sender)
    return elapsed < SHORTEST_SHARE * (1 - job.progress) * expected


# Booking a report about the present step.


def _book_report(
    context: HandlerContext, job: PieceJob, station: str, message: Report
) -> ReportReply | PieceFinishedReply:
    if job.station not in (None, station):
        _follow_to_other_station(context, job, station)
    if message.type == "arrived":
        if job.phase in ("held", "walking"):
            context.emit(actions.arrive(context.plant, job, station, context.at))
        return ReportReply()
    if job.paused:
        context.emit(ev.Resumed(context.at, job.id))
    was_started = job.phase == "working"
    if not was_started:
        _start(context, job, station, message)
    if message.type == "started":
        if sent_off := pieces.why_not_at_hand(context, job):
            return PieceStartedReply(put_aside=sent_off, until=context.rfc3339(job.ready) or UNSET)
        return PieceStartedReply()
    return _finish(context, job, station, message, was_started)


def _follow_to_other_station(context: HandlerContext, job: PieceJob, station: str) -> None:
    text = f"{context.sender} took {job.id} to {station}, not to {job.station} as advised"
    context.raise_alert("other_station", context.sender, text)
    pieces.book_progress(context, job)
    waited = actions.waited(context.state, job, context.at)
    context.emit(ev.Directed(context.at, job.id, station, waited))


def _start(context: HandlerContext, job: PieceJob, station: str, message: Report) -> None:
    if message.type == "finished":
        _warn_of_skipped_report(context, job, "started")
    elif job.phase != "waiting" and station not in context.plant.outside:
        _warn_of_skipped_report(context, job, "arrived")
    note_work_at(context, station)
    if context.plant.station_skills and not context.plant.skill(
        context.sender, job.product, station
    ):
        text = f"{context.sender} works on {job.id} at {station}, and is not qualified there"
        context.raise_alert("not_qualified", context.sender, text)
    context.emit(actions.start(context.plant, context.state, job, station, context.at))


def _warn_of_skipped_report(context: HandlerContext, job: PieceJob, skipped: str) -> None:
    text = f"{context.sender} skipped `{skipped}` for {job.id}"
    context.raise_alert("missing_report", context.sender, text)


def _finish(
    context: HandlerContext, job: PieceJob, station: str, message: Report, was_started: bool
) -> PieceFinishedReply:
    """Only a step that `was_started` by an earlier report has a time to learn from."""
    if message.scrap:
        scrapped = pieces.scrap(context, job, station, message.reason)
        return PieceFinishedReply(done=False, scrapped=scrapped)
    if message.good == 0:
        return PieceFinishedReply(done=False)
    finished = actions.finish(context.plant, context.state, job, station, context.at, context.stamp)
    if was_started and job.phase == "away":
        timing.time_stay(context, job)
    elif was_started:
        timing.time_step(context, job, finished)
    context.emit_all(actions.end_step(context.plant, context.state, job, finished))
    context.expect_machine_count(station, "good")
    if finished.earned is None:
        return _reply_between_steps(context, job)
    until = context.rfc3339(finished.at + finished.wait) if finished.wait else None
    return PieceFinishedReply(done=True, until=until or UNSET)


def _reply_between_steps(context: HandlerContext, job: PieceJob) -> PieceFinishedReply:
    """Tell the worker if the piece does not go on in their hands."""
    if resting := pieces.why_not_at_hand(context, job):
        until = context.rfc3339(job.ready)
        return PieceFinishedReply(done=False, put_aside=resting, until=until or UNSET)
    if job.worker is None:
        return PieceFinishedReply(done=False, put_aside=f"{job.id} is back, for whoever asks next")
    closed = pieces.put_aside_if_shut_out(context, job)
    return PieceFinishedReply(done=False, put_aside=closed or UNSET)
