"""A station, or a worker on its behalf, asks for its next sublot and where the pieces go."""

from typing import Any

from msgspec import UNSET
from msgspec.structs import asdict, replace

from daemon.context import HandlerContext
from daemon.flows.queued.machines import machines_meant
from daemon.flows.queued.unattended import worker_expected_at
from planners.queued.dispatch.index import schedule_index
from twin.floor.stations import expected_up, is_down, opens_at
from twin.flows.queued import actions, lots, waits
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
from twin.state.model import State, lot_key
from twin.state.sublots import SublotJob, kept_job, parse_job

HALF_A_SECOND = 1 / 120
"""In minutes. Replies round times to seconds, and a station must not ask again too early."""


def next_job(context: HandlerContext, message: AtStation) -> SublotJobReply | NoSublotReply:
    """Give the station a sublot. One that has a current job is told of that one again.

    Of a group, the first free machine that has work gets it.
    """
    state = context.state
    machines = machines_meant(context, message.station)
    if context.sender in state.station(machines[0]).tenders and len(machines) > 1:
        machines = [name for name in machines if context.sender in state.station(name).tenders]
    current = {name: lots.current_job(context.plant, state, name) for name in machines}
    refusals = []
    for name in machines:
        if current[name] is None:
            reply = _give_job(context, name)
            if isinstance(reply, SublotJobReply):
                return reply
            refusals.append(reply)

    for name, job in current.items():
        if job and (job.sublot.phase == "assigned" or len(machines) == 1):
            why = only_choice("held", "the station holds this sublot", job.id).why()
            return _job_reply(describe(context, name, job), why)
    if not refusals:
        return NoSublotReply(
            job=None, reason="every machine of the group is at work", retry_at=None
        )
    return min(refusals, key=lambda reply: (reply.retry_at is None, reply.retry_at))


def _give_job(context: HandlerContext, station: str) -> SublotJobReply | NoSublotReply:
    plant = context.plant
    state = context.state
    up_at = expected_up(plant, state, station)
    if up_at > state.now:
        retry_at = context.rfc3339(up_at + HALF_A_SECOND)
        return NoSublotReply(job=None, reason=why_stopped(context, station), retry_at=retry_at)

    choice = context.station_dispatcher.next_sublot(plant, state, station)
    if choice.job is None:
        return NoSublotReply(
            job=None,
            reason=choice.reason,
            retry_at=context.rfc3339(choice.retry + HALF_A_SECOND),
            coming=describe(context, station, choice.coming) if choice.coming else None,
        )
    tended_at = worker_expected_at(context, station, choice.job)
    if tended_at > state.now:
        return NoSublotReply(
            job=None,
            reason=f"{choice.job.id} waits for a qualified worker to begin it at {station}",
            retry_at=context.rfc3339(tended_at + HALF_A_SECOND),
        )
    # Setup and `why` are read from the state, so the reply is made before the events.
    reply = _job_reply(describe(context, station, choice.job), choice.why())
    context.emit_all(actions.assign(plant, state, station, choice.job, state.now))
    return replace(reply, phase="assigned")


def why_stopped(context: HandlerContext, station: str) -> str:
    """Say that a station which cannot work now is down, or until when it is closed."""
    opens = opens_at(context.plant, context.state, station)
    if opens is None or is_down(context.plant, context.state, station):
        return f"{station} is down"
    return f"{station} is closed {context.until_in_words(opens)}"


def _job_reply(sublot: SublotAtStation, why: Why) -> SublotJobReply:
    return SublotJobReply(**asdict(sublot), why=why)


def describe(context: HandlerContext, station: str, job: SublotJob) -> SublotAtStation:
    """A sublot as replies show it to the station that has it or would take it."""
    setup_minutes = actions.setup_minutes(context.plant, context.state, station, job)
    step = context.plant.step(*job.step_key)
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
        operation=step.operation(station) or UNSET,
        instructions=step.instruction(station) or UNSET,
        until=(job.sublot.away and context.rfc3339(job.sublot.away.until)) or UNSET,
    )


def next_station(context: HandlerContext, message: AboutJob) -> SublotStationReply:
    """Say where each sublot of the next step that takes some of the job's pieces should run."""
    plant = context.plant
    job = kept_job(context.state, message.job) or job_named(context, message.job)
    wait = _wait_of(context, job) if job else {}
    if job is None or job.is_last_step or _has_left_the_floor(context.state, job):
        why = only_choice("done", "these pieces are finished", plant.output or "").why()
        return SublotStationReply(
            job=message.job, step=None, station=plant.output, done=True, to=[], why=why, **wait
        )
    takers = job.takers()
    destinations = [
        Destination(later.id, _expected_station(plant, context.state, later)) for later in takers
    ]
    first = destinations[0].station
    step = plant.step(*takers[0].step_key)
    why = only_choice("schedule", "the station on which their next step is expected", first).why()
    return SublotStationReply(
        job=job.id,
        step=step.number,
        station=first,
        done=False,
        to=destinations,
        why=why,
        operation=step.operation(first) or UNSET,
        instructions=step.instruction(first) or UNSET,
        **wait,
    )


def _has_left_the_floor(state: State, job: SublotJob) -> bool:
    was_opened = job.lot.serial < state.orders[job.lot.order].serial
    return was_opened and lot_key(job.lot.order, job.lot.serial) not in state.lots


def _wait_of(context: HandlerContext, job: SublotJob) -> dict[str, Any]:
    """The reply's fields that tell of a sublot which is away or dries."""
    if job.sublot.away:
        return {"state": "away", "until": context.rfc3339(job.sublot.away.until)}
    drying = waits.drying(context.plant, job.lot, context.state.now)
    if any(other.id == job.id for other in drying):
        return {"state": "drying", "until": context.rfc3339(lots.free_at(context.plant, job))}
    return {}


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


def job_named(context: HandlerContext, job_id: str) -> SublotJob | None:
    """The sublot of this id, or None if its lot has left the floor. Any other id is refused."""
    job = lots.find_job(context.plant, context.state, job_id)
    if job is None and not _names_a_closed_lot(context.state, job_id):
        raise Refusal("unknown_job", f"there is no sublot {job_id!r}; ask with next_job")
    return job


def _names_a_closed_lot(state: State, job_id: str) -> bool:
    parts = parse_job(job_id)
    if parts is None or parts.order not in state.orders:
        return False
    was_opened = parts.lot < state.orders[parts.order].serial
    return was_opened and lot_key(parts.order, parts.lot) not in state.lots
