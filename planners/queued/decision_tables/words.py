"""Decision tables for people: as rows of the decisions table, and in words."""

from collections.abc import Sequence

from planners.queued.decision_tables import genes
from twin.plant.tables import DecisionRow

_QUEUES = {
    genes.PREVIOUS: "the station before",
    genes.OWN: "this station",
    genes.NEXT: "the next station",
    genes.ONWARD: "this station, timed for the next",
}
_FIGURES = {
    genes.LOAD: "the work",
    genes.LONGEST: "the longest job",
    genes.SHORTEST: "the shortest job",
    genes.MEDIAN: "the median job",
}
_STRATEGIES = {
    "longest": "the longest job",
    "shortest": "the shortest job",
    "median": "the job of median length",
    "longest with next": "the job that is longest here and on the next station together",
    "shortest with next": "the job that is shortest here and on the next station together",
}
_WANTED = {1: True, -1: False, 0: None}


def as_row(station: str, table: Sequence[int]) -> DecisionRow:
    """A station's genes as its row of the decisions table."""
    conditions = [_WANTED[gene] for gene in table[: genes.CONDITION_COUNT]]
    then = genes.THEN[table[genes.THEN_GENE]]
    otherwise = genes.OTHERWISE[table[genes.OTHERWISE_GENE]]
    return DecisionRow._make([0, station, *conditions, then, otherwise])


def strategy_words(strategy: str) -> str:
    """The job that a strategy takes."""
    return _STRATEGIES[strategy]


def condition_words(number: int, holds: bool) -> str:
    """The statement that a condition holds, or that it does not."""
    left_queue, left_figure, right_queue, right_figure = genes.CONDITIONS[number]
    left = f"{_FIGURES[left_figure]} waiting at {_QUEUES[left_queue]}"
    right = f"{_FIGURES[right_figure]} at {_QUEUES[right_queue]}"
    return f"{left} is above {right}" if holds else f"{left} is not above {right}"


def in_words(row: DecisionRow) -> list[str]:
    """A station's table, as lines of text."""
    conditions = [
        condition_words(number, bool(wanted))
        for number, wanted in enumerate(row[2:11])  # The nine columns after the station.
        if wanted is not None
    ]
    if row.then is None or not conditions:
        return [f"{row.station} takes {strategy_words(row.then or row.otherwise)}."]
    return [
        f"{row.station} takes {strategy_words(row.then)} if",
        *(f"  - {condition}" for condition in conditions),
        f"  and otherwise {strategy_words(row.otherwise)}.",
    ]
