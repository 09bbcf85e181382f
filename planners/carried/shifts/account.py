"""What a plan has moved, and why it leaves pieces out."""

import zlib

import msgspec

from planners.carried.shifts.mpp import released_in
from twin.floor.shifts import crew, horizon
from twin.floor.stations import expected_up, planned_stops
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.state.model import Order, State
from twin.state.plan import Plan
from twin.times import merged, work_between


def moved_pieces(state: State, plan: Plan) -> int:
    """Pieces that leave a shift of the plan in force and turn up in another."""
    lost: dict[str, int] = {}
    gained: dict[str, int] = {}
    for key, planned in plan.shifts.items():
        before, released = state.plan.shifts.get(key, {}), released_in(state, key)
        for product in planned.keys() | before.keys():
            change = planned.get(product, 0) - max(before.get(product, 0), released.get(product, 0))
            side = gained if change > 0 else lost
            side[product] = side.get(product, 0) + abs(change)
    return sum(min(count, gained.get(product, 0)) for product, count in lost.items())


def basis(plant: Plant, state: State) -> int:
    """A checksum that stays the same while the floor only works, and a shift ends."""
    shifts = horizon(plant, state)
    facts = (
        [(name, order.terms, order.status, order.scrapped) for name, order in state.orders.items()],
        [(name, worker.absences) for name, worker in state.workers.items() if worker.absences],
        [(n, s.outage, s.downtime) for n, s in state.stations.items() if s.outage or s.downtime],
        [
            sorted(odd)
            for s in shifts
            if (odd := {*crew(plant, state, s)} ^ {*plant.roster.get(s.name, ())})
        ],
        (shifts[-1:], state.overtime, plant.roster),
    )
    return zlib.crc32(msgspec.msgpack.encode(facts))


def unplanned(plant: Plant, state: State, outcome: Outcome) -> dict[str, tuple[int, str]]:
    """For each order that the twin did not complete, the pieces missing and the likely cause."""
    return {
        name: (left, _cause(plant, state, state.orders[name], outcome))
        for name, left in outcome.left.items()
    }


def _cause(plant: Plant, state: State, order: Order, outcome: Outcome) -> str:
    product, shifts = order.terms.product, horizon(plant, state)
    if order.status == "held":
        return "the order is on hold"
    if not shifts:
        return "no shift is left in the shifts table"
    shifts = [shift for shift in shifts if shift.end > (order.terms.release or 0.0)]
    if not shifts:
        return "it is released after the last planned shift"
    able = {w for shift in shifts for w in crew(plant, state, shift) if plant.skill(w, product) > 0}
    if not able:
        return f"nobody in the planned shifts is qualified for {product}"
    for step in plant.routings[product]:
        if all(_is_mostly_down(plant, state, name, shifts) for name in step.stations):
            return f"station {next(iter(step.stations))} is down for most of the planned shifts"
    stations = [name for step in plant.routings[product] for name in step.stations]
    busiest = max(stations, key=outcome.utilisation.__getitem__)
    if outcome.utilisation[busiest] >= 80:
        return f"station {busiest} is full ({outcome.utilisation[busiest]:.0f} % busy)"
    return f"the {len(able)} workers qualified for {product} have no time left for it"


def _is_mostly_down(plant: Plant, state: State, station: str, shifts: list[Shift]) -> bool:
    outage = (state.now, expected_up(plant, state, station))
    stops = merged([*planned_stops(plant, state, station), outage])
    spans = [(max(shift.start, state.now), shift.end) for shift in shifts]
    whole = sum(end - start for start, end in spans)
    return sum(work_between(*span, stops) for span in spans) < whole / 2
