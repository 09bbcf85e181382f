"""AJW, AWO and first-suitable-job, the rules of the SBPPC method, as published."""

import math
from collections import Counter
from dataclasses import dataclass

from planners.carried.dispatch.offers import PLAN_DONE, offers, shift_plan, usable_stations
from twin.plant.model import Plant
from twin.plant.settings import Weights
from twin.simulation.decisions import Choice, Criteria, explain, only_choice
from twin.state.model import Order, PieceJob, State
from twin.state.plan import Quantities

TIE = 1e-9
"""Scores closer than this are equal, and the one listed first wins."""


def first_best(scores: dict[str, float]) -> str:
    best = max(scores.values())
    return next(name for name, score in scores.items() if score >= best - TIE)


def variety(running: Counter[str], product: str, products: int) -> float:
    """Shannon entropy of the work in process once `product` starts, in percent of the most."""
    if products < 2:
        return 0.0
    total = running.total() + 1
    counts = {**running, product: running[product] + 1}.values()
    return -100 * sum(n / total * math.log2(n / total) for n in counts) / math.log2(products)


def ajw_criteria(
    plant: Plant, state: State, worker: str, products: list[str], weights: Weights
) -> dict[str, Criteria]:
    """The five weighted criteria of AJW for each of `products`, all planned in this shift."""
    planned, released = shift_plan(state, worker)
    shift = state.workers[worker].shift
    crew = plant.roster.get(shift.name if shift else "") or (worker,)
    running = Counter(job.product for job in state.jobs.values())
    ordered = len({order.terms.product for order in state.orders.values()})
    lead_times = [plant.standard_minutes.get(each, 0.0) for each in planned if planned[each] > 0]
    mean_lead_time = sum(lead_times) / len(lead_times) or 1.0

    def criteria(product: str) -> Criteria:
        able = sum(plant.skill(each, product) > 0 for each in crew) / len(crew)
        waiting = 1 - released.get(product, 0) / planned[product]
        lead_time = plant.standard_minutes[product] / mean_lead_time
        return {
            "skill": weights.skill_weight * plant.skill(worker, product),
            "flexibility": weights.flexibility_weight * 100 * able,
            "waiting_jobs": weights.waiting_jobs_weight * 100 * waiting,
            "variety": weights.variety_weight * variety(running, product, ordered),
            "lead_time": weights.lead_time_weight * 100 * lead_time,
        }

    return {product: criteria(product) for product in products}


def planned_offers(plant: Plant, state: State, worker: str) -> dict[str, Order] | Choice:
    """The offers that the shift's plan still has room for."""
    orders = offers(plant, state, worker)
    if isinstance(orders, Choice):
        return orders
    planned, released = shift_plan(state, worker)
    left = {p: order for p, order in orders.items() if _has_room(planned, released, p)}
    return left or Choice(None, reason=PLAN_DONE)


def _has_room(planned: Quantities, released: Quantities, product: str) -> bool:
    return planned.get(product, 0) > released.get(product, 0)


@dataclass(frozen=True)
class Ajw:
    """Jobs by AJW's five criteria, stations by AWO's two."""

    weights: Weights

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        orders = planned_offers(plant, state, worker)
        if isinstance(orders, Choice):
            return orders
        options = ajw_criteria(plant, state, worker, list(orders), self.weights)
        best = first_best({product: sum(parts.values()) for product, parts in options.items()})
        summary = "the highest weighted sum of the five criteria"
        return Choice(orders[best].id, lambda: explain("ajw", summary, best, options, low=False))

    def next_station(self, plant: Plant, state: State, job: PieceJob) -> Choice:
        stations = usable_stations(plant, state, job)
        if len(stations) == 1:
            return only_choice("awo", "the only station that can take it", stations[0])
        options = {
            name: {
                "queue": self.weights.queue_weight * len(state.station(name).queue),
                "use": self.weights.use_weight * state.station(name).shift_steps,
            }
            for name in stations
        }
        best = first_best({name: -sum(parts.values()) for name, parts in options.items()})
        summary = "the lowest weighted sum of people waiting and steps done this shift"
        return Choice(best, lambda: explain("awo", summary, best, options, low=True))


@dataclass(frozen=True)
class FirstSuitable(Ajw):
    """The baseline: the first planned job that the worker can do, and stations by AWO."""

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        orders = planned_offers(plant, state, worker)
        if isinstance(orders, Choice):
            return orders
        options = {product: {"place": float(place)} for place, product in enumerate(orders, 1)}
        best, summary = next(iter(orders)), "the first waiting job that you are qualified for"
        return Choice(orders[best].id, lambda: explain("fsjs", summary, best, options, low=True))
