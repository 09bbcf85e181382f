"""Sequence-dependent setup times, in memory that grows with the tasks and not with their square.

The tasks that a resource can run fall into families, and a change of family takes a setup. Family 0
needs none, neither before nor after it.

A setups table mostly has short rules, such as "30 minutes to change to this product". So a
resource's setups are a list of rules, each with a rank:

    one for leaving each family | one for entering each family | pairs of families, in order

Of the two or three rules that fit a change, the highest in rank holds. A search asks for millions
of setups, so the rules are written out as a square of minutes wherever that is small.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planners.compute.compiled import shared, shared_apart, signed
from planners.compute.records import Array, dtype_of, zeros_of
from planners.queued.problem.resources import Resource
from twin.times import NEVER

LARGEST_SQUARE = 512
"""Up to so many families, a square is written out however few the rules are."""
CELLS_FOR_A_RULE = 4
"""A larger square is written out if it has no more cells than this for each rule."""


@dataclass(slots=True)
class Rule:
    """The minutes of some changes of family."""

    minutes: float
    rank: int
    pair: int
    """For a pair: the family before × the number of families + the family after."""


class SetupTable:
    """The setups of one resource. Each argument is an array of `Rule`; `pairs` is sorted."""

    def __init__(self, leaving: Array, entering: Array, pairs: Array) -> None:
        self.leaving = leaving
        self.entering = entering
        self.pairs = pairs
        self.family_count = len(leaving)

    @classmethod
    def without_setups(cls) -> "SetupTable":
        return cls(zeros_of(Rule, 1), zeros_of(Rule, 1), zeros_of(Rule, 0))

    @property
    def has_square(self) -> bool:
        count = self.family_count
        return count <= LARGEST_SQUARE or count**2 <= CELLS_FOR_A_RULE * len(self.pairs)

    @cached_property
    def _pair_minutes(self) -> tuple[Array, Array, Array]:
        """For each pair: the family before, the family after, and the minutes that hold."""
        before, after = np.divmod(self.pairs["pair"], self.family_count)
        plain = _higher(self.leaving[before], self.entering[after])
        return before, after, _higher(self.pairs, plain)["minutes"]

    @cached_property
    def square(self) -> Array:
        """The minutes from each family (row) to each other (column)."""
        square: Array = _higher(self.leaving[:, None], self.entering[None, :])["minutes"].copy()
        before, after, minutes = self._pair_minutes
        square[before, after] = minutes
        np.fill_diagonal(square, 0.0)
        square[0, :] = 0.0
        square[:, 0] = 0.0
        return square

    def cheapest_into(self) -> Array:
        """For each family, the shortest setup from another one that is not 0; NEVER if none is."""
        before, after, minutes = self._pair_minutes
        cheapest = np.full(self.family_count, NEVER)
        np.minimum.at(cheapest, after, minutes)

        by_target = np.argsort(after, kind="stable")
        starts = np.searchsorted(after[by_target], np.arange(self.family_count + 1))
        origins = self._origins_by_rank()
        for family in range(1, self.family_count):
            paired = before[by_target[starts[family] : starts[family + 1]]]
            if len(paired) == self.family_count - 2:
                continue  # Every change into it is a pair.
            excluded = {family, *paired.tolist()}
            entering = self.entering[family]
            overruling, overruled = origins[entering["rank"]]
            origin = next((each for each in overruling if each not in excluded), None)
            if origin is not None:
                cheapest[family] = min(cheapest[family], self.leaving["minutes"][origin])
            if any(each not in excluded for each in overruled):
                cheapest[family] = min(cheapest[family], entering["minutes"])
        return cheapest

    def _origins_by_rank(self) -> dict[int, tuple[list[int], list[int]]]:
        """For each rank of an entering rule: the families whose leaving rule is higher, the
        cheapest first, and the other families."""
        families = 1 + np.argsort(self.leaving["minutes"][1:], kind="stable")
        origins = {}
        for rank in np.unique(self.entering["rank"]).tolist():
            is_higher = self.leaving["rank"][families] > rank
            origins[rank] = families[is_higher].tolist(), families[~is_higher].tolist()
        return origins


def _higher(first: Array, second: Array) -> Array:
    return np.where(first["rank"] > second["rank"], first, second)


class SetupTimes(NamedTuple):
    """The setups of all resources. Compiled code gets the two arrays."""

    tables: Sequence[SetupTable]
    squares: Array
    rules: Array
    exist: bool
    """Whether any setup takes time."""

    def all_minutes(self) -> Array:
        """Every length that a setup can have, in no order."""
        return np.concatenate([self.squares, self.rules["minutes"]])


def packed_setups(tables: Sequence[SetupTable], resources: Array) -> SetupTimes:
    """The tables in two arrays. Each resource is given its range in one of them."""
    squares = [np.zeros(0)]
    rules = [zeros_of(Rule, 0)]
    cell_count = 0
    rule_count = 0
    for resource, table in zip(resources, tables, strict=True):
        resource["family_count"] = table.family_count
        resource["has_square"] = table.has_square
        if table.has_square:
            squares.append(table.square.ravel())
            resource["first_setup"] = cell_count
            cell_count += table.square.size
            resource["end_setup"] = cell_count
        else:
            rules += [table.leaving, table.entering, table.pairs]
            resource["first_setup"] = rule_count
            rule_count += 2 * table.family_count + len(table.pairs)
            resource["end_setup"] = rule_count
    all_squares = np.concatenate(squares)
    all_rules = np.concatenate(rules, dtype=dtype_of(Rule))
    exist = bool(all_squares.any() or all_rules["minutes"].any())
    return SetupTimes(tables, all_squares, all_rules, exist)


@shared_apart
def _by_rules(rules: Array, first: int, end: int, count: int, before: int, after: int) -> float:
    """A setup from the rules from `first` to `end`, which are for `count` families."""
    if before == after or before == 0 or after == 0:
        return 0.0
    best = first + count + after
    if rules[first + before]["rank"] > rules[best]["rank"]:
        best = first + before

    pair = before * count + after
    low = first + 2 * count
    high = end
    while low < high:
        middle = (low + high) // 2
        if rules[middle]["pair"] < pair:
            low = middle + 1
        else:
            high = middle
    if low < end and rules[low]["pair"] == pair and rules[low]["rank"] > rules[best]["rank"]:
        best = low
    return float(rules[best]["minutes"])


@shared
def setup_time(squares: Array, rules: Array, resource: Resource, before: int, after: int) -> float:
    """The minutes that a resource needs to change from one family to another."""
    if resource.has_square:
        return float(squares[resource.first_setup + before * resource.family_count + after])
    return _by_rules(
        rules,
        signed(resource.first_setup),
        signed(resource.end_setup),
        signed(resource.family_count),
        signed(before),
        signed(after),
    )
