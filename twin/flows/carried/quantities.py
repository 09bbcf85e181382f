"""How many pieces are to be released, with those that the routing's yields will scrap.

Plans, quotas and tallies count released pieces by the name of their routing, since an order with
its own routing makes other work than the rest of its product. People see them `by_product`.

Live, a piece is scrap only when that is reported, and is then replaced. Plans and the twin expect
each step to scrap its share of the order's pieces, rounded up, as a lot in a queued plant does.
Which pieces those are follows from their serial numbers, so it is the same in every run.
"""

from collections import Counter
from collections.abc import Sequence

from twin.plant.model import Plant
from twin.plant.routings import Step, pieces_to_start
from twin.state.model import Order, PieceJob, State
from twin.state.plan import Quantities


def routing_name_of(plant: Plant, order: Order) -> str:
    """The name under which the order's pieces are planned and counted."""
    return plant.routing_name(order.terms.product, order.id)


def by_product(quantities: Quantities) -> Quantities:
    """Quantities by routing, with those of an order's own routing added to its product."""
    totals: Quantities = {}
    for routing_name, pieces in quantities.items():
        product = routing_name.partition("\N{NO-BREAK SPACE}")[0]  # See `own_routing_name`.
        totals[product] = totals.get(product, 0) + pieces
    return totals


def is_planned_scrap(plant: Plant, job: PieceJob, step: Step) -> bool:
    """Whether the piece is one of those that this step of its routing is expected to scrap."""
    before = plant.routing(job.product, job.order)[: step.position - 1]
    arrived = _good_of(job.serial, before)
    return step.expected_scrap(arrived) > step.expected_scrap(arrived - 1)


def _good_of(pieces: int, steps: Sequence[Step]) -> int:
    """How many of an order's first so many pieces are expected to come through these steps."""
    for step in steps:
        pieces -= step.expected_scrap(pieces)
    return pieces


def planned_releases(plant: Plant, state: State) -> dict[str, int]:
    """By order, the pieces that it is expected to release from now on, if any."""
    doomed = _planned_scrap_under_way(plant, state)
    releases = {}
    for order in state.orders.values():
        pieces = order.to_release
        if order.status == "open" and routing_name_of(plant, order) in plant.with_planned_scrap:
            routing = plant.routing(order.terms.product, order.id)
            lacking = order.terms.quantity - order.finished - order.running + doomed[order.id]
            good = _good_of(order.serial, routing) + lacking
            pieces = pieces_to_start(routing, good) - order.serial if lacking > 0 else 0
        if pieces:
            releases[order.id] = pieces
    return releases


def _planned_scrap_under_way(plant: Plant, state: State) -> Counter[str]:
    """By order, the pieces on the floor that one of their further steps is expected to scrap."""
    doomed: Counter[str] = Counter()
    for job in state.jobs.values():
        if plant.routing_name(job.product, job.order) in plant.with_planned_scrap:
            ahead = (
                step for step in plant.routing(job.product, job.order) if step.number >= job.step
            )
            doomed[job.order] += any(is_planned_scrap(plant, job, step) for step in ahead)
    return doomed
