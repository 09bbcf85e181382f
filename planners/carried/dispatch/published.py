"""The dispatch rules of the SBPPC method, as published. They are baselines: do not improve them.

AJW gives a worker the job with the highest weighted sum of five criteria, each in percent:

    skill           the worker's skill for the product
    flexibility     the share of the crew that can make it
    waiting_jobs    the share of its pieces in the shift's plan that are not released yet
    variety         how evenly the work in process is spread over the products, once it starts
    lead_time       its standard minutes, against the mean of the products in the shift's plan

AWO sends a piece to the station with the lowest weighted sum of two: the people waiting there, and
the steps done there in this shift. FSJS, which AJW was published against, takes the first suitable
job. Neither AJW nor FSJS releases more than the shift's plan has.
"""

import math
from collections import Counter
from dataclasses import dataclass

from planners.carried.dispatch.choosing import first_highest, first_lowest, only_station
from planners.carried.dispatch.offers import (
    PLAN_DONE,
    by_routing,
    offers,
    shift_plan,
    usable_stations,
)
from twin.flows.carried.quantities import routing_name_of
from twin.plant.model import Plant
from twin.plant.settings import Weights
from twin.simulation.decisions import Choice, Criteria, explain
from twin.state.model import Order, PieceJob, State


def variety(running: Counter[str], product: str, products_ordered: int) -> float:
    """The Shannon entropy of the `running` pieces with one more of `product`.

    It is in percent of the most that so many products can have, and 0 if there is only one.
    """
    if products_ordered < 2:
        return 0.0
    total = running.total() + 1
    counts = {**running, product: running[product] + 1}
    entropy = -sum(count / total * math.log2(count / total) for count in counts.values())
    return 100 * entropy / math.log2(products_ordered)


def ajw_criteria(
    plant: Plant, state: State, worker: str, products: list[str], weights: Weights
) -> dict[str, Criteria]:
    """The five weighted criteria of AJW for each of `products`, all planned in this shift."""
    planned, released = shift_plan(plant, state, worker)
    shift = state.workers[worker].shift
    crew = (plant.rostered(shift) if shift else ()) or (worker,)
    running = Counter(
        by_routing(plant, state, {order.id: order.running for order in state.orders.values()})
    )
    products_ordered = len({routing_name_of(plant, order) for order in state.orders.values()})
    lead_times = [plant.standard_minutes.get(name, 0.0) for name in planned if planned[name] > 0]
    mean_lead_time = sum(lead_times) / len(lead_times) or 1.0

    def criteria(product: str) -> Criteria:
        qualified = [name for name in crew if plant.skill(name, product) > 0]
        qualified_share = len(qualified) / len(crew)
        waiting_share = 1 - released.get(product, 0) / planned[product]
        relative_lead_time = plant.standard_minutes[product] / mean_lead_time
        return {
            "skill": weights.skill_weight * plant.skill(worker, product),
            "flexibility": weights.flexibility_weight * 100 * qualified_share,
            "waiting_jobs": weights.waiting_jobs_weight * 100 * waiting_share,
            "variety": weights.variety_weight * variety(running, product, products_ordered),
            "lead_time": weights.lead_time_weight * 100 * relative_lead_time,
        }

    return {product: criteria(product) for product in products}


def awo_criteria(state: State, name: str, weights: Weights) -> Criteria:
    """The two weighted criteria of AWO for a station."""
    station = state.station(name)
    return {
        "queue": weights.queue_weight * len(station.queue),
        "use": weights.use_weight * station.shift_steps,
    }


def planned_offers(plant: Plant, state: State, worker: str) -> dict[str, Order] | Choice:
    """As `offers`, but only the products that the shift's plan still has room for."""
    orders = offers(plant, state, worker)
    if isinstance(orders, Choice):
        return orders
    plan = shift_plan(plant, state, worker)
    in_plan = {product: order for product, order in orders.items() if plan.has_room_for(product)}
    return in_plan or Choice(None, reason=PLAN_DONE)


@dataclass(frozen=True)
class Ajw:
    """Chooses jobs by AJW, and stations by AWO."""

    weights: Weights

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        orders = planned_offers(plant, state, worker)
        if isinstance(orders, Choice):
            return orders
        criteria = ajw_criteria(plant, state, worker, list(orders), self.weights)
        best = first_highest(criteria)
        summary = "the highest weighted sum of the five criteria"
        return Choice(orders[best].id, lambda: explain("ajw", summary, best, criteria, low=False))

    def next_station(self, plant: Plant, state: State, job: PieceJob) -> Choice:
        stations = usable_stations(plant, state, job)
        if len(stations) == 1:
            return only_station("awo", stations[0])
        criteria = {name: awo_criteria(state, name, self.weights) for name in stations}
        best = first_lowest(criteria)
        summary = "the lowest weighted sum of people waiting and steps done this shift"
        return Choice(best, lambda: explain("awo", summary, best, criteria, low=True))


@dataclass(frozen=True)
class FirstSuitable(Ajw):
    """FSJS: chooses the first planned job that the worker can do, and stations by AWO."""

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        orders = planned_offers(plant, state, worker)
        if isinstance(orders, Choice):
            return orders
        criteria = {product: {"place": float(place)} for place, product in enumerate(orders, 1)}
        first = next(iter(orders))
        summary = "the first waiting job that you are qualified for"
        return Choice(orders[first].id, lambda: explain("fsjs", summary, first, criteria, low=True))
