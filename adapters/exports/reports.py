"""The result of `report` as tables, a workbook or a page."""

from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from adapters.exports.html import pages
from adapters.exports.tables import Sheet, Sheets, sheet_of
from adapters.exports.workbook import write_workbook
from twin.results.reports import ReportResult, StationOee
from twin.text import short_time

SUFFIXES = (".xlsx", ".html")
_ONLY_IF_USED = ("quarantined", "late_minutes", "weighted_lateness", "until")
"""Columns that are left out if no row has a value."""


def export(report: ReportResult, path: Path) -> None:
    """Write the report in the format that the file's suffix names."""
    if path.suffix.casefold() == ".xlsx":
        summary_sheet = [["report"], [summary(report)]]
        write_workbook(path, {"Summary": summary_sheet, **sheets(report)})
        return
    sections = [pages.Section(title, pages.table(rows)) for title, rows in sheets(report).items()]
    page = pages.page(f"Report of {report.plant}", summary(report), sections)
    path.write_text(page, encoding="utf-8")


def summary(report: ReportResult) -> str:
    """Say in one sentence what the report covers and what was made."""
    period = f"{short_time(report.start)} to {short_time(report.end)}"
    output = f"{report.finished} pieces finished, {report.scrapped} scrapped"
    if report.reworked:
        output += f", {report.reworked} reworked"
    if report.weighted_lateness:
        output += f"; weighted lateness {report.weighted_lateness:,.0f} minutes"
    if report.batch is not None:
        names = ", ".join(row.order for row in report.orders)
        found = f"is in {names}: {output}" if names else "is in no order"
        return f"{report.plant}, {period}: batch {report.batch} {found}."
    return f"{report.plant}, {period}: {output}."


def sheets(report: ReportResult) -> Sheets:
    """Make the report's tables, by their titles."""
    about_orders = {"Orders": _sheet(report.orders), "Scrap": _sheet(report.scrap)}
    if report.quarantine:
        about_orders["Quarantine"] = _sheet(report.quarantine)
    if batches := [(row.order, batch) for row in report.orders for batch in row.batches]:
        about_orders["Batches"] = [("order", "batch"), *batches]
    if report.batch is not None:
        return about_orders
    return {
        "Output against plan": _sheet(report.shifts),
        **about_orders,
        "Downtime": _sheet(report.downtime),
        "OEE in percent": _sheet([_in_percent(station) for station in report.stations]),
        "Handover": _sheet(report.handover),
        "Open alerts": _sheet(report.alerts),
    }


def _sheet(records: Sequence[Struct]) -> Sheet:
    if not records:
        return [["none"]]
    columns = [
        (str(field).replace("_", " "), *values)
        for field, *values in zip(*sheet_of(records), strict=True)
        if field != "batches" and (field not in _ONLY_IF_USED or any(values))
    ]
    return list(zip(*columns, strict=True))


def _in_percent(shares: StationOee) -> StationOee:
    def percent(share: float | None) -> float | None:
        return None if share is None else round(100 * share, 1)

    return StationOee(
        station=shares.station,
        availability=percent(shares.availability),
        effectiveness=percent(shares.effectiveness),
        quality=percent(shares.quality),
        oee=percent(shares.oee),
    )
