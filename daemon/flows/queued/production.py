"""A station reports the setup, the start and the pauses of a sublot.

Its good and scrapped pieces are in `output`. In both, the state follows what happened on the floor
wherever that is possible: a station may run a sublot that it was not given, and an alert then
tells the supervisors. Only what cannot be true is refused, by the `check_` functions.
"""

from daemon.context import HandlerContext
from daemon.flows.queued import recounts, timing
from daemon.flows.queued.machines import machines_meant, station_meant
from daemon.flows.queued.sublots import job_named
from daemon.handlers.stations import note_work_at
from twin.floor.stations import expected_up, is_down
from twin.flows.queued import actions, counts, lots, waits
from twin.protocol.notices import WithdrawnNotice
from twin.protocol.replies.base import EmptyReply, ReportReply
from twin.protocol.requests import Pause, Refusal, Report, SetupEnd
from twin.state import events as ev
from twin.state.sublots import SublotJob, kept_job

PLAUSIBLE_SHARE = 0.8
"""Pieces can be through a step once this share of their expected time has passed."""
SHORTEST_SETUP_SHARE = 0.5
"""A start within this share of the setup's time means that the setup goes on in the run."""
EARLY_START_MINUTES = 1.0
"""A start so shortly before a wait ends is no more than two clocks that differ."""


# The handlers.


def setup_started(context: HandlerContext, message: Report) -> EmptyReply:
    """Begin the setup for a sublot that is coming. For one that was given, it runs already."""
    job = job_named(context, message.job)
    if job and job.sublot.phase == "assigned":
        _restart_own_setup(context, job.sublot.station or "")
    if job is None or job.sublot.phase != "open":
        return EmptyReply()
    station = station_meant(context, message.station, job)
    check_able(context, station, job)
    if current := context.state.station(station).working:
        raise Refusal("busy", f"{station} holds {current[0]}; finish it, or pause it with `free`")
    context.emit_all(actions.set_up(context.plant, context.state, station, job, context.at))
    return EmptyReply()


def _restart_own_setup(context: HandlerContext, station: str) -> None:
    """A setup counts from when the sublot was given. One that is learned needs its true start."""
    record = context.state.station(station)
    speaks_for_it = context.role == "worker" or station in context.machines(context.sender)
    if speaks_for_it and record.setup and record.own_setup and record.setup_key:
        product, step, order = record.setup_key
        at = max(context.at, record.since)
        context.emit(ev.SetupStarted(at, station, product, step, record.setup, order, own=True))


def setup_finished(context: HandlerContext, message: SetupEnd) -> EmptyReply:
    """End the station's setup, if one runs. In a group, that for the job, or else the oldest."""
    plant = context.plant
    state = context.state
    job = lots.find_job(plant, state, message.job or "")

    def precedence(name: str) -> tuple[bool, bool, float]:
        record = state.station(name)
        is_for_job = job is not None and actions.is_set_up_for(plant, state, name, job)
        return record.setup > 0, is_for_job, record.spent - record.since

    station = max(machines_meant(context, message.station, job), key=precedence)
    timing.time_setup(context, station, end_is_reported=True)
    context.emit_all(actions.finish_setup(plant, state, station, context.at))
    return EmptyReply()


def started(context: HandlerContext, message: Report) -> ReportReply:
    """Have the sublot run at the station, unless newer reports have overtaken this one."""
    job = reported_job(context, message.job)
    if job is None or job.sublot.phase == "done":
        return ReportReply(late=True)
    station = station_meant(context, message.station, job)
    check_able(context, station, job)
    if _was_overtaken(context, station, job):
        return ReportReply(late=True)
    check_not_running_elsewhere(context, station, job)
    check_feeders_have_run(job)
    job = recounts.on_floor(context, job)
    if job.sublot.phase != "working":
        warn_if_drying(context, station, job)
        _presume_feeders(context, station, job)
    start(context, station, job, reported=True)
    return ReportReply()


def paused(context: HandlerContext, message: Pause) -> EmptyReply:
    """Pause the station's current job. With `free`, the station gives it back as well.

    A sublot that is given back is set aside until it is resumed. From a station that is down, it
    is free for the others at once.
    """
    plant = context.plant
    state = context.state
    station = _station_that_has(context, message.job)
    context.emit(actions.book_progress(plant, state, station, context.at, paused=True))
    if not message.free:
        return EmptyReply()
    is_up = not is_down(plant, state, station)
    context.emit_all(actions.give_back(plant, state, station, context.at, aside=is_up))
    context.request_replan(f"{station} gave {message.job} back")
    if is_up:
        reason = f" ({message.reason})" if message.reason else ""
        text = f"{station} set {message.job} aside{reason}. It waits until it is resumed"
        context.raise_alert("set_aside", message.job, text)
    return EmptyReply()


