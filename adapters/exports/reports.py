"""What `report` gives, as tables, a workbook or a page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from adapters.exports import pages
from adapters.exports.workbook import write_workbook
from twin.text import short_time

_SECTIONS = {
    "shifts": "Output against plan",
    "orders": "Orders",
    "scrap": "Scrap",
    "downtime": "Downtime",
    "stations": "OEE in percent",
    "handover": "Handover",
    "alerts": "Open alerts",
}


def summary(report: dict[str, Any]) -> str:
    span = f"{short_time(report['start'])} to {short_time(report['end'])}"
    return (
        f"{report['plant']}, {span}: {report['finished']} pieces finished, {report['scrapped']}"
        " scrapped."
    )


def sheets(report: dict[str, Any]) -> dict[str, list[Sequence[object]]]:
    def shown(key: str, value: object) -> object:
        return round(100 * value, 1) if key == "stations" and isinstance(value, float) else value

    return {
        title: [
            [name.replace("_", " ") for name in next(iter(report[key]), ["none"])],
            *([shown(key, value) for value in row.values()] for row in report[key]),
        ]
        for key, title in _SECTIONS.items()
    }


def export(report: dict[str, Any], path: Path) -> None:
    if path.suffix.casefold() == ".xlsx":
        write_workbook(path, {"Summary": [["report"], [summary(report)]], **sheets(report)})
    else:
        sections = ((title, pages.table(rows)) for title, rows in sheets(report).items())
        path.write_text(
            pages.page(f"Report of {report['plant']}", summary(report), sections), encoding="utf-8"
        )
