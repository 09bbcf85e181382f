"""The tables of a plant, derived from what a shop has reported."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import tzinfo
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from twin.analysis.history.durations import DurationModel
from twin.analysis.history.reports import Report, SortedReports, grouped
from twin.analysis.history.routings import USUAL_SHARE, usual_routing
from twin.plant.settings import MAX_TOPIC_LEVEL
from twin.times import to_datetime

Rows = list[Sequence[object]]
"""A table, with its headings as the first row."""


class _StepAtStation(NamedTuple):
    """What one row of the routings table is about."""

    product: str
    step: int
    station: str


def _topic_name(name: str) -> str:
    """The name of a station or worker, changed so that it can stand in an MQTT topic."""
    return re.sub(r"[/+#\x00-\x1f\x7f]", "_", " ".join(name.split()))[:MAX_TOPIC_LEVEL]


class DerivedPlant:
    """Stations, routings, orders, setups, workers and skills that explain a production log."""

    def __init__(self, reports: SortedReports, zone: tzinfo) -> None:
        self._reports = reports
        self._zone = zone
        self.aside = dict(reports.aside)
        """Why each unused row is not used, by its number. The rows of unusual steps are added."""
        by_product = grouped(reports.runs, lambda run: run.product)
        self._step_names = {product: usual_routing(runs) for product, runs in by_product.items()}
        self._runs = self._keep_usual(reports.runs)
        self._setups = self._keep_usual(reports.setups)
        self._runs_by_step = grouped(self._runs, self._step_at_station)
        self.tables: dict[str, Rows] = {
            "stations": self._stations_table(),
            "routings": self._routings_table(),
            "orders": self._orders_table(),
            "setups": self._setups_table(),
        }
        """The tables by name. There are workers and skills only if the log names workers."""
        if skills := self._skills():
            self.tables["workers"] = self._workers_table(worker for worker, _ in skills)
            self.tables["skills"] = _skills_table(skills)

    def _keep_usual(self, reports: list[Report]) -> list[Report]:
        """The reports of steps that are in their product's routing. The rest are set aside."""
        usual = []
        for report in reports:
            if report.step_name in self._step_names.get(report.product, ()):
                usual.append(report)
            else:
                self.aside[report.row] = "its operation is not a usual one for its product"
        return usual

    def _step_at_station(self, report: Report) -> _StepAtStation:
        step = self._step_names[report.product].index(report.step_name) + 1
        return _StepAtStation(report.product, step, _topic_name(report.station))

    def _stations_table(self) -> Rows:
        table: Rows = [("station",)]
        table += [(name,) for name in sorted({key.station for key in self._runs_by_step})]
        return table

    def _routings_table(self) -> Rows:
        model = DurationModel(self._reports.runs)
        table: Rows = [("product", "step", "station", "minutes", "activity", "reports")]
        for (product, step, station), runs in sorted(self._runs_by_step.items()):
            minutes = float(f"{model.per_piece(runs):.3g}")
            table.append((product, step, station, minutes, runs[0].step_name, len(runs)))
        return table

    def _orders_table(self) -> Rows:
        """An order of the log that has several products becomes an order for each."""
        orders = grouped(self._reports.runs, lambda run: (run.order, run.product))
        product_counts = Counter(order for order, _ in orders)
        table: Rows = [("order", "product", "quantity", "release")]
        for (order, product), runs in orders.items():
            name = order if product_counts[order] == 1 else f"{order} {product}"
            release = to_datetime(runs[0].start, self._zone)
            table.append((name, product, _order_quantity(runs), f"{release:%Y-%m-%d %H:%M}"))
        return table

    def _setups_table(self) -> Rows:
        table: Rows = [("station", "to_product", "to_step", "minutes")]
        for key, setups in sorted(grouped(self._setups, self._step_at_station).items()):
            if key not in self._runs_by_step:
                continue
            by_order = grouped(setups, lambda setup: setup.order).values()
            totals = [sum(setup.minutes for setup in of_order) for of_order in by_order]
            table.append((key.station, key.product, key.step, round(median(totals), 1)))
        return table

    def _skills(self) -> list[tuple[str, str]]:
        """Each worker with each product that they reported on."""
        reports = self._runs + self._setups
        return sorted(
            {(_topic_name(report.worker), report.product) for report in reports if report.worker}
        )

    def _workers_table(self, names: Iterable[str]) -> Rows:
        setters = {_topic_name(setup.worker or "") for setup in self._reports.setups}
        table: Rows = [("worker", "setup")]
        for name in dict.fromkeys(names):
            may_set_up = name in setters or not self._reports.setups
            table.append((name, "yes" if may_set_up else "no"))
        return table

    @property
    def assumed(self) -> list[str]:
        """What the tables rest on, in sentences for the user."""
        uncounted = sum(not run.pieces for run in self._runs)
        overlapping = sum(
            later.start < earlier.end
            for station_runs in grouped(self._runs, lambda run: run.station).values()
            for earlier, later in pairwise(station_runs)
        )
        return [
            (
                "The plant is queued, and its stations run unattended around the clock: add shifts"
                " and a roster for crews."
            ),
            (
                "Activities that differ only in the machine that they name are one operation, with"
                " alternative stations."
            ),
            (
                f"A routing has the operations that {USUAL_SHARE:.0%} or more of the product's"
                " orders had, each once, in their usual order."
            ),
            (
                "Minutes per piece are fitted robustly, and shrunk toward those of like work where"
                " reports are few."
            ),
            (
                f"{uncounted} reports count no pieces. They show where work is done, and add"
                " nothing to its time."
            ),
            (
                f"{overlapping} reports overlap the one before on their station. Each keeps its"
                " whole time."
            ),
            (
                "A setup is the median, over orders, of all the setup time reported, whatever ran"
                " before."
            ),
            (
                "Whoever reported on a product is qualified for it at 100 %, and whoever reported a"
                " setup may set up."
            ),
            (
                "Every order is open, whole, and released at its first report. Replace orders with"
                " those to come."
            ),
        ]


def _order_quantity(runs: list[Report]) -> int:
    """As the log states it, or else the most good pieces of any step. It is at least 1."""
    if stated := max(run.order_quantity for run in runs):
        return stated
    by_step = grouped(runs, lambda run: run.step_name).values()
    return max(sum(run.good for run in step_runs) for step_runs in by_step) or 1


def _skills_table(skills: list[tuple[str, str]]) -> Rows:
    table: Rows = [("worker", "product", "percent")]
    table += [(worker, product, 100) for worker, product in skills]
    return table