def resumed(context: HandlerContext, message: Pause) -> EmptyReply:
    """End a pause. A sublot that was set aside waits again, and comes back with `next_job`."""
    job = job_named(context, message.job)
    if job and job.sublot.aside:
        if context.role == "station":
            check_able(context, station_meant(context, None, job), job)
        context.emit(ev.SublotResumed(context.at, job.id))
        context.clear_alert("set_aside", job.id)
        context.request_replan(f"{job.id} was resumed")
    else:
        station = _station_that_has(context, message.job)
        context.emit(
            actions.book_progress(context.plant, context.state, station, context.at, paused=False)
        )
    return EmptyReply()


# Finding and checking what a report names.


def reported_job(context: HandlerContext, job_id: str) -> SublotJob | None:
    """The sublot that a report names, also of a closed lot. None if that lot is no longer kept."""
    return kept_job(context.state, job_id) or job_named(context, job_id)


def _station_that_has(context: HandlerContext, job_id: str) -> str:
    """The sender's station, or a refusal if this is not its current job."""
    job = job_named(context, job_id)
    station = station_meant(context, None, job)
    if job and job.sublot.away:
        text = f"{job_id} is away at {job.sublot.station}; give a later time with `ready`"
        raise Refusal("not_your_job", text)
    if job_id not in context.state.station(station).working:
        raise Refusal("not_your_job", f"{station} does not hold {job_id!r}")
    return station


def _was_overtaken(context: HandlerContext, station: str, job: SublotJob) -> bool:
    """Whether the station has begun another sublot since the time of this report."""
    if context.stamp is None or not context.trusts_stamp or station in context.plant.outside:
        return False
    current = lots.current_job(context.plant, context.state, station)
    if current is None or current.id == job.id or current.sublot.phase != "working":
        return False
    return context.stamp < context.state.stations[station].since


def check_able(context: HandlerContext, station: str, job: SublotJob) -> None:
    """Refuse a station that the routing does not have for the sublot's step."""
    able = context.plant.step(*job.step_key).stations
    if station not in able:
        raise Refusal("wrong_station", f"{job.id} is done at {' or '.join(able)}, not {station}")


def check_is_own_step(job: SublotJob) -> None:
    """Refuse a step of a lot that was split off, if its pieces passed that step in another lot."""
    if job.position <= job.lot.passed:
        first = SublotJob(job.lot, job.lot.passed + 1, 1)
        raise Refusal("wrong_step", f"this lot begins with {first.id}, and has no job {job.id}")


def check_not_running_elsewhere(context: HandlerContext, station: str, job: SublotJob) -> None:
    """Refuse to take a running sublot from another station, unless that has stopped or paused."""
    other = job.sublot.station or ""
    if job.sublot.phase != "working" or other == station:
        return
    is_stopped = expected_up(context.plant, context.state, other) > context.state.now
    if job.sublot.away:
        raise Refusal("not_your_job", f"{job.id} is away at {other}; report it back first")
    if not is_stopped and not context.state.stations[other].paused:
        raise Refusal("not_your_job", f"{job.id} is running at {other}")


def check_feeders_have_run(job: SublotJob) -> None:
    """Refuse pieces that skip a step: each sublot before that has them must have been begun."""
    if _has_run(job):
        return
    for feeder in job.feeders():
        if not _has_run(feeder):
            text = f"{feeder.id} holds its pieces and has not run; report that first"
            raise Refusal("not_ready", text)


def _has_run(job: SublotJob) -> bool:
    sublot = job.sublot
    was_interrupted = sublot.left_by is not None and not sublot.aside
    has_pieces_through = sublot.good + sublot.guessed > 0
    return sublot.phase in ("working", "done") or has_pieces_through or was_interrupted


# Starting a sublot.


def warn_if_drying(context: HandlerContext, station: str, job: SublotJob) -> None:
    """Raise an alert if the station takes pieces whose wait after the step before is not over."""
    feeders = {feeder.id for feeder in job.feeders()}
    for wet in waits.drying(context.plant, job.lot, context.at + EARLY_START_MINUTES):
        if wet.id in feeders:
            until = context.until_in_words(lots.free_at(context.plant, wet))
            text = f"{station} began {job.id} too soon: {wet.id} had to wait {until}"
            context.raise_alert("wait_cut_short", job.id, text)
            context.request_replan(f"{job.id} began early")
            return


