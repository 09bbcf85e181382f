"""What all events have in common."""

from msgspec import Struct


class Event(Struct, frozen=True, tag=True, omit_defaults=True, gc=False):
    """A fact about the floor. The journal stores it under the name of its class."""

    at: float
    """When it happened. A late report can make this earlier than the state's `now`."""
