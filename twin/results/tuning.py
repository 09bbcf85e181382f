"""The results of `tune`."""

from msgspec import UNSET, Struct, UnsetType

DecisionTable = dict[str, str | bool | None]
"""One station's row of decisions.csv, by column."""


class Tuning(Struct, kw_only=True):
    """How much a search improved a dispatch rule."""

    objective: str
    baseline: float
    """The objective before the search."""
    best: float
    evaluations: int


class TunedWeights(Tuning, kw_only=True):
    """The weights for a carried plant's rule. The objective is earned minutes."""

    weights: dict[str, float]
    settings: str
    """The lines for plant.toml that put them in force."""


class UnseenLists(Struct, kw_only=True):
    """Mean makespans on job lists that the search has not seen."""

    lists: int
    baseline: float
    best: float


class TunedTables(Tuning, kw_only=True):
    """The decision tables for a line. The objective is the makespan, and the baseline is SPT's."""

    unseen: UnseenLists
    tables: list[DecisionTable]
    words: list[str]
    """The tables as lines of text for people."""
    settings: str
    """The lines for plant.toml that put them in force."""
    file: str | UnsetType = UNSET
    """Where the command saved them. The Python API writes no file."""


TuningResult = TunedWeights | TunedTables
