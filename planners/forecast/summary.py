"""A forecast: what many runs of the twin say about the floor and about each order."""

import math
from collections.abc import Sequence
from statistics import fmean, median_low
from typing import NamedTuple

from twin.simulation.outcome import Outcome
from twin.state.model import Order, State
from twin.times import NEVER


class OrderForecast(NamedTuple):
    """When an order will be finished. A finish that too few runs reach is NEVER."""

    finish_p50: float
    finish_p90: float
    on_time: float
    """The share of runs that meet its due date. Without one, the share that finish it at all."""


class Forecast(NamedTuple):
    """The summary of many runs. From `finished` to `utilisation`, the means of their outcomes."""

    at: float
    """The time of the state that the runs started from."""
    runs: int
    finished: float
    earned_minutes: float
    end: float
    waiting_percent: float
    utilisation: dict[str, float]
    bottleneck: str | None
    """The busiest station, if any station works at all."""
    orders: dict[str, OrderForecast]
    """Every order that is not cancelled."""


def quantile(values: Sequence[float], share: float) -> float:
    """The value that one more run stays within, with a chance of at least `share`.

    One more run is as likely to fall in any of the n + 1 gaps around n sorted values. If there are
    too few values for such a chance, this is the largest.
    """
    rank = math.ceil(share * (len(values) + 1))
    return sorted(values)[min(rank, len(values)) - 1]


def summarise(state: State, runs: Sequence[Outcome]) -> Forecast:
    """The forecast that these runs from `state` give."""
    utilisation = {
        station: fmean(run.utilisation[station] for run in runs) for station in runs[0].utilisation
    }
    bottleneck = None
    if any(utilisation.values()):
        bottleneck = max(utilisation, key=utilisation.__getitem__)
    orders = (order for order in state.orders.values() if order.status != "cancelled")
    return Forecast(
        at=state.now,
        runs=len(runs),
        finished=fmean(run.finished for run in runs),
        earned_minutes=fmean(run.earned_minutes for run in runs),
        end=fmean(run.end for run in runs),
        waiting_percent=fmean(run.waiting_percent for run in runs),
        utilisation=utilisation,
        bottleneck=bottleneck,
        orders={order.id: _order_forecast(order, runs) for order in orders},
    )


def _order_forecast(order: Order, runs: Sequence[Outcome]) -> OrderForecast:
    due = order.due_or_never
    finishes = [run.finish.get(order.id, NEVER) for run in runs]
    on_time = [finish for finish in finishes if finish <= due and finish != NEVER]
    return OrderForecast(
        finish_p50=median_low(finishes),
        finish_p90=quantile(finishes, 0.9),
        on_time=len(on_time) / len(runs),
    )
