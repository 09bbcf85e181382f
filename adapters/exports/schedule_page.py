"""The result of `solve` as a page, with Gantt charts of its stations and its crews."""

from collections import defaultdict
from functools import partial

from adapters.exports.html import pages
from adapters.exports.html.front_plot import front_plot
from adapters.exports.html.gantt import Bar, gantt
from adapters.exports.html.pages import Section
from adapters.exports.schedule_sheets import (
    TENDING_COLUMNS,
    TENDING_TIMES,
    length_text,
    schedule_sheets,
    wall_time,
)
from adapters.exports.tables import Sheet
from twin.results.schedules import FrontResult, ScheduleResult, SolveHeader, SolveResult, TendingRow
from twin.state.lanes import in_lanes
from twin.state.stints import stations_by_stint
from twin.text import cell_text


def schedule_page(result: SolveResult | FrontResult, schedule: ScheduleResult, point: int) -> str:
    """Write the page. Of a front it shows `schedule`, whose number is `point`."""
    sheets = schedule_sheets(result, schedule)
    format_time = partial(_time_text, result)
    sections = []

    stations_title = "Stations"
    if isinstance(result, FrontResult):
        plot = front_plot(result.front)
        sections.append(Section("The front", plot + pages.table(sheets["front"])))
        stations_title = f"Stations, in point {point}"
    station_chart = gantt(_station_bars(result, schedule), schedule.makespan, format_time)
    sections.append(Section(stations_title, station_chart))

    if schedule.tending:
        crew_chart = gantt(_worker_bars(result, schedule.tending), schedule.makespan, format_time)
        staffing = pages.table(_without_minutes(sheets["staffing"]))
        sections.append(Section("Crews; a colour for each way of tending", crew_chart))
        sections.append(Section("Staffing by shift", staffing))
    if "unplanned" in sheets:
        sections.append(Section("Not scheduled", pages.table(sheets["unplanned"])))

    summary = (
        f"Makespan {length_text(result, schedule.makespan)}, by {result.method}."
        " Grey is a setup. Point at a bar for its details."
    )
    return pages.page(f"Schedule of {result.plant}", summary, sections)


def _station_bars(result: SolveHeader, schedule: ScheduleResult) -> dict[str, list[Bar]]:
    bars: dict[str, list[Bar]] = {station: [] for station in result.stations}
    for operation in schedule.operations:
        step = f"{operation.order} step {operation.step}"
        if operation.operation:
            step += f" ({operation.operation})"
        if operation.setup_start is not None:
            setup = Bar(
                start=operation.setup_start,
                end=operation.start,
                label="",
                tooltip=f"Setup and wait for {step}",
                family=None,
            )
            bars[operation.station].append(setup)
        period = _period_text(result, operation.start, operation.end)
        processing = Bar(
            start=operation.start,
            end=operation.end,
            label=operation.order,
            tooltip=f"{step}, sublot {operation.sublot}, {operation.quantity} pieces: {period}",
            family=operation.order,
        )
        bars[operation.station].append(processing)
    return {
        f"{station} ({number})" if number > 1 else station: lane
        for station, own in bars.items()
        for number, lane in enumerate(in_lanes(own), 1)
    }


def _worker_bars(result: SolveHeader, tending: list[TendingRow]) -> dict[str, list[Bar]]:
    """Each worker's bars: one for all the stations that they tend at once."""
    bars: dict[str, list[Bar]] = defaultdict(list)
    for stint, stations in stations_by_stint(tending).items():
        period = _period_text(result, stint.start, stint.end)
        bar = Bar(
            start=stint.start,
            end=stint.end,
            label="+".join(stations),
            tooltip=f"{stint.worker} at {', '.join(stations)} ({stint.mode}): {period}",
            family=stint.mode,
        )
        bars[stint.worker].append(bar)
    return bars


def _without_minutes(staffing: Sheet) -> Sheet:
    """People read the dates, so the page leaves out the same times as minutes from the start."""
    first_minutes = len(TENDING_COLUMNS)
    first_date = first_minutes + len(TENDING_TIMES)
    return [[*row[:first_minutes], *row[first_date:]] for row in staffing]


def _time_text(result: SolveHeader, minutes: float) -> str:
    if not result.dated:
        return f"{minutes:g}"
    return cell_text(wall_time(result, minutes))


def _period_text(result: SolveHeader, start: float, end: float) -> str:
    return f"{_time_text(result, start)} to {_time_text(result, end)}"
