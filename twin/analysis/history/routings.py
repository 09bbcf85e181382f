"""A product's routing, from the steps that its orders were reported to go through."""

from collections import Counter
from statistics import fmean

from twin.analysis.history.reports import Report, grouped

USUAL_SHARE = 1 / 3
"""A step belongs to a routing if at least this share of the product's orders had it."""


def usual_routing(runs: list[Report]) -> list[str]:
    """The names of a product's usual steps, in the order in which its orders first came to them.

    Orders need not agree on that order. So each step is ranked by how many of the usual steps come
    before it, on average over the orders that had both.
    """
    routes = [
        list(dict.fromkeys(run.step_name for run in order_runs))
        for order_runs in grouped(runs, lambda run: run.order).values()
    ]
    counts = Counter(step for route in routes for step in route)
    # If no step reaches the share, the commonest ones make the routing.
    least_count = min(USUAL_SHARE * len(routes), max(counts.values()))
    usual = [step for step, count in counts.items() if count >= least_count]
    ranks = {step: sum(_share_before(other, step, routes) for other in usual) for step in usual}
    return sorted(usual, key=lambda step: ranks[step])


def _share_before(first: str, second: str, routes: list[list[str]]) -> float:
    """Of the routes with both steps, the share in which `first` comes first. With none, a half."""
    with_both = [route for route in routes if first in route and second in route]
    if not with_both:
        return 0.5
    return fmean(route.index(first) < route.index(second) for route in with_both)
