"""Jobs by the worker's quotas from CP repair, and stations by the earliest expected finish."""

from collections.abc import Iterable

from planners.carried.dispatch.offers import offers, usable_stations
from planners.carried.dispatch.published import first_best
from twin.floor.stations import expected_up
from twin.flows.carried.actions import expected_minutes
from twin.plant.model import Plant
from twin.simulation.decisions import Choice, Criteria, explain, only_choice
from twin.state.model import Order, PieceJob, State
from twin.times import NEVER

# Each of these outweighs everything after it.
STOPPED = -1000.0
PRIORITY = 1000.0
IN_QUOTA = 100.0
DUE = 2.0
SPARE = 0.5


def priority_levels(state: State) -> dict[int, int]:
    """0 for the lowest priority, 1 for the next, and so on. The usual 0 always counts as one."""
    used = sorted({0} | {order.terms.priority for order in state.orders.values()})
    return {priority: index for index, priority in enumerate(used)}


def _stopped_products(plant: Plant, state: State, products: Iterable[str]) -> set[str]:
    """Those with a step that no station can do before a whole piece's time has passed."""
    may_stop = {name for name, each in state.stations.items() if each.outage or each.downtime}
    back = {name: expected_up(plant, state, name) for name in may_stop | plant.downtime.keys()}

    def is_stopped(product: str) -> bool:
        soon = state.now + plant.standard_minutes[product]
        steps = plant.routings[product]
        return any(all(back.get(name, 0.0) > soon for name in step.stations) for step in steps)

    return set(filter(is_stopped, products)) if back else set()


def _has_room(plant: Plant, state: State, order: Order) -> bool:
    """Whether its stations can use one more worker, beside those with pieces as urgent.

    Any more would only queue at its slowest step, and leave the other stations idle.
    """
    product = order.terms.product
    carried = sum(
        job.worker is not None
        and job.product == product
        and state.orders[job.order].terms.priority >= order.terms.priority
        for job in state.jobs.values()
    )
    slowest = max(
        plant.mean_standard_duration(step.key) / len(step.stations)
        for step in plant.routings[product]
    )
    return carried * slowest <= plant.standard_minutes[product]


def order_criteria(
    plant: Plant, state: State, worker: str, orders: dict[str, Order]
) -> dict[str, Criteria]:
    """Work that can go through comes first, then priority, then the worker's quotas.

    A worker keeps level on all their quotas, and past them makes what they are quickest at.
    """
    shift, levels = state.workers[worker].shift, priority_levels(state)
    key, end = (shift.id, shift.end) if shift else ("", 0.0)
    quotas = state.plan.quotas.get(key, {}).get(worker, {})
    released = state.tallies[key].by_worker.get(worker, {}) if key in state.tallies else {}
    stopped = _stopped_products(plant, state, orders)

    def criteria(product: str, order: Order) -> Criteria:
        urgency = {"priority": 0.0, "due": DUE * (order.rank[1] <= end)}
        level = levels[order.terms.priority]
        if product in stopped:
            urgency["stopped"] = STOPPED
        elif level and _has_room(plant, state, order):
            urgency["priority"] = PRIORITY * level
        left = quotas.get(product, 0) - released.get(product, 0)
        if left > 0:
            return {"quota": IN_QUOTA, **urgency, "quota_left": (left - 0.5) / quotas[product]}
        minutes = max(plant.piece_minutes(worker, product), 0.01)
        return {**urgency, "speed": SPARE * plant.standard_minutes[product] / minutes}

    return {product: criteria(product, order) for product, order in orders.items()}


def onward_minutes(plant: Plant, product: str, step: int, station: str) -> float:
    """The usual walk from a step's station to wherever the piece goes next."""
    steps = plant.routings[product]
    places = list(steps[step].stations) if step < len(steps) else [plant.output or plant.input]
    return sum(plant.walk(None, station, place) for place in places) / len(places)


def _minutes_ahead(plant: Plant, state: State, rivals: list[PieceJob], arrival: float) -> float:
    """How long a station is taken by those at it and those who will reach it first."""
    ahead, first = 0.0, NEVER
    for job in rivals:
        assert job.worker is not None
        minutes, there = max(1 - job.progress, 0.0) * expected_minutes(plant, job), 0.0
        if job.phase == "working":
            minutes = max(minutes - (0.0 if job.paused else state.now - job.since), 0.1 * minutes)
        elif job.phase == "walking":
            way = plant.walk(job.worker, state.workers[job.worker].place, job.station)
            there = max(job.since + way - state.now, 0.0)
        if there <= arrival:
            ahead, first = ahead + minutes, min(first, there)
    return ahead + first if ahead else 0.0


def station_criteria(
    plant: Plant, state: State, job: PieceJob, names: list[str]
) -> dict[str, Criteria]:
    """The minutes that the step would take at each station."""
    worker = job.worker
    assert worker is not None
    rivals = [each for each in state.jobs.values() if each.station in names and each is not job]

    def criteria(name: str) -> Criteria:
        walk = plant.walk(worker, state.workers[worker].place, name)
        ahead = _minutes_ahead(
            plant, state, [each for each in rivals if each.station == name], walk
        )
        return {
            "walk": walk,
            "wait": max(ahead - walk, 0.0),
            "work": plant.duration(job.step_key, name, worker=worker),
            "walk_on": onward_minutes(plant, job.product, job.step, name),
        }

    return {name: criteria(name) for name in names}


class Quota:
    """Quotas steer and never stop: whoever can make an open order gets a piece."""

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        orders = offers(plant, state, worker)
        if isinstance(orders, Choice):
            return orders
        options = order_criteria(plant, state, worker, orders)
        best = first_best({product: sum(parts.values()) for product, parts in options.items()})
        if options[best]["priority"] > min(parts["priority"] for parts in options.values()):
            summary = "the highest priority"
        elif "quota" in options[best]:
            summary = "the most urgent of your quotas"
        else:
            summary = "beyond your quotas"
        return Choice(orders[best].id, lambda: explain("quota", summary, best, options, low=False))

    def next_station(self, plant: Plant, state: State, job: PieceJob) -> Choice:
        stations = usable_stations(plant, state, job)
        if len(stations) == 1:
            return only_choice("quota", "the only station that can take it", stations[0])
        options = station_criteria(plant, state, job, stations)
        best = first_best({name: -sum(parts.values()) for name, parts in options.items()})
        summary = "the earliest expected finish, counting those on their way"
        return Choice(best, lambda: explain("quota", summary, best, options, low=True))
