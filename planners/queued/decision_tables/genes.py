"""A station's eleven genes, each -1, 0 or 1: nine conditions and two strategies."""

from collections.abc import Sequence

from twin.errors import bad_input
from twin.plant.model import Plant
from twin.plant.tables import DecisionRow

GENES = 11
PREVIOUS, OWN, NEXT, ONWARD = range(4)
"""The times of the jobs in a buffer; ONWARD are the next station's times of those in the own."""
LOAD, LONGEST, SHORTEST, MEDIAN = range(4)
CONDITIONS = (
    (NEXT, LOAD, OWN, LONGEST),
    (OWN, LOAD, PREVIOUS, LONGEST),
    (NEXT, SHORTEST, OWN, SHORTEST),
    (NEXT, MEDIAN, ONWARD, LONGEST),
    (OWN, SHORTEST, PREVIOUS, SHORTEST),
    (PREVIOUS, LONGEST, OWN, LONGEST),
    (PREVIOUS, LOAD, OWN, LOAD),
    (OWN, LONGEST, NEXT, LONGEST),
    (PREVIOUS, MEDIAN, OWN, LONGEST),
)
"""Each says that its first figure is above its second. Those of an empty buffer are 0."""
THEN = {1: "longest", -1: "shortest", 0: None}
OTHERWISE = {1: "longest with next", -1: "median", 0: "shortest with next"}
SPT = (0,) * 9 + (-1, 0)

_BUFFERS = (
    "the station before",
    "this station",
    "the next station",
    "this station, timed for the next,",
)
_FIGURES = ("the work", "the longest job", "the shortest job", "the median job")
_STRATEGIES = {
    "longest": "the longest job",
    "shortest": "the shortest job",
    "median": "the job of median length",
    "longest with next": "the job that is longest here and on the next station together",
    "shortest with next": "the job that is shortest here and on the next station together",
}


def line_of(plant: Plant) -> tuple[str, ...]:
    """The stations in the order in which every product passes them."""
    routes = {tuple(tuple(step.stations) for step in steps) for steps in plant.routings.values()}
    line, whole = (
        tuple(step[0] for step in min(routes)),
        not any(s.sublot for steps in plant.routings.values() for s in steps),
    )
    if (
        routes != {tuple((name,) for name in line)}
        or len(set(line)) < len(line)
        or not whole
        or plant.crewed
    ):
        cause = f"{plant.name} is not a line, so its stations have no neighbours to go by"
        remedy = (
            "In a line all products pass the same stations, one a step, in one order, with no"
            " sublots and no roster. For other plants use `floortwin solve`"
        )
        raise bad_input("decision tables", cause, remedy)
    return line


def as_row(station: str, genes: Sequence[int]) -> DecisionRow:
    conditions = (None if not gene else gene > 0 for gene in genes[:9])
    return DecisionRow._make([0, station, *conditions, THEN[genes[9]], OTHERWISE[genes[10]]])


def strategy_words(strategy: str) -> str:
    return _STRATEGIES[strategy]


def condition_words(number: int, wanted: bool) -> str:
    left, first, right, second = CONDITIONS[number]
    return (
        f"{_FIGURES[first]} waiting at {_BUFFERS[left]} is {'' if wanted else 'not '}above"
        f" {_FIGURES[second]} at {_BUFFERS[right].rstrip(',')}"
    )


def in_words(row: DecisionRow) -> list[str]:
    wanted = [
        condition_words(number, bool(each))
        for number, each in enumerate(row[2:11])
        if each is not None
    ]
    if row.then is None or not wanted:
        return [f"{row.station} takes {strategy_words(row.then or row.otherwise)}."]
    return [
        f"{row.station} takes {strategy_words(row.then)} if",
        *(f"  - {each}" for each in wanted),
        f"  and otherwise {strategy_words(row.otherwise)}.",
    ]