def _presume_feeders(context: HandlerContext, station: str, job: SublotJob) -> None:
    """Take the sublots of the step before as through, where their `finished` was forgotten."""
    presumed = [feeder for feeder in job.feeders() if _is_through(context, feeder, station)]
    if not presumed:
        return
    draft = counts.draft_of(job.lot)
    for feeder in presumed:
        recounts.in_draft(draft, feeder).presumed = True
    recounts.enter(context, draft)


def _is_through(context: HandlerContext, feeder: SublotJob, next_station: str) -> bool:
    """Whether a start of the next step means that the feeder is finished and not reported.

    It may also mean that the next step works on the first pieces, while the rest are still made.
    """
    sublot = feeder.sublot
    station = sublot.counted_at or ""
    if sublot.phase == "done" or sublot.good or sublot.aside:
        return False  # It is reported, at least in part, or is known to be unfinished.
    if sublot.away:
        return next_station != station  # It has come back, unless it only moves on over there.
    if sublot.phase != "working" or station == next_station:
        return True  # It does not run any more.
    if context.machine_counts(station, "good"):
        return False  # The machine would have counted the pieces.
    spent = actions.spent(context.plant, context.state, station, context.at)
    return spent >= PLAUSIBLE_SHARE * actions.expected_minutes(context.plant, feeder, station)


def start(context: HandlerContext, station: str, job: SublotJob, reported: bool) -> None:
    """Have a sublot of a lot on the floor run at the station.

    The start is not `reported` if it only follows from a count. Its time is then not learned from.
    """
    plant = context.plant
    state = context.state
    if job.sublot.away:
        return
    if job.id not in state.station(station).working:
        _take_over(context, station, job)
    if station in plant.outside:
        context.emit(actions.sent_out(plant, station, job, context.at, timed=reported))
        return
    record = state.stations[station]
    if record.paused:
        context.emit(actions.book_progress(plant, state, station, context.at, paused=False))
    # After a part was reported, a `started` says when work on the rest began.
    starts_the_rest = reported and job.sublot.good > 0 and not record.spent
    if job.sublot.phase == "working" and not starts_the_rest:
        return
    spent_on_setup = actions.spent(plant, state, station, context.at)
    includes_setup = spent_on_setup < SHORTEST_SETUP_SHARE * record.setup
    # A setup that began before the pieces came may have ended long before this start.
    if reported and record.own_setup and lots.arrival(plant, state, job, station) <= record.since:
        timing.time_setup(context, station, end_is_reported=False)
    note_work_at(context, station)
    context.emit_all(actions.finish_setup(plant, state, station, context.at))
    context.emit(ev.SublotStarted(context.at, job.id, disturbed=includes_setup or not reported))


def _take_over(context: HandlerContext, station: str, job: SublotJob) -> None:
    """Give the station a sublot that it chose itself. Its current job waits again, unfinished."""
    plant = context.plant
    state = context.state
    warn_not_given(context, station, job)
    current = lots.current_job(plant, state, station)
    if current and current.sublot.phase == "working" and not state.stations[station].paused:
        text = (
            f"{station} left {current.id} for {job.id}. Its {current.sublot.left} unreported pieces"
            " wait again; if they were made, report them"
        )
        context.raise_alert("interrupted", current.id, text)
    context.emit_all(actions.give_back(plant, state, station, context.at))
    take_from_other_station(context, station, job)
    context.emit_all(actions.assign(plant, state, station, job, context.at))
    clear_waiting_alerts(context, job)


def warn_not_given(context: HandlerContext, station: str, job: SublotJob) -> None:
    """Raise an alert and replan, because the station runs a sublot that it was not given."""
    status = context.state.orders[job.lot.order].status
    if station in context.plant.outside and status == "open":
        # A subcontractor has no sequence to leave, so nobody needs to ask before sending.
        context.request_replan(f"{job.id} went to {station}")
        return
    text = f"{station} runs {job.id}, which it was not given"
    if status != "open":
        text += f". Its order is {status}"
    context.raise_alert("other_job", station, text)
    context.request_replan(f"{station} left the schedule")


def take_from_other_station(context: HandlerContext, station: str, job: SublotJob) -> None:
    """Withdraw the sublot from any other station that has it, because it runs at `station`."""
    other = job.sublot.station or ""
    if job.sublot.is_at_station and other != station:
        context.notify_station_and_tenders(other, WithdrawnNotice(job.id, f"it runs at {station}"))
        context.emit_all(actions.give_back(context.plant, context.state, other, context.at))


def clear_waiting_alerts(context: HandlerContext, job: SublotJob) -> None:
    """Clear the alerts which say that the sublot was left unfinished."""
    context.clear_alert("interrupted", job.id)
    context.clear_alert("set_aside", job.id)
