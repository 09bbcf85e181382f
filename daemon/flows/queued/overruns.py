"""A first step makes more pieces than it was given, as far as `overrun_percent` allows."""

from daemon.context import HandlerContext
from daemon.flows.queued import recounts
from twin.floor.allowances import allowed_overrun
from twin.flows.queued import counts, lots
from twin.state import events as ev
from twin.state.sublots import SublotJob


def room(context: HandlerContext, job: SublotJob) -> int:
    """How many pieces a report of this sublot may have beyond its own."""
    if job.position > 1 or job.lot.is_split:
        return 0
    order = context.state.orders[job.lot.order]
    return max(allowed_overrun(context.plant, order) - order.overrun, 0)


def grow(context: HandlerContext, job: SublotJob, extra: int) -> list[tuple[SublotJob, int]]:
    """Add pieces to the end of the job's lot. Returns the first step's sublots that got some."""
    lot = job.lot
    first_new = lot.quantity
    routing = context.plant.routing(lot.product, lot.order)
    by_table = lots.sublot_sizes(routing, lot.quantity + extra)
    # The pieces that the lot has must stay in their sublots, even if the table has changed since.
    sizes = tuple(
        max(old, new) if old >= lot.quantity else old
        for old, new in zip(lot.sizes, by_table, strict=True)
    )
    context.emit(ev.LotGrown(context.at, lot.order, lot.serial, extra, sizes))
    recounts.enter(context, counts.draft_of(lot), reported=job)
    context.request_replan(f"{job.id} made {extra} pieces more")

    shares = []
    for sibling in job.siblings():
        start = max((sibling.number - 1) * sizes[0], first_new)
        end = min(sibling.number * sizes[0], lot.quantity)
        if end > start:
            shares.append((sibling, end - start))
    return shares
