"""`apply`, the only thing that changes a state: live, in recovery and in simulation.

It never sees the plant, never decides anything and never refuses an event. So replaying a journal
gives the same state, whatever the tables say by then.

The events of `event_types/X.py` have their effects in `effects/X.py`, each in a function that is
named after its event.
"""

from twin.state import events as ev
from twin.state.effects import (  # noqa: F401 (importing them fills EFFECTS)
    clock,
    corrections,
    lots,
    orders,
    pieces,
    shifts,
    splits,
    stations,
    supervision,
    tables,
)
from twin.state.effects.common import EFFECTS
from twin.state.model import State

EVENT_TYPES = tuple(EFFECTS)
"""Every class of event that a journal can hold."""


def apply(state: State, event: ev.Event) -> None:
    """Change the state by one event. Its time moves forward to the event's, but never back."""
    if event.at > state.now:
        state.now = event.at
    EFFECTS[type(event)](state, event)
