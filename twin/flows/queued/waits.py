"""The sublots that dry after their step, or are away at a subcontractor."""

from collections.abc import Iterator

from twin.floor.waits import Wait
from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.state.model import Lot, State
from twin.state.sublots import SublotJob, jobs_at
from twin.times import TOLERANCE


def waits(plant: Plant, state: State) -> Iterator[Wait]:
    """Every sublot that is away, and every one whose pieces lie in the wait after their step."""
    for station in state.stations:
        for job in lots.away_at(plant, state, station):
            if away := job.sublot.away:
                yield Wait(
                    job.lot.order, job.id, job.step, "away", job.sublot.left, station, away.until
                )
    # A lot leaves the floor with its last step, and may dry for longer.
    closed = (
        lot
        for order in state.orders.values()
        if order.ready > state.now
        for lot in order.closed_lots
        if lot.is_done
    )
    for lot in (*state.lots.values(), *closed):
        for job in drying(plant, lot, state.now):
            sublot = job.sublot
            until = lots.free_at(plant, job)
            yield Wait(lot.order, job.id, job.step, "drying", sublot.good, sublot.station, until)


def drying(plant: Plant, lot: Lot, at: float) -> Iterator[SublotJob]:
    """The lot's sublots whose wait is not over at `at`, unless the next step has taken them."""
    for job in with_wait(plant, lot, in_part=True):
        if lots.free_at(plant, job) > at + TOLERANCE and lies_after_step(job):
            yield job


def with_wait(plant: Plant, lot: Lot, in_part: bool = False) -> Iterator[SublotJob]:
    """The lot's sublots that have ended with good pieces, at steps that have a wait.

    With `in_part`, also those that have reported some good pieces and have more to come.
    """
    for step in plant.routing(lot.product, lot.order):
        position = lot.position_of(step.number) if step.waits else 0
        if position:
            with_pieces = (job for job in jobs_at(lot, position) if job.sublot.good)
            yield from (job for job in with_pieces if in_part or job.sublot.phase == "done")


def lies_after_step(job: SublotJob) -> bool:
    """Whether some of a sublot's good pieces are not yet in work at the next step."""
    takers = job.takers()
    return not takers or any(taker.sublot.phase in ("open", "assigned") for taker in takers)


def last_wait_end(plant: Plant, kept: list[Lot], job: SublotJob, until: float) -> float:
    """When an order's lots are through their last wait, if that of `job` ends at `until`."""
    others = (
        lots.free_at(plant, other)
        for lot in kept
        for other in with_wait(plant, lot, in_part=True)
        if other.is_last_step and other.id != job.id
    )
    return max([until, *others])
