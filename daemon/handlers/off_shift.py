"""Work that goes on outside the shifts: at unattended machines, and at subcontractors."""

from twin.plant.model import Plant
from twin.state.model import State


def work_goes_on(plant: Plant, state: State) -> bool:
    """Whether such work is under way, or may have ended since the plan in force was made."""
    if not plant.unattended and not plant.outside:
        return False
    return (
        any(state.station(name).working for name in plant.unattended)
        or any(state.station(name).away for name in plant.outside)
        or any(piece.phase == "away" for piece in state.jobs.values())
        or any(order.changed >= state.plan.made for order in state.orders.values())
    )
