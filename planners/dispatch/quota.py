"""Jobs by the worker's quotas from CP repair, and stations by the earliest expected finish."""

from planners.dispatch.offers import offers, usable_stations
from planners.dispatch.published import first_best
from twin.carried.moves import expected_minutes
from twin.decisions import Choice, Criteria, explain, plainly
from twin.plant import Plant
from twin.state import Job, Order, State
from twin.times import NEVER

# Each of these outweighs everything after it.
IN_QUOTA, PRIORITY, DUE, SPARE = 100.0, 4.0, 2.0, 0.5
PRIORITY_LEVELS = 20


def priority_levels(state: State) -> dict[int, int]:
    """0 for the lowest priority in use, 1 for the next, and so on; the highest are told apart."""
    used = sorted({order.terms.priority for order in state.orders.values()})
    dropped = max(len(used) - PRIORITY_LEVELS, 0)
    return {priority: max(index - dropped, 0) for index, priority in enumerate(used)}


def order_criteria(
    plant: Plant, state: State, worker: str, orders: dict[str, Order]
) -> dict[str, Criteria]:
    """A worker keeps level on all their quotas, and past them makes what they are quickest at."""
    shift, levels = state.workers[worker].shift, priority_levels(state)
    key, end = (shift.id, shift.end) if shift else ("", 0.0)
    quotas = state.plan.quotas.get(key, {}).get(worker, {})
    released = state.tallies[key].by_worker.get(worker, {}) if key in state.tallies else {}

    def criteria(product: str, order: Order) -> Criteria:
        urgency = {
            "priority": PRIORITY * levels[order.terms.priority],
            "due": DUE * (order.rank[1] <= end),
        }
        left = quotas.get(product, 0) - released.get(product, 0)
        if left > 0:
            return {"quota": IN_QUOTA, **urgency, "quota_left": (left - 0.5) / quotas[product]}
        minutes = max(plant.piece_minutes(worker, product), 0.01)
        return {**urgency, "speed": SPARE * plant.standard_minutes[product] / minutes}

    return {product: criteria(product, order) for product, order in orders.items()}


def onward_minutes(plant: Plant, product: str, step: int, station: str) -> float:
    """The usual walk from a step's station to wherever the piece goes next."""
    steps = plant.routings[product]
    places = list(steps[step].minutes) if step < len(steps) else [plant.output or plant.input]
    return sum(plant.walk(None, station, place) for place in places) / len(places)


def _minutes_ahead(plant: Plant, state: State, rivals: list[Job], arrival: float) -> float:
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


def station_criteria(plant: Plant, state: State, job: Job, names: list[str]) -> dict[str, Criteria]:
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
            "work": plant.step_minutes(worker, job.product, job.step, name),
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
        summary = (
            "the most urgent of your quotas" if "quota" in options[best] else "beyond your quotas"
        )
        return Choice(orders[best].id, lambda: explain("quota", summary, best, options, low=False))

    def next_station(self, plant: Plant, state: State, job: Job) -> Choice:
        stations = usable_stations(plant, state, job)
        if len(stations) == 1:
            return plainly("quota", "the only station that can take it", stations[0])
        options = station_criteria(plant, state, job, stations)
        best = first_best({name: -sum(parts.values()) for name, parts in options.items()})
        summary = "the earliest expected finish, counting those on their way"
        return Choice(best, lambda: explain("quota", summary, best, options, low=True))
