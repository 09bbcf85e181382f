"""What `status` shows of the stations of a queued plant."""

from collections.abc import Iterator

from planners.queued.dispatch.index import schedule_index
from twin.flows.queued import lots, waits
from twin.plant.model import Plant
from twin.state.model import Lot, State
from twin.state.sublots import SublotJob


def queues(plant: Plant, state: State) -> dict[str, list[str]]:
    """By station, the sublots of begun lots that are ready and expected to run there."""
    waiting: dict[str, list[str]] = {}
    for lot in state.lots.values():
        if state.orders[lot.order].status != "open":
            continue
        wet = {job.id for job in waits.drying(plant, lot, state.now)}
        for job in _ready_sublots(lot, wet):
            planned = schedule_index(state).jobs.get(job.id)
            station = planned.station if planned else lots.able_stations(plant, state, job)[0]
            waiting.setdefault(station, []).append(job.id)
    return waiting


def _ready_sublots(lot: Lot, wet: set[str]) -> Iterator[SublotJob]:
    """The lot's waiting sublots whose pieces are all through the step before, and not `wet`."""
    for step, sublots in enumerate(lot.steps, 1):
        if step > 1 and not any(sublot.phase == "done" for sublot in lot.steps[step - 2]):
            continue  # Nothing has reached this step, so its sublots need not be looked at.
        for number, sublot in enumerate(sublots, 1):
            if sublot.phase != "open" or sublot.aside:
                continue
            job = SublotJob(lot, step, number)
            feeders = job.feeders()
            if all(feeder.sublot.phase == "done" and feeder.id not in wet for feeder in feeders):
                yield job


def workers_at(state: State, station: str) -> list[str]:
    """The workers who tend the station."""
    return state.station(station).tenders


def measured_until(state: State) -> float:
    """Always now, since stations may run outside shifts."""
    return state.now
