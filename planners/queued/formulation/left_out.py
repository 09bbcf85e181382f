"""The orders that a roster cannot staff, and why."""

import itertools
from collections.abc import Iterable, Iterator

from planners.queued.formulation.model import Formulation, formulate
from twin.floor.shifts import crew, horizon
from twin.flows.queued import lots
from twin.flows.queued.staffable import can_be_staffed
from twin.flows.queued.tending import may_tend, tending_groups
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.state.model import Order, State, lot_key
from twin.state.schedule import Schedule
from twin.state.sublots import SublotJob


def _coming_crews(plant: Plant, state: State) -> list[set[str]]:
    return [set(crew(plant, state, shift)) for shift in horizon(plant, state)]


def unstaffable_orders(plant: Plant, state: State) -> dict[str, str]:
    """The open orders that nobody in the coming shifts could work on, each with the reason."""
    crews = _coming_crews(plant, state)
    coming = set[str]().union(*crews)
    distinct_crews = set(map(frozenset, crews))
    groups = tending_groups(plant)
    in_cells: set[str] = set()  # A team may tend a cell whatever its members' skills.
    if any(workers.issuperset(team) for team in groups.teams for workers in crews):
        in_cells = {station for cell in groups.cells for station in cell}

    def shortage(order: Order) -> str | None:
        """What the coming crews lack for the first step that they cannot do."""
        product = order.terms.product
        for step in _steps_left(plant, state, order):
            if in_cells & step.stations:
                continue
            posts = itertools.product(step.stations, distinct_crews)
            if any(can_be_staffed(plant, step.key, *post) for post in posts):
                continue
            if any(plant.skill(name, product, at) for name in coming for at in step.stations):
                return f"no coming shift has enough qualified workers for step {step.number}"
            where = f" at {' or '.join(step.stations)}" if plant.station_skills else ""
            return f"nobody in the coming shifts is qualified for {product}{where}"
        return None

    reasons = {}
    for order in state.orders.values():
        if order.status != "open" or order.complete:
            continue
        if not coming:
            reasons[order.id] = "no shift with workers is left in the roster"
        elif reason := shortage(order):
            reasons[order.id] = reason
    return reasons


def _steps_left(plant: Plant, state: State, order: Order) -> Iterator[Step]:
    """The steps that some of the order's pieces have yet to pass."""
    keys = (lot_key(order.id, serial) for serial in range(order.serial))
    begun = [state.lots[key] for key in keys if key in state.lots]
    has_next_lot = lots.pieces_to_release(plant, state, order) > 0
    for step in plant.routing(order.terms.product, order.id):
        sublots = (sublot for lot in begun for sublot in lot.steps[step.position - 1])
        if has_next_lot or any(sublot.left for sublot in sublots):
            yield step


def formulate_staffable(
    plant: Plant, state: State, hurry: bool = False
) -> tuple[Formulation, dict[str, str]]:
    """As `formulate`, without the orders that nobody can staff. Gives those with their reasons."""
    left_out = unstaffable_orders(plant, state) if plant.crewed else {}
    return without_orders(plant, state, left_out, hurry), left_out


def without_orders(
    plant: Plant, state: State, orders: Iterable[str], hurry: bool = False
) -> Formulation:
    """As `formulate`, as if these orders were on hold."""
    state = state.copy()
    for name in orders:
        state.orders[name].status = "held"
    return formulate(plant, state, hurry)


def unfinished_orders(formulation: Formulation, schedule: Schedule) -> dict[str, str]:
    """The orders of which a staffed schedule lacks sublots, each with the reason."""
    plant = formulation.plant
    placed = {operation.job for operation in schedule.operations}
    missing: dict[str, list[SublotJob]] = {}
    for job in formulation.jobs:
        if job.id not in placed:
            missing.setdefault(job.lot.order, []).append(job)
    if not missing:
        return {}
    coming = set[str]().union(*_coming_crews(plant, formulation.state))

    def lacks_a_setter(job: SublotJob) -> bool:
        step = plant.step(*job.step_key)
        if not plant.setups and not step.table_setup:
            return False
        posts = itertools.product(coming, step.stations)
        return not any(may_tend(plant, name, job.lot.product, at, True) for name, at in posts)

    def reason(jobs: list[SublotJob]) -> str:
        if plant.crewed and any(map(lacks_a_setter, jobs)):
            return f"nobody in the coming shifts may set up for {jobs[0].lot.product}"
        hours = "the roster ends" if plant.crewed else "the shifts of a station end"
        return f"{hours} before it is done, or before work that stands ahead of it"

    return {order: reason(jobs) for order, jobs in missing.items()}
