"""The orders that a roster cannot staff, and why."""

from planners.queued.formulation.model import Formulation, formulate
from twin.floor.shifts import crew, horizon
from twin.flows.queued.tending import may_tend, tending_groups
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule


def _coming_crews(plant: Plant, state: State) -> list[set[str]]:
    return [set(crew(plant, state, shift)) for shift in horizon(plant, state)]


def unstaffable_orders(plant: Plant, state: State) -> dict[str, str]:
    """The open orders that nobody in the coming shifts could work on, each with the reason."""
    crews = _coming_crews(plant, state)
    coming = set[str]().union(*crews)
    groups = tending_groups(plant)
    in_cells: set[str] = set()  # A team may tend a cell whatever its members' skills.
    if any(workers.issuperset(team) for team in groups.teams for workers in crews):
        in_cells = {station for cell in groups.cells for station in cell}

    def lacks_a_worker(product: str) -> bool:
        if all(in_cells & step.stations for step in plant.routings[product]):
            return False
        return not any(may_tend(plant, name, product, setup=False) for name in coming)

    reasons = {}
    for order in state.orders.values():
        if order.status != "open" or order.complete:
            continue
        product = order.terms.product
        if not coming:
            reasons[order.id] = "no shift with workers is left in the roster"
        elif lacks_a_worker(product):
            reasons[order.id] = f"nobody in the coming shifts is qualified for {product}"
    return reasons


def formulate_staffable(
    plant: Plant, state: State, hurry: bool = False
) -> tuple[Formulation, dict[str, str]]:
    """As `formulate`, without the orders that nobody can staff. Gives those with their reasons."""
    left_out = unstaffable_orders(plant, state) if plant.crewed else {}
    staffable = state.copy()
    for name in left_out:
        staffable.orders[name].status = "held"
    return formulate(plant, staffable, hurry), left_out


def unfinished_orders(formulation: Formulation, schedule: Schedule) -> dict[str, str]:
    """The orders of which a staffed schedule lacks sublots, each with the reason."""
    plant = formulation.plant
    placed = {operation.job for operation in schedule.operations}
    missing = {job.lot.order: job.lot.product for job in formulation.jobs if job.id not in placed}
    if not missing:
        return {}
    coming = set[str]().union(*_coming_crews(plant, formulation.state))

    def reason(product: str) -> str:
        if plant.setups and not any(may_tend(plant, name, product, setup=True) for name in coming):
            return f"nobody in the coming shifts may set up for {product}"
        return "the roster ends before it is done, or before work that stands ahead of it"

    return {order: reason(product) for order, product in missing.items()}
