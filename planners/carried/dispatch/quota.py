"""The rule `quota`: jobs by the worker's quotas in the plan, and stations by the earliest finish.

Each product that a worker could start gets a score. Its parts are of such different sizes that
they act as a ranking. In this order, a worker takes:

1. a product that can go through, and not one that needs a stopped station;
2. the highest priority, for as many workers as the product's stations can keep busy;
3. a product of which the worker's quota has pieces left;
4. an order that is due by the end of the shift;
5. within their quotas, the one with the largest share left, which keeps them level on all;
   beyond their quotas, the product that they are quickest at.

So quotas steer and never stop a worker: whoever can make an open order gets a piece.
The compiled twin has the same rule, in `kernel.order_rules` and `kernel.station_rules`.
"""

from collections.abc import Iterable
from functools import lru_cache

from planners.carried.dispatch.choosing import first_highest, first_lowest, only_station
from planners.carried.dispatch.offers import offers, usable_stations
from twin.floor.stations import expected_up
from twin.flows.carried.actions import expected_minutes, pieces_in_hand, walk_to
from twin.flows.carried.piece_times import piece_times
from twin.flows.carried.quantities import routing_name_of
from twin.plant.model import Plant
from twin.simulation.decisions import Choice, Criteria, explain
from twin.state.model import Order, PieceJob, State
from twin.times import NEVER

STOPPED_SCORE = -1000.0
PRIORITY_SCORE = 1000.0
"""For each level of priority."""
IN_QUOTA_SCORE = 100.0
DUE_SCORE = 2.0
SPEED_SCORE = 0.5
"""For a worker who makes a piece in its standard minutes. A quicker one gets more."""

LEAST_PIECE_MINUTES = 0.01
"""What a piece is taken to last at least, where its minutes are a divisor."""
LEAST_SHARE_LEFT = 0.1
"""A step under way is taken to have this share of its work left, even when it is overdue."""


class Quota:
    """Chooses jobs by `order_criteria`, and stations by `station_criteria`."""

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        orders = offers(plant, state, worker)
        if isinstance(orders, Choice):
            return orders
        criteria = order_criteria(plant, state, worker, orders)
        best = first_highest(criteria)
        if criteria[best]["priority"] > min(parts["priority"] for parts in criteria.values()):
            summary = "the highest priority"
        elif "quota" in criteria[best]:
            summary = "the most urgent of your quotas"
        else:
            summary = "beyond your quotas"
        return Choice(orders[best].id, lambda: explain("quota", summary, best, criteria, low=False))

    def next_station(self, plant: Plant, state: State, job: PieceJob) -> Choice:
        stations = usable_stations(plant, state, job)
        if len(stations) == 1:
            return only_station("quota", stations[0])
        criteria = station_criteria(plant, state, job, stations)
        best = first_lowest(criteria)
        summary = "the earliest expected finish, counting those on their way"
        return Choice(best, lambda: explain("quota", summary, best, criteria, low=True))


def priority_levels(state: State) -> dict[int, int]:
    """The level of each priority in use: 0 for the lowest, 1 for the next, and so on.

    The usual priority 0 always counts as in use.
    """
    in_use = sorted({0} | {order.terms.priority for order in state.orders.values()})
    return {priority: level for level, priority in enumerate(in_use)}


def order_criteria(
    plant: Plant, state: State, worker: str, orders: dict[str, Order]
) -> dict[str, Criteria]:
    """The parts of the score of each product's order. The highest sum wins."""
    shift = state.workers[worker].shift
    shift_id = shift.id if shift else ""
    shift_end = shift.end if shift else 0.0
    quotas = state.plan.quotas.get(shift_id, {}).get(worker, {})
    tally = state.tallies.get(shift_id)
    released = tally.by_worker.get(worker, {}) if tally else {}
    levels = priority_levels(state)
    stopped = _stopped_products(plant, state, orders)
    times = piece_times(plant)

    def criteria(product: str, order: Order) -> Criteria:
        urgency = {"priority": 0.0, "due": DUE_SCORE if order.due_or_never <= shift_end else 0.0}
        level = levels[order.terms.priority]
        if product in stopped:
            urgency["stopped"] = STOPPED_SCORE
        elif level and _can_use_a_worker(plant, state, order):
            urgency["priority"] = PRIORITY_SCORE * level
        left = quotas.get(product, 0) - released.get(product, 0)
        if left > 0:
            # Counting to the middle of the next piece spreads a small quota over the shift.
            share_left = (left - 0.5) / quotas[product]
            return {"quota": IN_QUOTA_SCORE, **urgency, "quota_left": share_left}
        minutes = max(times.work_minutes(worker, product), LEAST_PIECE_MINUTES)
        return {**urgency, "speed": SPEED_SCORE * times.in_house_minutes[product] / minutes}

    return {product: criteria(product, order) for product, order in orders.items()}


