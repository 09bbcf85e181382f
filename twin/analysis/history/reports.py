"""Production reports, and which of them can be learned from."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

SETUP_TYPES, STOP_TYPES = ("s", "setup", "changeover"), ("b", "breakdown", "downtime")


class Report(NamedTuple):
    row: int
    order: str
    product: str
    activity: str
    station: str
    start: float
    end: float
    good: int = 0
    worker: str | None = None
    scrap: int = 0
    order_quantity: int = 0
    type: str = ""
    rework: bool = False

    @property
    def minutes(self) -> float:
        return self.end - self.start

    @property
    def pieces(self) -> int:
        return self.good + self.scrap

    @property
    def operation(self) -> str:
        """The activity without the machine that it may name, so that alternatives meet."""
        name = " ".join(self.activity.split()).removesuffix(f" - {self.station}")
        return re.sub(r"(?i) ?- ?(machine ?\w{1,4}|manual)$", "", name) or name


class SortedReports(NamedTuple):
    """`aside` gives the cause for each row that is not used."""

    runs: list[Report]
    setups: list[Report]
    aside: dict[int, str]


def sort_out(
    reports: Iterable[Report],
    setup_types: Collection[str] = SETUP_TYPES,
    stop_types: Collection[str] = STOP_TYPES,
) -> SortedReports:
    result, seen = SortedReports([], [], {}), set[object]()
    for report in sorted(reports, key=lambda each: (each.start, each.row)):
        causes = {
            "it repeats another row": report[1:] in seen,
            "it does not end after it starts": report.minutes <= 0,
            "it reports a breakdown": report.type.casefold() in stop_types,
            "it reports rework": report.rework,
        }
        seen.add(report[1:])
        if cause := next((cause for cause, holds in causes.items() if holds), None):
            result.aside[report.row] = cause
        else:
            (result.setups if report.type.casefold() in setup_types else result.runs).append(report)
    return result
