"""The state with which a plant begins."""

from twin.floor.orders import terms_of
from twin.flows.lookup import flow_of
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State


def initial_state(plant: Plant, start: float) -> State:
    """The state at `start`, with the orders table and the progress table entered."""
    state = State(now=start)
    for row in plant.orders:
        apply(state, ev.OrderSet(start, row.order, terms_of(row), listed=True))
    for name in plant.progress:
        if order := state.orders.get(name):
            for event in flow_of(plant).enter_progress(plant, state, order, start):
                apply(state, event)
    return state
