"""An export of production reports."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from adapters.files.cells import dates, names, numbers
from adapters.files.cells.spelling import Spelling
from adapters.files.sources import file_grids
from adapters.files.tables.columns import SYNONYMS, Column, Parser, Table
from adapters.files.tables.headings import find_header, key_of
from adapters.files.tables.rows import MAX_PROBLEMS, read_rows
from twin.analysis.history.reports import Report
from twin.errors import InputError, bad_input, suggest


def _column(heading: str, parse: Parser, also: str, required: bool = True) -> Column:
    note = f"Or name it with --column {heading}=HEADING"
    return Column(heading, parse, note, required, also=f"{SYNONYMS.get(heading, '')} {also}")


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
    _column("worker", names.name, "", required=False),
    _column(
        "scrap", numbers.count, "qtyrejected rejected rejects scrapqty qtyscrap", required=False
    ),
    _column("order_quantity", numbers.count, "workorderqty orderqty woqty ordered", required=False),
    _column("type", names.name, "reporttype", required=False),
    _column("rework", names.yes_no, "", required=False),
)
LOG = Table("log", Report, COLUMNS)


def read_log(
    path: Path, spelling: Spelling, mapped: Mapping[str, str]
) -> tuple[list[Report], dict[int, str], dict[str, str]]:
    """The reports, the cause for each row that cannot be read, and the heading of each column.

    `mapped` gives the file's heading for any column. A cell that is ambiguous stops it all.
    """
    known = [column.heading for column in COLUMNS]
    for name in mapped.keys() - known:
        raise bad_input(
            "--column",
            f"there is no column {name!r}",
            suggest(name, known, f"Choose from {', '.join(known)}"),
        )
    columns = (
        replace(
            each, heading=mapped[each.heading], field=each.heading, also="", required=each.required
        )
        if each.heading in mapped
        else each
        for each in COLUMNS
    )
    table = replace(LOG, columns=tuple(sorted(columns, key=lambda each: each.field is None)))
    header = find_header(file_grids(path, spelling), table)
    if header is None:
        raise bad_input(path.name, "it is empty", "Give an export of production reports")
    for heading in set(map(key_of, mapped.values())) - set(map(key_of, header.cells)):
        raise bad_input(
            "--column", f"{path.name} has no heading {heading!r}", "Write it as it stands there"
        )
    read = read_rows(header, table, spelling)
    unclear = [each for each in read.problems if "ambiguous" in each.cause]
    if unclear or not read.rows or len(read.problems) > MAX_PROBLEMS:
        flagged = [
            replace(p, remedy="Decide it with --date-order or --decimal") for p in unclear[:5]
        ]
        raise (
            InputError(*flagged or read.problems[:20])
            if read.problems
            else bad_input(path.name, "it has no rows", "Export some")
        )
    headings = {
        c.field or c.heading: str(header.cells[header.places[c.heading][0]])
        for c in table.columns
        if c.heading in header.places
    }
    return (
        read.rows,
        {each.row or 0: f"{each.column or 'the row'}: {each.cause}" for each in read.problems},
        headings,
    )
