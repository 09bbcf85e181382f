"""What has changed since the plan in force: in the plan, and in what it was made for."""

import zlib
from collections import Counter

import msgspec

from planners.carried.shifts.mpp import released_in
from twin.floor.shifts import crew, horizon
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.plan import Plan


def moved_pieces(state: State, plan: Plan) -> int:
    """How many pieces leave a shift of the plan in force, and turn up in another of `plan`."""
    lost: Counter[str] = Counter()
    gained: Counter[str] = Counter()
    for shift_id, planned in plan.shifts.items():
        in_force = state.plan.shifts.get(shift_id, {})
        released = released_in(state, shift_id)
        for product in planned.keys() | in_force.keys():
            # What the floor has released beyond its plan was not moved by the new one.
            before = max(in_force.get(product, 0), released.get(product, 0))
            change = planned.get(product, 0) - before
            if change > 0:
                gained[product] += change
            else:
                lost[product] -= change
    return sum(min(count, gained[product]) for product, count in lost.items())


def basis(plant: Plant, state: State) -> int:
    """A checksum of the orders, crews and stops that a plan is made for.

    It stays the same while the floor only works, also when a shift ends. It is stored with each
    plan, so what goes into it, and in which shape, must not change.
    """
    shifts = horizon(plant, state)
    orders = [
        (name, order.terms, order.status, order.scrapped) for name, order in state.orders.items()
    ]
    absences = [
        (name, worker.absences) for name, worker in state.workers.items() if worker.absences
    ]
    stops = [
        (name, station.outage, station.downtime)
        for name, station in state.stations.items()
        if station.outage or station.downtime
    ]
    differences = (_crew_differences(plant, state, shift) for shift in shifts)
    unusual_crews = [names for names in differences if names]
    calendar = (shifts[-1:], state.overtime, plant.roster)
    parts: tuple[object, ...] = (orders, absences, stops, unusual_crews, calendar)
    if plant.roster_days or plant.station_shifts:
        parts += (list(plant.roster_days.items()), plant.station_shifts)
    return zlib.crc32(msgspec.msgpack.encode(parts))


def _crew_differences(plant: Plant, state: State, shift: Shift) -> list[str]:
    """Who is in the shift's crew and not on its roster, or the other way round."""
    return sorted(set(crew(plant, state, shift)) ^ set(plant.rostered(shift)))
