"""Which pieces a `disposition` is about, and what it decides for each. `splits` carries it out."""

from typing import NamedTuple

from daemon.context import HandlerContext
from twin.protocol.requests import Disposition, Refusal
from twin.state.events import Outcome
from twin.state.model import Order
from twin.state.records.orders import Quarantined

MOST_JOBS_NAMED = 10


class Decision(NamedTuple):
    """What becomes of so many pieces of one entry in quarantine."""

    entry: Quarantined
    outcome: Outcome
    pieces: int


def entries_meant(context: HandlerContext, message: Disposition) -> tuple[Order, list[Quarantined]]:
    """The order, and what the message's job or order has in quarantine, oldest first."""
    if not message.job and not message.order:
        raise Refusal("invalid", "job: name the job, or the order, that has pieces in quarantine")
    orders = [context.order(message.order)] if message.order else context.state.orders.values()
    for order in orders:
        if entries := [entry for entry in order.quarantine if message.job in (None, entry.job)]:
            return order, entries
    jobs = list(dict.fromkeys(entry.job for order in orders for entry in order.quarantine))
    others = f"; these have some: {', '.join(jobs[:MOST_JOBS_NAMED])}" if jobs else ""
    named = " of ".join(repr(name) for name in (message.job, message.order) if name)
    raise Refusal("unknown_job", f"{named} has no pieces in quarantine{others}")


def decisions_meant(message: Disposition, entries: list[Quarantined]) -> list[Decision]:
    """Share out the message's outcomes among the entries, from the oldest on."""
    held = sum(entry.pieces for entry in entries)
    wanted = _pieces_by_outcome(message, held)
    if (total := sum(wanted.values())) > held:
        text = f"{message.job or message.order} has {held} pieces in quarantine, not {total}"
        raise Refusal("too_many", text)
    if message.step and not wanted.get("rework"):
        raise Refusal("invalid", "step: it goes only with the outcome rework")

    decisions = []
    for entry in entries:
        undecided = entry.pieces
        for outcome in wanted:
            if pieces := min(wanted[outcome], undecided):
                decisions.append(Decision(entry, outcome, pieces))
                wanted[outcome] -= pieces
                undecided -= pieces
    return decisions


def _pieces_by_outcome(message: Disposition, held: int) -> dict[Outcome, int]:
    counts: dict[Outcome, int] = {
        "good": message.good,
        "rework": message.rework,
        "scrap": message.scrap,
    }
    if any(counts.values()):
        if message.outcome or message.quantity:
            raise Refusal("invalid", "give `outcome` and `quantity`, or counts, and not both")
        return counts
    if message.outcome is None:
        raise Refusal("invalid", "outcome: give good, rework or scrap, or a count for each")
    return {message.outcome: message.quantity or held}
