"""What `solve` gives, as CSV, Excel, HTML or JSON."""

import json
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from adapters.exports import pages
from adapters.exports.charts import Bar, front_plot, gantt
from adapters.exports.tables import write_csv
from adapters.exports.workbook import write_workbook
from twin.errors import bad_input
from twin.text import duration
from twin.times import to_datetime, to_minutes

Result = dict[str, Any]
SUFFIXES = (".csv", ".xlsx", ".html", ".json")
OBJECTIVES = ("makespan", "total_workload", "max_workload")


def check_target(path: Path, suffixes: Sequence[str] = SUFFIXES) -> None:
    """Before long work, so that none is lost."""
    if path.suffix.casefold() not in suffixes:
        raise bad_input(
            str(path), "its kind is not known", f"End its name in {', '.join(suffixes)}"
        )
    if not path.parent.is_dir() or path.is_dir():
        raise bad_input(
            str(path), "no file can be written there", "Name one in a folder that exists"
        )


def _wall_time(result: Result, minutes: float | None) -> datetime | None:
    if minutes is None:
        return None
    at = to_minutes(datetime.fromisoformat(result["start"])) + minutes
    return to_datetime(round(at * 60) / 60, ZoneInfo(result["timezone"])).replace(tzinfo=None)


def _sheet(result: Result, rows: list[Result], columns: str, times: str) -> list[Sequence[object]]:
    """Each time stands as minutes from the start and, for a plant, as a date."""
    names, dated = columns.split() + times.split(), times.split() * result["dated"]
    body = (
        [*map(row.get, names), *(_wall_time(result, row[each]) for each in dated)] for row in rows
    )
    return [names + [f"{each}_time" for each in dated], *body]


def _sheets(result: Result, shown: Result) -> dict[str, list[Sequence[object]]]:
    sheets = {
        "schedule": _sheet(
            result,
            shown["operations"],
            "order step sublot quantity station",
            "setup_start start end",
        )
    }
    if "tending" in shown:
        sheets["staffing"] = _sheet(
            result, shown["tending"], "shift worker station mode", "start end"
        )
    if "front" in result:
        sheets["front"] = [
            ["point", *OBJECTIVES],
            *([n, *map(each.get, OBJECTIVES)] for n, each in enumerate(result["front"], 1)),
        ]
    if unplanned := shown.get("unplanned"):
        sheets["unplanned"] = [["order", "why"], *unplanned.items()]
    return sheets


def _page(result: Result, shown: Result, point: int) -> str:
    def tell(minutes: float) -> str:
        return (
            f"{_wall_time(result, minutes):%a %d %b %H:%M}" if result["dated"] else f"{minutes:g}"
        )

    stations: dict[str, list[Bar]] = {name: [] for name in result["stations"]}
    for each in shown["operations"]:
        what, span = (
            f"{each['order']} step {each['step']}",
            f"{tell(each['start'])} to {tell(each['end'])}",
        )
        if each["setup_start"] is not None:
            stations[each["station"]].append(
                Bar(each["setup_start"], each["start"], "", f"Setup and wait for {what}", None)
            )
        hint = f"{what}, sublot {each['sublot']}, {each['quantity']} pieces: {span}"
        stations[each["station"]].append(
            Bar(each["start"], each["end"], each["order"], hint, each["order"])
        )
    posts: dict[tuple[str, float, float, str], list[str]] = {}
    for row in shown.get("tending", ()):
        posts.setdefault((row["worker"], row["start"], row["end"], row["mode"]), []).append(
            row["station"]
        )
    workers: dict[str, list[Bar]] = {}
    for (worker, start, end, mode), names in posts.items():
        hint = f"{worker} at {', '.join(names)} ({mode}): {tell(start)} to {tell(end)}"
        workers.setdefault(worker, []).append(Bar(start, end, "+".join(names), hint, mode))
    sheets, sections = _sheets(result, shown), []
    if "front" in result:
        plot = front_plot([tuple(map(each.get, OBJECTIVES)) for each in result["front"]])
        sections.append(("The front", plot + pages.table(sheets["front"])))
    title = f"Stations, in point {point}" if "front" in result else "Stations"
    sections.append((title, gantt(stations, shown["makespan"], tell)))
    if workers:
        sections.append(
            ("Crews; a colour for each way of tending", gantt(workers, shown["makespan"], tell))
        )
        sections.append(
            ("Staffing by shift", pages.table([[*row[:4], *row[6:]] for row in sheets["staffing"]]))
        )
    sections += (
        [("Not scheduled", pages.table(sheets["unplanned"]))] if "unplanned" in sheets else []
    )
    length = duration(shown["makespan"]) if result["dated"] else f"{shown['makespan']:g}"
    summary = (
        f"Makespan {length}, by {result['method']}. Grey is a setup. Point at a bar for its"
        " details."
    )
    return pages.page(f"Schedule of {result['plant']}", summary, sections)


def export(result: Result, path: Path, point: int = 1) -> list[Path]:
    """Of a front, the schedule shown is that of `point`. Further tables of a CSV go beside it."""
    point = min(point, len(result.get("front", [result])))
    shown, suffix = (
        result["front"][point - 1] if "front" in result else result,
        path.suffix.casefold(),
    )
    if suffix == ".csv":
        sheets = _sheets(result, shown)
        paths = [
            path if name == "schedule" else path.with_stem(f"{path.stem}-{name}") for name in sheets
        ]
        for each, rows in zip(paths, sheets.values(), strict=True):
            write_csv(each, rows)
        return paths
    if suffix == ".xlsx":
        write_workbook(path, _sheets(result, shown))
    else:
        path.write_text(
            json.dumps(result) if suffix == ".json" else _page(result, shown, point),
            encoding="utf-8",
        )
    return [path]
