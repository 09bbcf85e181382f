"""The plain rule proposes, and the compiled twin tries each proposal on common random numbers."""

from collections.abc import Mapping
from statistics import fmean

from planners.carried.dispatch.offers import offers, usable_stations
from planners.carried.dispatch.quota import Quota, order_criteria, station_criteria
from planners.carried.kernel.runs import CompiledTwin
from planners.compute import stopwatch
from twin.floor.shifts import shifts_between
from twin.plant.model import Plant
from twin.simulation.decisions import Choice, explain
from twin.simulation.randomness import Randomness
from twin.state.model import PieceJob, State

CANDIDATES = 4
JOB_HORIZON, STATION_HORIZON = 1.8, 1.1
"""How far to look, in the standard minutes of a piece."""
QUOTA_BONUS = 0.08
"""A quota counts as this share of a piece. Without it the best product would be used up first."""
STATION_DOUBT, STATION_TRUST = 0.4, 0.5
"""Stations are tried that are within this share of the best; and the estimate keeps this weight."""
MOST_RUNS, FEWEST_RUNS = 80, 8
_OWN_SEEDS = 2**40
"""Far from the seeds of simulated floors, whose luck a look-ahead must not know."""


class LookAhead(Quota):
    def __init__(self, plant: Plant) -> None:
        CompiledTwin(plant, State(), "quota", shifts=[]).run()  # Compiles, if need be.

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        orders = offers(plant, state, worker)
        if isinstance(orders, Choice) or len(orders) == 1:
            return super().next_order(plant, state, worker)
        criteria = order_criteria(plant, state, worker, orders)
        ranked = sorted(orders, key=lambda product: -sum(criteria[product].values()))
        urgency = {
            name: each["priority"] + each["due"] + each.get("stopped", 0.0)
            for name, each in criteria.items()
        }
        rivals = [name for name in ranked if urgency[name] == urgency[ranked[0]]][:CANDIDATES]
        piece = fmean(plant.standard_minutes[product] for product in rivals)
        moves = {product: orders[product].id for product in rivals}
        gains = _gains(plant, state, worker, moves, JOB_HORIZON * piece)
        if gains is None:
            return super().next_order(plant, state, worker)
        options = {
            name: {"floor_gain": gain, "quota": QUOTA_BONUS * piece * ("quota" in criteria[name])}
            for name, gain in gains.items()
        }
        choice = _best(
            options, f"the floor makes most in the next {JOB_HORIZON * piece:.0f} minutes"
        )
        return choice._replace(chosen=moves[choice.chosen or ""])

    def next_station(self, plant: Plant, state: State, job: PieceJob) -> Choice:
        stations = usable_stations(plant, state, job)
        if len(stations) == 1 or job.phase != "held" or job.worker is None:
            return super().next_station(plant, state, job)
        criteria = station_criteria(plant, state, job, stations)
        minutes = {name: sum(parts.values()) for name, parts in criteria.items()}
        limit = min(minutes.values()) * (1 + STATION_DOUBT)
        rivals = [
            name for name in sorted(minutes, key=minutes.__getitem__) if minutes[name] <= limit
        ]
        ahead = STATION_HORIZON * plant.standard_minutes[job.product]
        gains = _gains(
            plant, state, job.worker, {name: name for name in rivals[:CANDIDATES]}, ahead
        )
        if gains is None:
            return super().next_station(plant, state, job)
        options = {
            name: {"floor_gain": gain, "earlier_finish": STATION_TRUST * (limit - minutes[name])}
            for name, gain in gains.items()
        }
        return _best(options, "an early finish that holds others up least")


def _best(options: Mapping[str, Mapping[str, float]], summary: str) -> Choice:
    best = max(options, key=lambda name: sum(options[name].values()))
    return Choice(best, lambda: explain("lookahead", summary, best, options, low=False))


def _affordable_runs(plant: Plant, state: State, moves: int, minutes: float) -> int:
    """By a count of the work, so that a run repeats; it aims at half the budget."""
    present = sum(worker.present for worker in state.workers.values())
    steps = present * minutes / max(plant.mean_step_minutes, 0.01)
    microseconds = 2 + steps * (0.08 + 0.002 * len(plant.workers))
    budget = 500 * plant.settings.dispatch.lookahead_milliseconds - 20 * len(plant.workers)
    return min(int(budget / (moves * microseconds)), MOST_RUNS)


def _gains(
    plant: Plant, state: State, worker: str, moves: dict[str, str], minutes: float
) -> dict[str, float] | None:
    """The standard minutes that each order or station adds over the worst; None without time."""
    runs = _affordable_runs(plant, state, len(moves), minutes) if len(moves) > 1 else 0
    if runs < FEWEST_RUNS:
        return None
    began, until = stopwatch.thread_time(), state.now + minutes
    shifts, randomness = (
        shifts_between(plant, state, state.now, until),
        Randomness(0, plant.settings.twin.scatter),
    )
    twin = CompiledTwin(plant, state, "quota", randomness, shifts=shifts)
    site, job = twin.packing.site, state.jobs.get(state.workers[worker].job or "")
    numbers = [
        site.option(job.product, job.step, move) if job else twin.packing.order_numbers[move]
        for move in moves.values()
    ]
    first = _OWN_SEEDS + int(state.now * 60) * MOST_RUNS
    seeds = range(first, first + (runs if randomness.scatter else 1))
    values = twin.try_moves(site.workers[worker], numbers, seeds[:FEWEST_RUNS], until).sum(axis=1)
    spent, budget = (
        stopwatch.thread_time() - began,
        plant.settings.dispatch.lookahead_milliseconds / 1000,
    )
    if spent > budget / 2:
        seeds = seeds[:FEWEST_RUNS]
    if rest := seeds[FEWEST_RUNS:]:
        values += twin.try_moves(site.workers[worker], numbers, rest, until).sum(axis=1)
    return dict(zip(moves, ((values - values.min()) / len(seeds)).tolist(), strict=True))
