"""Enters the rows of the progress table for one order, as pieces that are under way."""

from collections.abc import Iterator

from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.model import Order, State


def enter_progress(plant: Plant, state: State, order: Order, at: float) -> Iterator[ev.Event]:
    """A carried plant does not take the table yet."""
    return iter(())
