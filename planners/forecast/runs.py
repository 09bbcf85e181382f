"""What many runs of the twin say about each order."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist, fmean
from typing import NamedTuple

from planners.carried.kernel.runs import CompiledTwin
from planners.carried.rules import COMPILED, worker_dispatcher_for
from planners.queued.replay import Replay
from planners.queued.rules import BY_RANK, FOLLOW, station_dispatcher_for
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.queued.simulation import QueuedTwin
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome, measure
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.times import DAY, NEVER, gaps, merged, work_between, work_end


class OrderForecast(NamedTuple):
    """A finish that no run reaches is NEVER. With no due date, `on_time` is finishing at all."""

    finish_p50: float
    finish_p90: float
    on_time: float


class Forecast(NamedTuple):
    """Means over the runs, but for `orders`. The `bottleneck` is the busiest station."""

    at: float
    runs: int
    finished: float
    earned_minutes: float
    end: float
    waiting_percent: float
    utilisation: dict[str, float]
    bottleneck: str | None
    orders: dict[str, OrderForecast]


def run_twin(plant: Plant, state: State, rule: str, randomness: Randomness) -> Outcome:
    """One run of the SimPy model."""
    if plant.queued:
        return measure(
            plant,
            state,
            QueuedTwin(plant, state, station_dispatcher_for(plant, rule), randomness).run(),
        )
    return measure(
        plant,
        state,
        CarriedTwin(plant, state, worker_dispatcher_for(plant, rule), randomness).run(),
    )


def is_compiled(plant: Plant, rule: str) -> bool:
    return rule in (FOLLOW, BY_RANK) and not plant.crewed or rule in COMPILED


def outcomes(
    plant: Plant, state: State, rule: str, randomness: Randomness, seeds: range
) -> list[Outcome]:
    """A run for each seed, compiled where the rule allows. There a schedule is followed by rank."""
    if is_compiled(plant, rule) and plant.queued:
        return list(map(Replay(plant, state, randomness).outcome, seeds))
    if is_compiled(plant, rule):
        return list(map(CompiledTwin(plant, state, rule, randomness).outcome, seeds))
    return [run_twin(plant, state, rule, randomness.with_seed(seed)) for seed in seeds]


def widened(plant: Plant, state: State, runs: Sequence[Outcome], spread: float) -> list[Outcome]:
    """The runs with the working time until each finish stretched or shrunk.

    A run keeps one plan, while the daemon will make many that move orders about. The time from an
    order's release on changes by up to a few times `spread`.
    """
    ends = [end for run in runs for end in run.finish.values() if end > state.now]
    if not ends or not spread:
        return list(runs)
    until = 2 * max(ends) - state.now + 7 * DAY
    shifts = merged((each.start, each.end) for each in plant.calendar.between(state.now, until))
    closed = gaps(shifts, state.now, max(shifts[-1][1], state.now)) if shifts else ()
    last = max(*ends, shifts[-1][1]) if shifts else NEVER

    def moved(name: str, end: float, factor: float) -> float:
        order = state.orders.get(name)
        start = max(state.now, order.terms.release or 0.0) if order else state.now
        if end <= start:
            return end
        end = work_end(start, factor * work_between(start, end, closed), closed)
        return end if end <= last else NEVER

    factors = (
        math.exp(NormalDist(0, spread).inv_cdf((n + 0.5) / len(runs))) for n in range(len(runs))
    )
    return [
        replace(run, finish={name: moved(name, end, factor) for name, end in run.finish.items()})
        for run, factor in zip(runs, factors, strict=True)
    ]


def quantile(values: Sequence[float], share: float) -> float:
    """The value that one more run stays within with a chance of at least `share`."""
    return sorted(values)[min(math.ceil(share * (len(values) + 1)), len(values)) - 1]


def summarise(state: State, runs: Sequence[Outcome]) -> Forecast:
    def prospect(name: str, due: float) -> OrderForecast:
        ends = [run.finish.get(name, NEVER) for run in runs]
        on_time = fmean(end <= due and end != NEVER for end in ends)
        return OrderForecast(sorted(ends)[(len(ends) - 1) // 2], quantile(ends, 0.9), on_time)

    use = {name: fmean(run.utilisation[name] for run in runs) for name in runs[0].utilisation}
    orders = (order for order in state.orders.values() if order.status != "cancelled")
    return Forecast(
        at=state.now,
        runs=len(runs),
        finished=fmean(run.finished for run in runs),
        earned_minutes=fmean(run.earned_minutes for run in runs),
        end=fmean(run.end for run in runs),
        waiting_percent=fmean(run.waiting_percent for run in runs),
        utilisation=use,
        bottleneck=max(use, key=use.__getitem__) if any(use.values()) else None,
        orders={order.id: prospect(order.id, order.rank[1]) for order in orders},
    )
