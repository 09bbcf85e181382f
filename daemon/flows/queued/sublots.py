"""A station, or a worker on its behalf, asks for its next sublot and where the pieces go."""

from msgspec.structs import asdict, replace

from daemon.context import HandlerContext, check_known
from planners.queued.dispatch.index import schedule_index
from twin.floor.stations import expected_up
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.protocol.explanations import Why
from twin.protocol.replies.sublots import (
    Destination,
    NoSublotReply,
    SublotAtStation,
    SublotJobReply,
    SublotStationReply,
)
from twin.protocol.requests import AboutJob, AtStation, Refusal
from twin.simulation.decisions import only_choice
from twin.state.model import State
from twin.state.sublots import SublotJob, parse_job

HALF_A_SECOND = 1 / 120
"""In minutes. Replies round times to seconds, and a station must not ask again too early."""


def next_job(context: HandlerContext, message: AtStation) -> SublotJobReply | NoSublotReply:
    """Give the station a sublot. One that has a current job is told of that one again."""
    plant = context.plant
    state = context.state
    station = station_meant(context, message.station)
    if current := lots.current_job(plant, state, station):
        why = only_choice("held", "the station holds this sublot", current.id).why()
        return _job_reply(describe(context, station, current), why)

    up_at = expected_up(plant, state, station)
    if up_at > state.now:
        retry_at = context.rfc3339(up_at + HALF_A_SECOND)
        return NoSublotReply(job=None, reason=f"{station} is down", retry_at=retry_at)

    choice = context.station_dispatcher.next_sublot(plant, state, station)
    if choice.job is None:
        return NoSublotReply(
            job=None,
            reason=choice.reason,
            retry_at=context.rfc3339(choice.retry + HALF_A_SECOND),
            coming=describe(context, station, choice.coming) if choice.coming else None,
        )
    # Setup and `why` are read from the state, so the reply is made before the events.
    reply = _job_reply(describe(context, station, choice.job), choice.why())
    context.emit_all(actions.assign(plant, state, station, choice.job, state.now))
    return replace(reply, phase="assigned")


def _job_reply(sublot: SublotAtStation, why: Why) -> SublotJobReply:
    return SublotJobReply(**asdict(sublot), why=why)


def describe(context: HandlerContext, station: str, job: SublotJob) -> SublotAtStation:
    """A sublot as replies show it to the station that has it or would take it."""
    setup_minutes = actions.setup_minutes(context.plant, context.state, station, job)
    return SublotAtStation(
        job=job.id,
        order=job.lot.order,
        product=job.lot.product,
        step=job.step,
        sublot=job.number,
        quantity=job.sublot.left,
        station=station,
        phase=job.sublot.phase,
        paused=context.state.station(station).paused,
        setup_minutes=round(setup_minutes, 4),
    )


def next_station(context: HandlerContext, message: AboutJob) -> SublotStationReply:
    """Say where each sublot of the next step that takes some of the job's pieces should run."""
    plant = context.plant
    job = job_named(context, message.job)
    if job is None or job.is_last_step:
        why = only_choice("done", "these pieces are finished", plant.output or "").why()
        return SublotStationReply(
            job=message.job, step=None, station=plant.output, done=True, to=[], why=why
        )
    destinations = [
        Destination(later.id, _expected_station(plant, context.state, later))
        for later in SublotJob(job.lot, job.position + 1, 1).siblings()
        if any(feeder.number == job.number for feeder in later.feeders())
    ]
    first = destinations[0].station
    why = only_choice("schedule", "the station on which their next step is expected", first).why()
    return SublotStationReply(
        job=job.id,
        step=job.lot.number_at(job.position + 1),
        station=first,
        done=False,
        to=destinations,
        why=why,
    )


def _expected_station(plant: Plant, state: State, job: SublotJob) -> str:
    """The station that has the sublot, else the schedule's, else the one that is free soonest."""
    if job.sublot.station:
        return job.sublot.station
    able = lots.able_stations(plant, state, job)
    planned = schedule_index(state).jobs.get(job.id)
    if planned and planned.station in able and not state.station(planned.station).outage:
        return planned.station
    return min(
        able, key=lambda name: (expected_up(plant, state, name), len(state.station(name).working))
    )


# Finding the station and the sublot that a message is about.


def station_meant(context: HandlerContext, named: str | None, job: SublotJob | None = None) -> str:
    """The station that the sender speaks for, or a refusal.

    A station speaks for itself. A worker speaks for the `named` station, or else for the one that
    has the `job`, unless only others tend it.
    """
    if context.role == "station":
        return context.sender
    station = named
    if not station and job:
        station = job.sublot.station
    if station is None:
        raise Refusal("invalid", "station: name the station that you work at")
    check_known("station", station, context.plant.work_stations)
    tenders = context.state.station(station).tenders
    if tenders and context.sender not in tenders:
        raise Refusal("not_your_job", f"{station} is tended by {tenders[0]}")
    return station


def job_named(context: HandlerContext, job_id: str) -> SublotJob | None:
    """The sublot of this id, or None if its lot has left the floor. Any other id is refused."""
    job = lots.find_job(context.plant, context.state, job_id)
    if job is None and not _names_a_closed_lot(context.plant, context.state, job_id):
        raise Refusal("unknown_job", f"there is no sublot {job_id!r}; ask with next_job")
    return job


def _names_a_closed_lot(plant: Plant, state: State, job_id: str) -> bool:
    parts = parse_job(job_id)
    if parts is None or parts.order not in state.orders:
        return False
    was_opened = parts.lot < state.orders[parts.order].serial
    return was_opened and lots.sublot_job(plant, state, parts.order, parts.lot, 1, 1) is None
