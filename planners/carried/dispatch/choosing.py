"""How every plain rule picks one of several candidates by the sum of their criteria."""

from collections.abc import Mapping

from twin.simulation.decisions import Choice, Criteria, only_choice

TIE = 1e-9
"""Sums closer than this are equal, so that rounding decides nothing."""


def first_highest(candidates: Mapping[str, Criteria]) -> str:
    """The candidate with the highest sum. Of equals, the one listed first."""
    sums = {name: sum(criteria.values()) for name, criteria in candidates.items()}
    highest = max(sums.values())
    return next(name for name, total in sums.items() if total >= highest - TIE)


def first_lowest(candidates: Mapping[str, Criteria]) -> str:
    """The candidate with the lowest sum. Of equals, the one listed first."""
    sums = {name: sum(criteria.values()) for name, criteria in candidates.items()}
    lowest = min(sums.values())
    return next(name for name, total in sums.items() if total <= lowest + TIE)


def only_station(rule: str, station: str) -> Choice:
    """The choice of a station that has no rival."""
    return only_choice(rule, "the only station that can take it", station)
