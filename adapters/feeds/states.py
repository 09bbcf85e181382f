"""What the states and operation modes of the machine standards mean for a station."""

from collections.abc import Iterable, Mapping

from adapters.connections import Signals
from twin.plant.signals import StationState

StateMap = Mapping[str, StationState]
"""A station's state for each raw value, where the value is written as `as_key` writes it."""


def as_key(value: object) -> str:
    """Return one spelling for 6, 6.0 and "6", and for "Out of service" and "OutOfService"."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "".join(str(value).casefold().split())


def _state_map(meanings: Mapping[Iterable[object], StationState]) -> StateMap:
    """Return the map for states that each have several spellings."""
    return {
        as_key(spelling): state for spellings, state in meanings.items() for spelling in spellings
    }


OWN_WORDS: StateMap = {"idle": "idle", "busy": "busy", "setup": "setup", "down": "down"}

PACKML = _state_map(
    {
        (1, "Clearing"): "down",
        (2, "Stopped"): "down",
        (3, "Starting"): "busy",
        (4, "Idle"): "idle",
        (5, "Suspended"): "idle",  # It waits for something outside, such as parts.
        (6, "Execute"): "busy",
        (7, "Stopping"): "down",
        (8, "Aborting"): "down",
        (9, "Aborted"): "down",
        (10, "Holding"): "down",
        (11, "Held"): "down",  # It waits for someone to intervene.
        (12, "Unholding"): "busy",
        (13, "Suspending"): "busy",
        (14, "Unsuspending"): "busy",
        (15, "Resetting"): "idle",
        (16, "Completing"): "busy",
        (17, "Complete"): "idle",
        (18, "Running"): "busy",  # A parent state, which only PackML for OPC UA has.
    }
)
"""The states of PackML, by number and name."""

MACHINERY = _state_map(
    {
        (0, "i=5005", "NotAvailable"): "down",
        (1, "i=5004", "OutOfService"): "down",
        (2, "i=5007", "NotExecuting"): "idle",
        (3, "i=5006", "Executing"): "busy",
    }
)
"""The MachineryItemState of OPC 40001-1, by number, node id and name."""

MODES = _state_map({(1, "Maintenance"): "down", (2, "Setup"): "setup"})
"""The operation modes of OPC 40001-1 that say more than the state does."""

_BY_NAME = {None: OWN_WORDS, "packml": PACKML, "machinery": MACHINERY}


def state_map_of(signals: Signals) -> StateMap:
    """Return the map that a station's `states` names or spells out."""
    if isinstance(signals.states, dict):
        return {as_key(value): state for value, state in signals.states.items()}
    return _BY_NAME[signals.states]
