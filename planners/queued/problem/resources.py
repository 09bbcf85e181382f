"""A resource of the scheduling problem."""

from dataclasses import dataclass

from planners.compute.records import Index

UNLIMITED = 2**31 - 1
"""The capacity of a subcontractor."""


@dataclass(slots=True)
class Resource:
    """A station. Its calendar and its setup times are ranges in the problem's arrays."""

    capacity: Index
    """How many tasks it can run at once."""
    busy_for: float
    """The minutes of work that it has before its first task, such as a setup under way."""
    family: Index
    """What it is set up for now."""
    first_pause: Index
    end_pause: Index
    is_unattended: bool
    """Whether it runs with nobody there, in a problem that has a workforce."""
    first_staffed_pause: Index
    """If so, where the calendar begins in which it can be set up, and a step can be started."""
    family_count: Index
    has_square: bool
    """Whether its setups are a square of minutes. Otherwise they are a list of rules."""
    first_setup: Index
    """With `end_setup`, its range among the squares, or among the rules."""
    end_setup: Index