@lru_cache(maxsize=4)
def _stations_that_close(plant: Plant) -> frozenset[str]:
    """Kept for the last few plants, since every decision asks."""
    return frozenset(plant.downtime.keys() | plant.station_shifts.keys())


def _stopped_products(plant: Plant, state: State, products: Iterable[str]) -> set[str]:
    """Those with a step that no station can do before a whole piece's time has passed."""
    may_stop = {
        name for name, station in state.stations.items() if station.outage or station.downtime
    }
    may_stop |= _stations_that_close(plant)
    if not may_stop:
        return set()
    up_at = {name: expected_up(plant, state, name) for name in may_stop}

    def is_stopped(product: str) -> bool:
        soon = state.now + piece_times(plant).in_house_minutes[product]
        return any(
            all(up_at.get(name, 0.0) > soon for name in step.stations)
            for step in plant.routings[product]
        )

    return {product for product in products if is_stopped(product)}


def _can_use_a_worker(plant: Plant, state: State, order: Order) -> bool:
    """Whether the order's stations can keep one more worker busy, beside those as urgent.

    By Little's law, a routing holds as many pieces without queues as a piece's minutes divided by
    the minutes between two pieces at its bottleneck. Any more would only queue there.
    """
    times = piece_times(plant)
    product = routing_name_of(plant, order)
    carried = [
        job
        for job in pieces_in_hand(state)
        if plant.routing_name(job.product, job.order) == product
        and state.orders[job.order].terms.priority >= order.terms.priority
    ]
    bottleneck_minutes = max(
        times.in_house_step_minutes(step) / len(step.stations) for step in plant.routings[product]
    )
    return len(carried) * bottleneck_minutes <= times.in_house_minutes[product]


def station_criteria(
    plant: Plant, state: State, job: PieceJob, stations: list[str]
) -> dict[str, Criteria]:
    """The minutes that the job's step would take at each station, in parts. The lowest sum wins."""
    assert job.worker is not None
    times = piece_times(plant)
    step = plant.step(*job.step_key)
    place = job.lies_at or state.workers[job.worker].place
    own = [name for name in stations if name not in plant.outside]
    rivals = [other for other in pieces_in_hand(state) if other.station in own and other is not job]

    def criteria(station: str) -> Criteria:
        walk = walk_to(plant, state, job, station)
        if station in plant.outside:
            walk += plant.walk(None, place, station)
        rivals_there = [other for other in rivals if other.station == station]
        until_free = _minutes_until_free(plant, state, rivals_there, walk)
        return {
            "walk": walk,
            "wait": max(until_free - walk, 0.0),
            "work": times.minutes_at(step, station, job.worker),
            "walk_on": times.onward_minutes(step, station),
        }

    return {station: criteria(station) for station in stations}


def _minutes_until_free(
    plant: Plant, state: State, rivals: list[PieceJob], own_walk: float
) -> float:
    """How long a station is taken by the rivals that are at it, or reach it within `own_walk`."""
    work_ahead = 0.0
    first_arrival = NEVER
    for job in rivals:
        assert job.station is not None
        work = max(1 - job.progress, 0.0) * expected_minutes(plant, job)
        arrival = 0.0
        if job.phase == "working" and not job.paused:
            work = max(work - (state.now - job.since), LEAST_SHARE_LEFT * work)
        elif job.phase == "walking":
            walk = walk_to(plant, state, job, job.station)
            arrival = max(job.since + walk - state.now, 0.0)
        if arrival <= own_walk:
            work_ahead += work
            first_arrival = min(first_arrival, arrival)
    return work_ahead + first_arrival if work_ahead else 0.0
