"""What new tables lack that unfinished work still needs."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from twin.errors import InputProblem
from twin.plant.model import Plant
from twin.state.model import Lot, PieceJob, State

Steps = Sequence[Mapping[str, float]]
"""A routing: for each step, the minutes on each able station."""

_REMEDY = "Put it back until that work is done or cancelled"


def steps_of(plant: Plant, product: str) -> Steps:
    return [step.table_minutes for step in plant.routings.get(product, ())]


def origins(old: Steps, new: Steps) -> list[int | None]:
    """For each new step, the index of the old step that it is; None for one that is new.

    Steps have no names, so they are known by their stations. While their number stays, a step is
    first looked for in its own place; once it changes, an unchanged step is the better witness.
    """

    def shares(a: int, b: int) -> bool:
        return bool(old[a].keys() & new[b].keys())

    def equals(a: int, b: int) -> bool:
        return old[a] == new[b]

    in_place = [(index, index) for index in range(min(len(old), len(new)))]
    anywhere = [(a, b) for b in range(len(new)) for a in range(len(old))]
    tries = [(shares, in_place), (equals, anywhere), (shares, anywhere)]
    if len(old) != len(new):
        tries = [(equals, in_place), (equals, anywhere), (shares, in_place), (shares, anywhere)]
    found: list[int | None] = [None] * len(new)
    for is_same, pairs in tries:
        for a, b in pairs:
            if found[b] is None and a not in found and is_same(a, b):
                found[b] = a
    return found


def _moves_a_step(old: Steps, new: Steps, passed: int) -> bool:
    """Whether pieces that are through the first `passed` steps would now skip or repeat one."""
    found = origins(old, new)
    return any(
        origin is not None and (origin < passed) != (index < passed)
        for index, origin in enumerate(found)
    ) or (len(old) != len(new) and None in found[:passed])


def piece_misfit(plant: Plant, state: State, job: PieceJob, at_station: bool = True) -> str | None:
    """Why a carried piece cannot go on under the plant's routings."""
    new, old = steps_of(plant, job.product), state.routings.get(job.product)
    where = f"job {job.id} is at step {job.step} of {job.product!r}"
    if job.step > len(new):
        return where
    if at_station and job.station and job.station not in new[job.step - 1]:
        return f"job {job.id} needs {job.station} for step {job.step}"
    if old is None:  # Format 1 kept no routings, but a piece knows where it came from.
        numbers = [n for n, step in enumerate(new, 1) if job.last_station in step]
        is_moved = job.last_station in plant.stations and job.step - 1 not in numbers
    else:
        is_moved = _moves_a_step(old, new, job.step - 1)
        if job.progress or job.phase == "working":
            is_moved = is_moved or _moves_a_step(old, new, job.step)
    return f"{where}, and would skip or repeat a step" if is_moved else None


def lot_misfit(plant: Plant, state: State, lot: Lot) -> str | None:
    """Why a lot cannot go on under the plant's routings."""
    new = steps_of(plant, lot.product)
    if len(new) != len(lot.steps):
        return f"a lot of {lot.order} is on its way through {len(lot.steps)} steps"
    old = state.routings.get(lot.product, new)
    for number, (step, sublots) in enumerate(zip(new, lot.steps, strict=True), 1):
        for sublot in sublots:
            if sublot.is_at_station and sublot.station not in step:
                return f"a lot of {lot.order} needs {sublot.station} for step {number}"
        is_begun = any(each.is_at_station or each.good or each.guessed for each in sublots)
        if is_begun and old != new and _moves_a_step(old, new, number):
            return (
                f"a lot of {lot.order} has reached step {number}, and would skip or repeat a step"
            )
    return None


def misfits(plant: Plant, state: State, leaving: Collection[str] = ()) -> Iterator[InputProblem]:
    """Of the orders that are `leaving`, only work that is under way counts."""
    for order in state.orders.values():
        is_wanted = order.status != "cancelled" and not order.complete and order.id not in leaving
        if is_wanted and order.terms.product not in plant.routings:
            yield InputProblem(
                "routings", f"order {order.id} needs {order.terms.product!r}", _REMEDY
            )
    for job in state.jobs.values():
        stays = job.order not in leaving or (job.worker and job.has_begun)
        if stays and (cause := piece_misfit(plant, state, job)):
            yield InputProblem("routings", cause, _REMEDY)
        if stays and job.worker and job.worker not in plant.workers:
            yield InputProblem(
                "workers", f"{job.worker} holds {job.id}", "Remove them after their shift"
            )
    for lot in state.lots.values():
        is_running = any(sublot.phase == "working" for step in lot.steps for sublot in step)
        if (lot.order not in leaving or is_running) and (cause := lot_misfit(plant, state, lot)):
            yield InputProblem("routings", cause, _REMEDY)
