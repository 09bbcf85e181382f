"""Finds the misfits: unfinished work that cannot go on under new tables, and why."""

from collections.abc import Collection, Iterator

from daemon.reload.routing_changes import Routing, new_routing, old_routing, skips_or_repeats
from twin.errors import InputProblem
from twin.flows.queued.rerouting import step_numbers, steps_begun
from twin.plant.model import Plant
from twin.state.model import Lot, Order, PieceJob, State
from twin.state.sublots import parse_job

_REMEDY = "Put it back until that work is done or cancelled"


def misfits(plant: Plant, state: State, leaving: Collection[str] = ()) -> Iterator[InputProblem]:
    """A problem for each order, piece and lot that needs something which `plant` lacks.

    `leaving` names orders that are cancelled or about to be. Of these, only the work that is
    under way counts, because the rest will be taken off the floor.
    """
    yield from _order_problems(plant, state, leaving)
    yield from _piece_problems(plant, state, leaving)
    yield from _lot_problems(plant, state, leaving)
    yield from _quarantine_problems(plant, state, leaving)


def unfinished_orders(state: State) -> Iterator[Order]:
    """The orders for which pieces are still to be made, those on hold included."""
    for order in state.orders.values():
        if order.status != "cancelled" and not order.complete:
            yield order


def _order_problems(plant: Plant, state: State, leaving: Collection[str]) -> Iterator[InputProblem]:
    for order in unfinished_orders(state):
        product = order.terms.product
        if order.id not in leaving and not plant.routing(product, order.id):
            yield InputProblem("routings", f"order {order.id} needs {product!r}", _REMEDY)


def _piece_problems(plant: Plant, state: State, leaving: Collection[str]) -> Iterator[InputProblem]:
    for job in state.jobs.values():
        is_under_way = job.phase != "parked" and job.has_begun
        if job.order in leaving and not is_under_way:
            continue
        if cause := piece_misfit(plant, state, job):
            yield InputProblem("routings", cause, _REMEDY)
        if job.worker and job.worker not in plant.workers:
            cause = f"{job.worker} holds {job.id}"
            yield InputProblem("workers", cause, "Remove them after their shift")


def _lot_problems(plant: Plant, state: State, leaving: Collection[str]) -> Iterator[InputProblem]:
    for lot in state.lots.values():
        is_under_way = any(sublot.phase == "working" for step in lot.steps for sublot in step)
        if lot.order in leaving and not is_under_way:
            continue
        if cause := lot_misfit(plant, state, lot):
            yield InputProblem("routings", cause, _REMEDY)


def _quarantine_problems(
    plant: Plant, state: State, leaving: Collection[str]
) -> Iterator[InputProblem]:
    """Pieces in quarantine are in no lot, and go on from their step when they are released."""
    for order in state.orders.values():
        if not order.quarantine or order.id in leaving:
            continue
        new = new_routing(plant, order.terms.product, order.id)
        old = old_routing(state, order.terms.product, order.id) or new
        for entry in order.quarantine:
            parts = parse_job(entry.job)
            assert parts is not None
            next_step = parts.step + 1 if entry.made else parts.step
            if parts.step not in new.numbers or skips_or_repeats(old, new, before=next_step):
                cause = f"pieces of {entry.job} are in quarantine, and would skip or repeat a step"
                yield InputProblem("routings", cause, "Put it back until they have a disposition")


def piece_misfit(plant: Plant, state: State, job: PieceJob, at_station: bool = True) -> str | None:
    """Why a carried piece cannot go on under the plant's routings, or None if it can.

    Without `at_station`, the piece has left the floor and no longer needs the station it was at.
    """
    new = new_routing(plant, job.product, job.order)
    where = f"job {job.id} is at step {job.step} of {job.product!r}"
    if job.step not in new.numbers:
        return where
    if at_station and job.station:
        if job.station not in plant.step(*job.step_key).stations:
            return f"job {job.id} needs {job.station} for step {job.step}"
        if job.phase in ("working", "away") and (job.station in plant.outside) != (
            job.phase == "away"
        ):
            return _kind_changed(f"job {job.id}", job.station)
    if _piece_skips_or_repeats(plant, state, job, new):
        return f"{where}, and would skip or repeat a step"
    return None


def _kind_changed(job: str, station: str) -> str:
    return f"{job} is at {station}, so that cannot become or cease to be a subcontractor"


def _piece_skips_or_repeats(plant: Plant, state: State, job: PieceJob, new: Routing) -> bool:
    old = old_routing(state, job.product, job.order)
    if old is None:
        # A database of format 1 kept no routings, but a piece knows where it came from.
        passed = new.steps[: new.numbers.index(job.step)]
        came_from_last = bool(passed) and job.last_station in passed[-1]
        return job.last_station in plant.stations and not came_from_last
    if old == new:
        return False
    if skips_or_repeats(old, new, before=job.step):
        return True
    is_step_begun = bool(job.progress) or job.phase in ("working", "away")
    return is_step_begun and skips_or_repeats(old, new, before=job.step + 1)


def lot_misfit(plant: Plant, state: State, lot: Lot) -> str | None:
    """Why a lot cannot go on under the plant's routings, or None if it can."""
    new = new_routing(plant, lot.product, lot.order)
    the_lot = f"a lot of {lot.order}"
    numbers = step_numbers(lot)
    if numbers != new.numbers and (cause := _why_not_rerouted(lot, new)):
        return cause
    old = old_routing(state, lot.product, lot.order) or new
    # Where they differ in length, the lot has not begun the rest.
    for number, stations, sublots in zip(numbers, new.steps, lot.steps, strict=False):
        for sublot in sublots:
            if not sublot.is_at_station or sublot.station is None:
                continue
            if sublot.station not in stations:
                return f"{the_lot} needs {sublot.station} for step {number}"
            if (sublot.station in plant.outside) != (
                sublot.away is not None
            ) and sublot.phase == "working":
                return _kind_changed(the_lot, sublot.station)
        is_begun = any(sublot.is_at_station or sublot.good or sublot.guessed for sublot in sublots)
        if is_begun and old != new and skips_or_repeats(old, new, before=number + 1):
            reached = f"{the_lot} has reached step {number} of {lot.product!r}"
            return f"{reached}, and would skip or repeat a step"
    return None


def _why_not_rerouted(lot: Lot, new: Routing) -> str | None:
    """Why a lot cannot take a routing whose step numbers are not its own, or None if it can."""
    the_lot = f"a lot of {lot.order}"
    product = repr(lot.product)
    if not new.steps:
        return f"{the_lot} needs the steps of {product}, which are all gone"
    if not lot.numbers and new.counts_from_one:
        return (
            f"{the_lot} is on its way through {len(lot.steps)} steps of {product}, and the table"
            f" has {len(new.steps)}. Steps that are numbered 1, 2, 3 cannot come or go under a lot"
        )
    begun = step_numbers(lot)[: steps_begun(lot)]
    if not begun:
        return None
    reached = f"{the_lot} has reached step {begun[-1]} of {product}"
    if gone := [number for number in begun if number not in new.numbers]:
        return f"{reached}, and the table no longer has step {gone[0]}"
    if added := [number for number in new.numbers[: len(begun)] if number not in begun]:
        return f"{reached}, so the routing cannot get a step {added[0]} before it"
    if len(new.steps) == len(begun) and any(each.guessed for each in lot.steps[len(begun) - 1]):
        return f"{reached}, where pieces are not reported, so the steps after it cannot go"
    return None
