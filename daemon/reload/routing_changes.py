"""Compares a product's new routing with the one that its work on the floor was begun under."""

from collections.abc import Callable, Mapping, Sequence

from twin.plant.model import Plant

Step = Mapping[str, float]
"""A step as the state stores it: the table's minutes on each station that can do it."""
Routing = Sequence[Step]


def routing_of(plant: Plant, product: str) -> Routing:
    """A product's routing in the form of `State.routings`. Empty if the plant has none for it."""
    return [step.table_minutes for step in plant.routings.get(product, ())]


def _is_unchanged(old: Step, new: Step) -> bool:
    return old == new


def _shares_a_station(old: Step, new: Step) -> bool:
    return not old.keys().isdisjoint(new)


def match_steps(old: Routing, new: Routing) -> list[int | None]:
    """For each new step, the index of the old step that it is; None for one that is new.

    Steps have no names, so they are known by their stations. They are paired in several passes,
    from the strongest evidence to the weakest. While the number of steps stays, a step is first
    looked for in its own place. Once it changes, an unchanged step anywhere is better evidence.
    """
    in_place = [(index, index) for index in range(min(len(old), len(new)))]
    anywhere = [(before, after) for after in range(len(new)) for before in range(len(old))]
    matches: list[int | None] = [None] * len(new)

    def pair_up(is_same: Callable[[Step, Step], bool], pairs: list[tuple[int, int]]) -> None:
        for before, after in pairs:
            both_are_free = matches[after] is None and before not in matches
            if both_are_free and is_same(old[before], new[after]):
                matches[after] = before

    if len(old) == len(new):
        pair_up(_shares_a_station, in_place)
        pair_up(_is_unchanged, anywhere)
    else:
        pair_up(_is_unchanged, in_place)
        pair_up(_is_unchanged, anywhere)
        pair_up(_shares_a_station, in_place)
    pair_up(_shares_a_station, anywhere)
    return matches


def skips_or_repeats(old: Routing, new: Routing, passed: int) -> bool:
    """Whether pieces that are through the first `passed` steps would now skip or repeat one."""
    for index, old_index in enumerate(match_steps(old, new)):
        counts_as_passed = index < passed
        if old_index is not None:
            was_passed = old_index < passed
            if was_passed != counts_as_passed:
                return True
        # Among as many steps as before, one without a match is the old one on other stations.
        elif counts_as_passed and len(old) != len(new):
            return True
    return False


def is_rearranged(old: Routing, new: Routing) -> bool:
    """Whether a step has come, gone or moved. Other minutes or stations for a step do not count."""
    if len(old) != len(new):
        return True
    matches = match_steps(old, new)
    return any(old_index not in (None, index) for index, old_index in enumerate(matches))


def in_words(routing: Routing) -> str:
    """A routing by its stations, such as `A > B1/B2`."""
    return " > ".join("/".join(step) for step in routing)
