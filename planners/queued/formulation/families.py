"""The families of a station: the things that it can be set up for, and the setups among them.

Each step is a family of its own, since a change to any other may take a setup. A step with
`setup_minutes` is a family for each order.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planners.compute.records import Array, dtype_of, zeros_of
from planners.queued.problem.setups import Rule, SetupTable
from twin.plant.model import Plant
from twin.plant.routings import StepKey
from twin.plant.setups import NO_SETUP, PairRules, SetupRule, Setups

_NOTHING: StepKey = ("", 0, "")
"""Stands for the setup of a station that has run nothing yet."""


class Families(NamedTuple):
    """Family 0 needs no setup, and is for all that has no number here."""

    numbers: Mapping[StepKey, int]
    """By the step of an order."""
    present: int
    """The family that the station is set up for now."""
    table: SetupTable


class _Known(NamedTuple):
    """A station's setups among the keys that `Plant.setup_key` gives."""

    numbers: dict[StepKey, int]
    own: dict[StepKey, float]
    table: SetupTable


_NO_FAMILIES = Families({}, 0, SetupTable.without_setups())


@lru_cache(maxsize=2)
def _known_by_station(setups: Setups) -> dict[str, _Known]:
    """What has been worked out for a setups table. It serves replan after replan."""
    return {}


def families_at(
    plant: Plant, station: str, present: StepKey | None, steps: list[StepKey]
) -> Families:
    """The families of a station that is set up for `present`, and may get these steps."""
    if station in plant.outside or not (plant.setups or plant.has_own_setups):
        return _NO_FAMILIES
    keys = {step: plant.setup_key(station, step) for step in dict.fromkeys(steps)}
    own = {key: plant.step(*key).learned_setup[station] for key in keys.values() if key[2]}
    if not plant.setups and not own:
        return _NO_FAMILIES
    if present is None and own:
        present = _NOTHING
    wanted = dict.fromkeys([present, *keys.values()] if present else keys.values())

    known = _known_by_station(plant.setups).get(station)
    if (
        known is None
        or not wanted.keys() <= known.numbers.keys()
        or own.items() - known.own.items()
    ):
        numbers = {key: number for number, key in enumerate(wanted, 1)}
        known = _Known(numbers, own, _setup_table(plant, station, list(wanted), own))
        _known_by_station(plant.setups)[station] = known
    return Families(
        numbers={step: known.numbers[key] for step, key in keys.items()},
        present=known.numbers[present] if present else 0,
        table=known.table,
    )


def _setup_table(
    plant: Plant, station: str, keys: list[StepKey], own: Mapping[StepKey, float]
) -> SetupTable:
    """The setups among families 1 to the number of `keys`."""
    own_by_place = {place: own[key] for place, key in enumerate(keys) if key in own}
    rules = plant.setups.rules(station, [key[:2] for key in keys], own_by_place)
    pairs = rules.pairs
    if keys and keys[0] == _NOTHING:
        # Before its first job, a station needs a step's own setup, and no row of the table applies.
        places = list(range(len(keys)))
        minutes = [own_by_place.get(place, 0.0) for place in places]
        pairs = [PairRules(pairs[0].rank + 1, [0] * len(keys), places, minutes), *pairs]
    return SetupTable(
        leaving=_rule_array([NO_SETUP, *rules.leaving]),
        entering=_rule_array([NO_SETUP, *rules.entering]),
        pairs=_pair_array(pairs, family_count=len(keys) + 1),
    )


def _pair_array(by_falling_rank: list[PairRules], family_count: int) -> Array:
    """The rule of highest rank for each pair of two different families, sorted by pair."""
    parts = [zeros_of(Rule, 0)]
    for rules in by_falling_rank:
        before = 1 + np.array(rules.before, int)
        after = 1 + np.array(rules.after, int)
        part = zeros_of(Rule, len(rules.minutes))
        part["rank"] = rules.rank
        part["minutes"] = rules.minutes
        part["pair"] = before * family_count + after
        parts.append(part[before != after])
    pairs = np.concatenate(parts, dtype=dtype_of(Rule))
    _, first_of_each = np.unique(pairs["pair"], return_index=True)
    return pairs[first_of_each]


def _rule_array(rules: list[SetupRule]) -> Array:
    array = zeros_of(Rule, len(rules))
    array["rank"] = [rule.rank for rule in rules]
    array["minutes"] = [rule.minutes for rule in rules]
    return array
