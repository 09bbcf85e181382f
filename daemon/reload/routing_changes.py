"""Compares an order's new routing with the one that its work on the floor was begun under."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from twin.plant.model import Plant
from twin.plant.routings import own_routing_name
from twin.state.model import State

Step = Mapping[str, float]
"""A step as the state stores it: the table's minutes on each station that can do it."""


class Routing(NamedTuple):
    """The steps of a routing, and their numbers."""

    steps: Sequence[Step]
    numbers: Sequence[int]

    @property
    def counts_from_one(self) -> bool:
        """Whether its numbers are 1, 2, 3, which tell a step's place and not which step it is."""
        return all(number == place for place, number in enumerate(self.numbers, 1))


def new_routing(plant: Plant, product: str, order: str) -> Routing:
    """The routing that the tables give an order. It has no steps if they have none for it."""
    steps = plant.routing(product, order)
    return Routing([step.table_minutes for step in steps], [step.number for step in steps])


def old_routing(state: State, product: str, order: str) -> Routing | None:
    """The routing that an order had when the tables were last read. Format 1 stored none."""
    own = own_routing_name(product, order)
    name = own if state.routings.get(own) else product
    steps = state.routings.get(name)
    if steps is None:
        return None
    return Routing(steps, state.step_numbers.get(name) or list(range(1, len(steps) + 1)))


def _is_unchanged(old: Step, new: Step) -> bool:
    return old == new


def _shares_a_station(old: Step, new: Step) -> bool:
    return not old.keys().isdisjoint(new)


def _is_any(old: Step, new: Step) -> bool:
    return True


def _are_numbered(old: Routing, new: Routing) -> bool:
    return not (old.counts_from_one and new.counts_from_one)


def match_steps(old: Routing, new: Routing) -> list[int | None]:
    """For each new step, the index of the old step that it is; None for one that is new.

    Steps are paired in several passes, from the strongest evidence to the weakest. Numbers such as
    10, 20, 30 say which step is which, unless the stations show that the steps were renumbered.

    Steps that count 1, 2, 3 are known by their stations alone. While there are as many as before,
    a step is first looked for in its own place. Otherwise an unchanged step anywhere is better
    evidence.
    """
    anywhere = [
        (before, after) for after in range(len(new.steps)) for before in range(len(old.steps))
    ]
    same_number = [pair for pair in anywhere if old.numbers[pair[0]] == new.numbers[pair[1]]]
    matches: list[int | None] = [None] * len(new.steps)

    def pair_up(is_same: Callable[[Step, Step], bool], pairs: list[tuple[int, int]]) -> None:
        for before, after in pairs:
            both_are_free = matches[after] is None and before not in matches
            if both_are_free and is_same(old.steps[before], new.steps[after]):
                matches[after] = before

    if _are_numbered(old, new):
        pair_up(_shares_a_station, same_number)
        pair_up(_is_unchanged, anywhere)
        pair_up(_is_any, same_number)
    elif len(old.steps) == len(new.steps):
        pair_up(_shares_a_station, same_number)
        pair_up(_is_unchanged, anywhere)
    else:
        pair_up(_is_unchanged, same_number)
        pair_up(_is_unchanged, anywhere)
        pair_up(_shares_a_station, same_number)
    pair_up(_shares_a_station, anywhere)
    return matches


def skips_or_repeats(old: Routing, new: Routing, before: int) -> bool:
    """Whether pieces that are through the steps below `before` would skip or repeat one."""
    # Among as many steps 1, 2, 3 as before, one without a match is the old one on other stations.
    unmatched_are_new = _are_numbered(old, new) or len(old.steps) != len(new.steps)
    for number, old_index in zip(new.numbers, match_steps(old, new), strict=True):
        counts_as_passed = number < before
        if old_index is not None:
            was_passed = old.numbers[old_index] < before
            if was_passed != counts_as_passed:
                return True
        elif counts_as_passed and unmatched_are_new:
            return True
    return False


def is_rearranged(old: Routing, new: Routing) -> bool:
    """Whether a step has come, gone or moved. Other minutes, stations or numbers do not count."""
    if len(old.steps) != len(new.steps):
        return True
    matches = match_steps(old, new)
    if None in matches and _are_numbered(old, new):
        return True
    return any(old_index not in (None, index) for index, old_index in enumerate(matches))


def in_words(routing: Routing) -> str:
    """A routing by its stations, such as `A > B1/B2`."""
    return " > ".join("/".join(step) for step in routing.steps)
