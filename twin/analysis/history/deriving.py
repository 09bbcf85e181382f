"""Stations, routings, setups, skills and orders, from what a shop has reported."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import tzinfo
from statistics import fmean, median
from typing import TypeVar

from twin.analysis.history.durations import DurationModel
from twin.analysis.history.reports import Report, SortedReports
from twin.times import to_datetime

USUAL_SHARE = 1 / 3
"""An operation belongs to a routing if at least this share of the product's orders had it."""

Key = TypeVar("Key")
Rows = list[Sequence[object]]


def _by(reports: Iterable[Report], key: Callable[[Report], Key]) -> dict[Key, list[Report]]:
    groups = defaultdict(list)
    for report in reports:
        groups[key(report)].append(report)
    return dict(groups)


def _topic_name(name: str) -> str:
    return re.sub(r"[/+#\x00-\x1f\x7f]", "_", " ".join(name.split()))[:100]


def _route(runs: list[Report]) -> list[str]:
    """A product's usual operations, in the order in which its orders first came to them."""
    orders = [
        list(dict.fromkeys(run.operation for run in own))
        for own in _by(runs, lambda run: run.order).values()
    ]
    counts = {name: sum(name in order for order in orders) for order in orders for name in order}
    usual = [
        name
        for name, count in counts.items()
        if count >= min(USUAL_SHARE * len(orders), max(counts.values()))
    ]

    def share_before(name: str) -> float:
        pairs = (
            [o.index(other) < o.index(name) for o in orders if name in o and other in o]
            for other in usual
        )
        return sum(fmean(each) if each else 0.5 for each in pairs)

    return sorted(usual, key=share_before)


class DerivedPlant:
    """`aside` grows by the rows of unusual operations. `assumed` is for the user to read."""

    def __init__(self, reports: SortedReports, zone: tzinfo) -> None:
        self._reports, self._zone, self.aside = reports, zone, dict(reports.aside)
        self._routes = {
            product: _route(runs)
            for product, runs in sorted(_by(reports.runs, lambda r: r.product).items())
        }
        self._runs, self._setups = (
            list(filter(self._is_usual, each)) for each in (reports.runs, reports.setups)
        )
        self._places = _by(
            self._runs, lambda run: (run.product, self._step(run), _topic_name(run.station))
        )
        self.tables: dict[str, Rows] = {
            "stations": [
                ("station",),
                *((name,) for name in sorted({key[2] for key in self._places})),
            ],
            "routings": [
                ("product", "step", "station", "minutes", "activity", "reports"),
                *self._routings(),
            ],
            "orders": [("order", "product", "quantity", "release"), *self._orders()],
            "setups": [("station", "to_product", "to_step", "minutes"), *self._setup_rows()],
        }
        if skills := sorted(
            {(_topic_name(r.worker), r.product) for r in self._runs + self._setups if r.worker}
        ):
            setters = {_topic_name(report.worker or "") for report in reports.setups}
            workers = [
                (name, "yes" if name in setters or not reports.setups else "no")
                for name in dict(skills)
            ]
            self.tables["workers"] = [("worker", "setup"), *workers]
            self.tables["skills"] = [
                ("worker", "product", "percent"),
                *((*pair, 100) for pair in skills),
            ]

    def _is_usual(self, report: Report) -> bool:
        if not (usual := report.operation in self._routes.get(report.product, ())):
            self.aside[report.row] = "its operation is not a usual one for its product"
        return usual

    def _step(self, report: Report) -> int:
        return self._routes[report.product].index(report.operation) + 1

    def _routings(self) -> Rows:
        times = DurationModel(self._reports.runs)
        return [
            (
                *key,
                float(f"{times.per_piece(runs):.3g}"),
                runs[0].operation,
                len(runs),
            )
            for key, runs in sorted(self._places.items())
        ]

    def _orders(self) -> Rows:
        orders, rows = _by(self._reports.runs, lambda run: (run.order, run.product)), Rows()
        products = _by((runs[0] for runs in orders.values()), lambda run: run.order)
        for (order, product), runs in orders.items():
            counted = max(
                sum(run.good for run in own)
                for own in _by(runs, lambda run: run.operation).values()
            )
            name = f"{order} {product}" if products[order][1:] else order
            quantity = max(run.order_quantity for run in runs) or counted or 1
            rows.append(
                (
                    name,
                    product,
                    quantity,
                    f"{to_datetime(runs[0].start, self._zone):%Y-%m-%d %H:%M}",
                )
            )
        return rows

    def _setup_rows(self) -> Rows:
        places = _by(
            self._setups,
            lambda report: (report.product, self._step(report), _topic_name(report.station)),
        )
        totals = {
            key: [sum(r.minutes for r in own) for own in _by(each, lambda r: r.order).values()]
            for key, each in places.items()
        }
        return [
            (key[2], *key[:2], round(median(each), 1))
            for key, each in sorted(totals.items())
            if key in self._places
        ]

    @property
    def assumed(self) -> list[str]:
        uncounted = sum(not run.pieces for run in self._runs)
        overlapping = sum(
            later.start < earlier.end
            for own in _by(self._runs, lambda run: run.station).values()
            for earlier, later in zip(own, own[1:], strict=False)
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
