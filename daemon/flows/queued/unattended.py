"""An unattended machine is given a new step only while someone is there to set it up or start it.

Otherwise it would hold the job through the night, and no other station could take it.
"""

from daemon.context import HandlerContext
from twin.floor.shifts import crew, horizon
from twin.flows.queued import actions
from twin.flows.queued.tending import follows_by_itself, may_tend
from twin.state.sublots import SublotJob
from twin.times import NEVER, next_open

LATECOMER_MINUTES = 5.0
"""How soon a machine asks again while its worker is due and has not clocked in."""


def worker_expected_at(context: HandlerContext, station: str, job: SublotJob) -> float:
    """When the worker should be there that the machine needs to begin the job.

    It is now if one is there, or none is needed.
    """
    plant = context.plant
    state = context.state
    if not plant.crewed or station not in plant.unattended:
        return state.now
    needs_setup = actions.setup_minutes(plant, state, station, job) > 0
    if not needs_setup and follows_by_itself(plant, state, station, job):
        return state.now

    product = job.lot.product
    able = {name for name in plant.workers if may_tend(plant, name, product, station, needs_setup)}
    soonest = min((_available_at(context, name) for name in able), default=NEVER)
    return soonest if soonest < NEVER else _next_arrival(context, able)


def _available_at(context: HandlerContext, name: str) -> float:
    """Now or after their break, for a worker who is at work; otherwise never."""
    now = context.state.now
    worker = context.state.worker(name)
    if not worker.present:
        return NEVER
    if context.role == "worker" and context.sender == name:
        return now  # They ask for the machine, so they stand at it.
    if worker.shift is None:
        return NEVER
    at = next_open(now, worker.shift.breaks)
    return at if at < worker.shift.end else NEVER


def _next_arrival(context: HandlerContext, workers: set[str]) -> float:
    """When the first of these workers should come, by the roster and the known absences."""
    state = context.state
    soonest = NEVER
    for shift in horizon(context.plant, state):
        if shift.start >= soonest:
            break
        due = shift.start if shift.start > state.now else state.now + LATECOMER_MINUTES
        for name in workers.intersection(crew(context.plant, state, shift)):
            at = next_open(due, state.worker(name).absences)
            if at < shift.end:
                soonest = min(soonest, at)
    return soonest
