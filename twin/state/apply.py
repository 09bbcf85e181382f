"""`apply`, the only thing that changes a state: live, in recovery and in simulation."""

from twin.state import events as ev
from twin.state.effects import (  # noqa: F401 (they fill EFFECTS)
    clock,
    corrections,
    lots,
    orders,
    pieces,
    shifts,
    stations,
    tables,
)
from twin.state.effects.records import EFFECTS
from twin.state.model import State

EVENT_TYPES = tuple(EFFECTS)


def apply(state: State, event: ev.Event) -> None:
    if event.at > state.now:
        state.now = event.at
    EFFECTS[type(event)](state, event)
