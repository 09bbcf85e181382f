"""A lot that is under way takes the later steps of a changed routing.

The steps that it has begun stay as they are. All after them are laid out anew, for the pieces that
will reach them. Where the routing's end changes, so does the meaning of a good piece there:

- Pieces that were finished at the old last step stay finished. They leave the lot as `moved`,
  before the first new step.
- Pieces that are through the new last step become finished.
"""

from twin.flows.queued import counts, lots
from twin.plant.routings import Routing
from twin.state import events as ev
from twin.state.model import Lot, Sublot, new_lot
from twin.state.sublots import jobs_at


def step_numbers(lot: Lot) -> list[int]:
    """The numbers of all the lot's steps."""
    return [lot.number_at(position) for position in range(1, len(lot.steps) + 1)]


def steps_begun(lot: Lot) -> int:
    """How many steps the lot has up to the last one with any count or work."""
    begun = (position for position, step in enumerate(lot.steps, 1) if any(map(_is_begun, step)))
    return max(begun, default=0)


def _is_begun(sublot: Sublot) -> bool:
    counted = sublot.good + sublot.scrap + sublot.guessed + sublot.withdrawn + sublot.moved
    return bool(counted or sublot.is_at_station or sublot.left_by or sublot.aside)


def good_at(lot: Lot, position: int) -> int:
    """The good pieces of the lot's first, second or later step."""
    return sum(sublot.good for sublot in lot.steps[position - 1])


def newly_finished(routing: Routing, lot: Lot) -> int:
    """The pieces that wait for later steps, all of which `routing` has dropped."""
    return good_at(lot, len(routing)) if len(routing) == steps_begun(lot) < len(lot.steps) else 0


def rerouted(routing: Routing, lot: Lot, at: float) -> ev.LotRerouted:
    """The event that gives the lot its new later steps. `routing` starts with its begun ones."""
    kept = steps_begun(lot)
    numbers = tuple(step.number for step in routing)
    # A step that stays keeps its sublots, which pins and the plan in force know by name.
    old_sizes = dict(zip(step_numbers(lot), lot.sizes, strict=True))
    by_table = lots.sublot_sizes(routing, lot.quantity)
    sizes = tuple(old_sizes.get(step.number, by_table[step.position - 1]) for step in routing)

    draft = new_lot(lot.order, lot.serial, lot.product, lot.quantity, sizes, numbers)
    draft.steps[:kept] = counts.draft_of(lot).steps[:kept]
    counts.settle(draft)
    if kept == len(lot.steps):
        _take_out_finished(draft, kept)
    return ev.LotRerouted(
        at=at,
        order=lot.order,
        serial=lot.serial,
        sizes=sizes,
        numbers=() if numbers[-1] == len(numbers) else numbers,
        later_steps=[
            [ev.NewSublot(sublot.left, sublot.moved) for sublot in step]
            for step in draft.steps[kept:]
        ],
    )


def _take_out_finished(draft: Lot, old_last: int) -> None:
    """Keep the good pieces of the old last step out of the new steps. They are a sublot's first."""
    size, next_size = draft.sizes[old_last - 1 : old_last + 1]
    for job in jobs_at(draft, old_last):
        first = (job.number - 1) * size
        end = first + job.sublot.good
        for taker in job.takers():
            shared = min(end, taker.number * next_size) - max(first, (taker.number - 1) * next_size)
            taker.sublot.moved += max(shared, 0)
    counts.settle(draft)
