"""The rule `lookahead`: the rule `quota` proposes, and the compiled twin tries each proposal.

This is a rollout. For each of a few proposals, the twin makes that choice, runs the whole floor on
under `quota` for about the length of a piece, and counts the standard minutes made. All proposals
are run on the same seeds (common random numbers), so that a few dozen runs tell them apart.

The number of runs follows from the size of the floor and `lookahead_milliseconds`, and not from the
clock, so that the same state gives the same choice. The clock only cuts short a decision that turns
out slow. Where too few runs fit, `quota` decides.
"""

from collections.abc import Mapping
from statistics import fmean

from planners.carried.dispatch.offers import offers, usable_stations
from planners.carried.dispatch.quota import Quota, order_criteria, station_criteria
from planners.carried.kernel.runs import CompiledTwin
from planners.compute import stopwatch
from twin.floor.shifts import shifts_between
from twin.flows.carried.piece_times import piece_times
from twin.plant.model import Plant
from twin.simulation.decisions import Choice, Criteria, explain
from twin.simulation.randomness import Randomness
from twin.state.model import PieceJob, State

MOST_PROPOSALS = 4
MOST_RUNS = 80
FEWEST_RUNS = 8

ORDER_HORIZON = 1.8
"""How far the runs go for the choice of an order, in the standard minutes of a piece."""
STATION_HORIZON = 1.1
"""The same, for the choice of a station."""

QUOTA_BONUS = 0.08
"""A quota counts as this share of a piece. Without it the best product would be used up first."""
STATION_MARGIN = 0.4
"""A station is tried if `quota` expects it to take at most this share longer than the best."""
ESTIMATE_WEIGHT = 0.5
"""What a minute of that estimate counts, beside a standard minute gained in the runs."""

_FIRST_SEED = 2**40
"""Far from the seeds of simulated floors, whose draws a look-ahead must not know."""

# Roughly what the compiled twin takes, in microseconds.
_PACKING_COST_PER_WORKER = 20
_PACKING_COST_PER_PIECE = 10
_RUN_COST = 2
_STEP_COST = 0.08
_STEP_COST_PER_WORKER = 0.002


class LookAhead(Quota):
    """Chooses the proposal of `quota` after which the floor makes most."""

    def __init__(self, plant: Plant) -> None:
        # An empty run compiles or loads the kernel now, and not while a worker waits.
        CompiledTwin(plant, State(), "quota", shifts=[]).run()

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        orders = offers(plant, state, worker)
        if isinstance(orders, Choice) or len(orders) == 1:
            return super().next_order(plant, state, worker)
        criteria = order_criteria(plant, state, worker, orders)
        products = _most_urgent(criteria)
        piece_minutes = fmean(piece_times(plant).in_house_minutes[product] for product in products)
        horizon = ORDER_HORIZON * piece_minutes
        gains = _gains(plant, state, worker, [orders[name].id for name in products], horizon)
        if gains is None:
            return super().next_order(plant, state, worker)
        scores = {}
        for product, gain in zip(products, gains, strict=True):
            bonus = QUOTA_BONUS * piece_minutes if "quota" in criteria[product] else 0.0
            scores[product] = {"floor_gain": gain, "quota": bonus}
        best = _highest(scores)
        summary = f"the floor makes most in the next {horizon:.0f} minutes"
        return Choice(
            orders[best].id, lambda: explain("lookahead", summary, best, scores, low=False)
        )

    def next_station(self, plant: Plant, state: State, job: PieceJob) -> Choice:
        stations = usable_stations(plant, state, job)
        # The kernel can try a station only for a piece that has none yet.
        if len(stations) == 1 or job.phase != "held" or job.worker is None:
            return super().next_station(plant, state, job)
        # The runs are too short to see what comes of sending a piece away.
        if not plant.outside.isdisjoint(stations):
            return super().next_station(plant, state, job)
        criteria = station_criteria(plant, state, job, stations)
        minutes = {station: sum(parts.values()) for station, parts in criteria.items()}
        limit = min(minutes.values()) * (1 + STATION_MARGIN)
        quickest_first = sorted(minutes, key=minutes.__getitem__)
        proposals = [name for name in quickest_first if minutes[name] <= limit][:MOST_PROPOSALS]
        routing_name = plant.routing_name(job.product, job.order)
        horizon = STATION_HORIZON * piece_times(plant).in_house_minutes[routing_name]
        gains = _gains(plant, state, job.worker, proposals, horizon)
        if gains is None:
            return super().next_station(plant, state, job)
        scores = {
            name: {"floor_gain": gain, "earlier_finish": ESTIMATE_WEIGHT * (limit - minutes[name])}
            for name, gain in zip(proposals, gains, strict=True)
        }
        best = _highest(scores)
        summary = "an early finish that holds others up least"
        return Choice(best, lambda: explain("lookahead", summary, best, scores, low=False))


