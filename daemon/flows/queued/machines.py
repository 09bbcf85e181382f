"""Which station a message is about.

A station speaks for itself, and a worker for the station that the message names. Either name may be
that of a group of machines. The machine is then the one that has the job, or else a free one.
"""

from collections.abc import Sequence

from daemon.context import HandlerContext
from planners.queued.dispatch.index import schedule_index
from twin.floor.stations import expected_up
from twin.flows.queued import lots
from twin.protocol.requests import Refusal
from twin.state.sublots import SublotJob


def machines_meant(
    context: HandlerContext, named: str | None, job: SublotJob | None = None
) -> list[str]:
    """The stations that the sender may mean and may speak for, or a refusal.

    A worker who names none means the one that has the `job`. They cannot speak for a station that
    only others tend.
    """
    if context.role == "station":
        own = context.machines(context.sender)
        return [named] if named and named in own else list(own)
    if not named and job:
        named = job.sublot.station
    if not named:
        raise Refusal("invalid", "station: name the station that you work at")
    machines = context.machines(named)
    if job and job.sublot.is_at_station and job.sublot.station in machines:
        machines = (job.sublot.station,)
    tenders = {name: context.state.station(name).tenders for name in machines}
    tended = [name for name in machines if context.sender in tenders[name]]
    allowed = tended + [name for name in machines if not tenders[name]]
    if not allowed and context.role == "worker":
        raise Refusal("not_your_job", f"{machines[0]} is tended by {tenders[machines[0]][0]}")
    return allowed or list(machines)


def station_meant(context: HandlerContext, named: str | None, job: SublotJob | None = None) -> str:
    """The one station that the sender speaks for, or a refusal."""
    machines = machines_meant(context, named, job)
    if job is None or len(machines) == 1:
        return machines[0]
    counted_at = job.sublot.counted_at
    if counted_at in machines and (job.sublot.phase != "open" or _is_free(context, counted_at)):
        return counted_at
    return machine_for(context, machines, job)


def machine_for(context: HandlerContext, machines: Sequence[str], job: SublotJob) -> str:
    """The machine of a group that is the likeliest to run a waiting sublot."""
    plant = context.plant
    state = context.state
    able = plant.step(*job.step_key).stations
    allowed = lots.able_stations(plant, state, job)
    planned = schedule_index(state).jobs.get(job.id)

    def preference(name: str) -> tuple[bool, ...]:
        station = state.station(name)
        return (
            name in able,
            _is_free(context, name),
            context.role == "worker" and context.sender in station.tenders,
            name in allowed,
            name in able and station.setup_key == plant.setup_key(name, job.step_key),
            planned is not None and planned.station == name,
        )

    return max(machines, key=preference)


def _is_free(context: HandlerContext, name: str) -> bool:
    state = context.state
    return not state.station(name).working and expected_up(context.plant, state, name) <= state.now
