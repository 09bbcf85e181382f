"""Reads a production log: an MES or ERP export with one row for each report of work done.

Unlike a plant's tables, a log is not expected to be perfect. A row that cannot be read is left out,
with its cause. But an ambiguous number or date stops the reading, since it concerns the whole file.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from adapters.files.cells import dates, names, numbers
from adapters.files.cells.spelling import Spelling
from adapters.files.sources import file_grids
from adapters.files.tables.columns import SYNONYMS, Column, Parser, Table
from adapters.files.tables.headings import Header, find_header, key_of
from adapters.files.tables.rows import MAX_PROBLEMS, ParsedTable, read_rows
from twin.analysis.history.reports import Report
from twin.errors import PROBLEMS_LISTED, InputError, bad_input, suggest

_AMBIGUOUS_CELLS_LISTED = 5


def _column(heading: str, parse: Parser, more_synonyms: str = "", required: bool = True) -> Column:
    """Return a column that has the synonyms of a plant's tables, and those that logs have."""
    return Column(
        heading,
        parse,
        note=f"Or name it with --column {heading}=HEADING",
        required=required,
        own_synonyms=f"{SYNONYMS.get(heading, '')} {more_synonyms}",
    )


COLUMNS = (
    _column("order", names.name, "case caseid caseconceptname"),
    _column("product", names.name, "partdesc partdescription description"),
    _column("activity", names.name, "operation task process step conceptname"),
    _column("station", names.name, "orgresource"),
    _column("start", dates.moment, "starttimestamp started"),
    _column("end", dates.moment, "complete completetimestamp completed endtimestamp finished stop"),
    _column(
        "good", numbers.count, "qtycompleted qtygood goodqty quantity qty pieces yield produced"
    ),
    _column("worker", names.name, required=False),
    _column(
        "scrap", numbers.count, "qtyrejected rejected rejects scrapqty qtyscrap", required=False
    ),
    _column("order_quantity", numbers.count, "workorderqty orderqty woqty ordered", required=False),
    _column("type", names.name, "reporttype", required=False),
    _column("rework", names.yes_no, required=False),
)


class ProductionLog(NamedTuple):
    """What was read from a log."""

    reports: list[Report]
    unreadable: dict[int, str]
    """Why a row was left out, by its number."""
    headings: dict[str, str]
    """The file's own heading for each column that it has."""


def read_log(path: Path, spelling: Spelling, mapped: Mapping[str, str]) -> ProductionLog:
    """Read a log, or raise InputError.

    `mapped` gives the file's heading for any column that would not be recognised.
    """
    table = _table_with(mapped)
    header = find_header(file_grids(path, spelling), table)
    if header is None:
        raise bad_input(path.name, "it is empty", "Give an export of production reports")
    _check_mapped_headings(mapped, header, path)
    parsed = read_rows(header, table, spelling)
    _check_usable(parsed, path)
    unreadable = {
        problem.row or 0: f"{problem.column or 'the row'}: {problem.cause}"
        for problem in parsed.problems
    }
    headings = {
        column.field_name: str(header.heading_of(column))
        for column in table.columns
        if column.heading in header.positions
    }
    return ProductionLog(parsed.rows, unreadable, headings)


def _table_with(mapped: Mapping[str, str]) -> Table:
    """Return the table of a log in which the mapped columns have the user's headings."""
    known = [column.heading for column in COLUMNS]
    for name in mapped:
        if name not in known:
            remedy = suggest(name, known, f"Choose from {', '.join(known)}")
            raise bad_input("--column", f"there is no column {name!r}", remedy)
    renamed = [
        replace(column, heading=mapped[column.heading], field=column.heading, own_synonyms="")
        for column in COLUMNS
        if column.heading in mapped
    ]
    others = [column for column in COLUMNS if column.heading not in mapped]
    # The earlier column gets a heading that two could have, so the user's come first.
    return Table("log", Report, (*renamed, *others))


def _check_mapped_headings(mapped: Mapping[str, str], header: Header, path: Path) -> None:
    keys_in_file = {key_of(cell) for cell in header.cells}
    for heading in mapped.values():
        if key_of(heading) not in keys_in_file:
            cause = f"{path.name} has no heading {key_of(heading)!r}"
            raise bad_input("--column", cause, "Write it as it stands there")


def _check_usable(parsed: ParsedTable, path: Path) -> None:
    """Raise InputError if a cell is ambiguous, or if no rows or only the first could be read."""
    ambiguous = [problem for problem in parsed.problems if "ambiguous" in problem.cause]
    if ambiguous:
        # A log has no plant.toml, which is where the usual remedy points.
        remedy = "Decide it with --date-order or --decimal"
        listed = [replace(cell, remedy=remedy) for cell in ambiguous[:_AMBIGUOUS_CELLS_LISTED]]
        raise InputError(*listed)
    if parsed.rows and len(parsed.problems) <= MAX_PROBLEMS:
        return
    if parsed.problems:
        raise InputError(*parsed.problems[:PROBLEMS_LISTED])
    raise bad_input(path.name, "it has no rows", "Export some")
