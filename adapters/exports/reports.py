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
    return f"{report.plant}, {period}: {output}."


def sheets(report: ReportResult) -> Sheets:
    """Make the report's tables, by their titles."""
    return {
        "Output against plan": _sheet(report.shifts),
        "Orders": _sheet(report.orders),
        "Scrap": _sheet(report.scrap),
        "Downtime": _sheet(report.downtime),
        "OEE in percent": _sheet([_in_percent(station) for station in report.stations]),
        "Handover": _sheet(report.handover),
        "Open alerts": _sheet(report.alerts),
    }


def _sheet(records: Sequence[Struct]) -> Sheet:
    if not records:
        return [["none"]]
    fields, *rows = sheet_of(records)
    headings = [str(field).replace("_", " ") for field in fields]
    return [headings, *rows]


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