def _highest(scores: Mapping[str, Criteria]) -> str:
    return max(scores, key=lambda name: sum(scores[name].values()))


def _most_urgent(criteria: Mapping[str, Criteria]) -> list[str]:
    """The best products by `quota` that are as urgent as its first choice.

    The runs count only output, so they must not decide against a priority or a due date.
    """
    best_first = sorted(criteria, key=lambda product: -sum(criteria[product].values()))
    urgency = {
        product: parts["priority"] + parts["due"] + parts.get("stopped", 0.0)
        for product, parts in criteria.items()
    }
    as_urgent = [product for product in best_first if urgency[product] == urgency[best_first[0]]]
    return as_urgent[:MOST_PROPOSALS]


def _affordable_runs(plant: Plant, state: State, proposals: int, horizon: float) -> int:
    """How many runs of each proposal should take half of the time that a decision may take."""
    present = sum(1 for worker in state.workers.values() if worker.present)
    steps = present * horizon / max(plant.mean_step_minutes, 0.01)
    run_cost = _RUN_COST + steps * (_STEP_COST + _STEP_COST_PER_WORKER * len(plant.workers))
    allowed = 1000 * plant.settings.dispatch.lookahead_milliseconds
    for_runs = allowed / 2 - _PACKING_COST_PER_WORKER * len(plant.workers)
    if piece_times(plant).interrupted or plant.progress:
        # Many pieces may lie about, and each is packed, copied and looked at.
        for_runs -= _PACKING_COST_PER_PIECE * len(state.jobs)
        run_cost += _STEP_COST_PER_WORKER * steps * len(state.jobs)
    return min(int(for_runs / (proposals * run_cost)), MOST_RUNS)


def _gains(
    plant: Plant, state: State, worker: str, proposals: list[str], horizon: float
) -> list[float] | None:
    """The mean standard minutes that the floor makes after each proposal, over the worst.

    The proposals are orders or stations. None if there is only one, or no time to try them.
    """
    if len(proposals) < 2:
        return None
    runs = _affordable_runs(plant, state, len(proposals), horizon)
    if runs < FEWEST_RUNS:
        return None
    began = stopwatch.thread_time()
    until = state.now + horizon
    randomness = Randomness(scatter=plant.settings.twin.scatter)
    shifts = shifts_between(plant, state, state.now, until)
    twin = CompiledTwin(plant, state, "quota", randomness, shifts=shifts)

    # Each second has seeds of its own. Without scatter, all runs would be alike.
    first_seed = _FIRST_SEED + int(state.now * 60) * MOST_RUNS
    seeds = range(first_seed, first_seed + (runs if randomness.scatter else 1))
    totals = twin.try_choices(worker, proposals, seeds[:FEWEST_RUNS], until).sum(axis=1)
    allowed_seconds = plant.settings.dispatch.lookahead_milliseconds / 1000
    if stopwatch.thread_time() - began > allowed_seconds / 2:
        seeds = seeds[:FEWEST_RUNS]
    if other_seeds := seeds[FEWEST_RUNS:]:
        totals += twin.try_choices(worker, proposals, other_seeds, until).sum(axis=1)
    gains: list[float] = ((totals - totals.min()) / len(seeds)).tolist()
    return gains
