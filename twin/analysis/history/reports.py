"""The rows of a production log, and which of them can be learned from."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple, TypeVar

SETUP_TYPES = ("s", "setup", "changeover")
"""The entries in a log's `type` column that mean a setup."""
STOP_TYPES = ("b", "breakdown", "downtime")
"""Those that mean a breakdown."""

_MACHINE_SUFFIX = re.compile(r" ?- ?(machine ?\w{1,4}|manual)$", re.IGNORECASE)

Key = TypeVar("Key")


class Report(NamedTuple):
    """One row of a production log: some work on an order, at one station."""

    row: int
    """The number of the row in its file."""
    order: str
    product: str
    activity: str
    """What was done, in the shop's own words."""
    station: str
    start: float
    end: float
    good: int = 0
    worker: str | None = None
    scrap: int = 0
    order_quantity: int = 0
    """The pieces of the whole order, or 0 if the log does not say."""
    type: str = ""
    """The shop's code for production, setup or breakdown."""
    rework: bool = False

    @property
    def minutes(self) -> float:
        return self.end - self.start

    @property
    def pieces(self) -> int:
        return self.good + self.scrap

    @property
    def step_name(self) -> str:
        """The activity without the machine that it may name, so that alternatives meet."""
        name = " ".join(self.activity.split()).removesuffix(f" - {self.station}")
        return _MACHINE_SUFFIX.sub("", name) or name


class SortedReports(NamedTuple):
    """A log's reports by their use, each list in order of their starts."""

    runs: list[Report]
    """The reports of production."""
    setups: list[Report]
    aside: dict[int, str]
    """Why each of the other rows is not used, by its number."""


def sort_out(
    reports: Iterable[Report],
    setup_types: Collection[str] = SETUP_TYPES,
    stop_types: Collection[str] = STOP_TYPES,
) -> SortedReports:
    """Sort reports into production, setups, and those that teach nothing."""
    result = SortedReports(runs=[], setups=[], aside={})
    seen: set[Report] = set()
    for report in sorted(reports, key=lambda report: (report.start, report.row)):
        content = report._replace(row=0)
        if content in seen:
            result.aside[report.row] = "it repeats another row"
        elif report.minutes <= 0:
            result.aside[report.row] = "it does not end after it starts"
        elif report.type.casefold() in stop_types:
            result.aside[report.row] = "it reports a breakdown"
        elif report.rework:
            result.aside[report.row] = "it reports rework"
        elif report.type.casefold() in setup_types:
            result.setups.append(report)
        else:
            result.runs.append(report)
        seen.add(content)
    return result


def grouped(reports: Iterable[Report], key: Callable[[Report], Key]) -> dict[Key, list[Report]]:
    """The reports by a key. Groups and their reports keep the order in which they come."""
    groups = defaultdict(list)
    for report in reports:
        groups[key(report)].append(report)
    return dict(groups)
