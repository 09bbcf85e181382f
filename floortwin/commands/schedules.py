"""Commands that make a schedule, and hand one to the daemon."""

import json
import signal
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from adapters.exports.schedule_sheets import front_sheet, length_text, operations_in_minutes
from floortwin.console.connection import Connection, talks_to_daemon
from floortwin.console.options import TIME_LIMIT, Json, Seed, Start, check_output_files, option
from floortwin.console.output import print_sheet, print_table, progress_bar, say, show
from floortwin.console.replies import confirm, show_reply
from floortwin.parameters import SolveParams
from twin.errors import bad_input
from twin.protocol.replies.schedules import SetScheduleReply
from twin.results.schedules import Bracket, FrontResult, SolveResult

commands = Typer()

SHOWN_OPERATIONS = 40
ENVELOPE_BYTES = 500
"""Room for the id, type and time of a message."""
MEBIBYTE = 2**20


@commands.command()
def solve(
    source: Annotated[
        Path, Argument(metavar="PLANT|FILE", help="A plant's folder or a benchmark file.")
    ],
    method: Annotated[str, option("NAME", "auto, tabu, cp, two-step, a rule, mohka, ...")] = "auto",
    sublots: Annotated[str | None, option("MODE", "together, one-station or free.")] = None,
    pareto: Annotated[bool, Option("--pareto", help="Trade makespan against workloads.")] = False,
    out: Annotated[list[Path] | None, option("FILE", "Write .csv, .xlsx, .html or .json.")] = None,
    point: Annotated[int, Option(min=1, help="The point of a front that files show.")] = 1,
    start: Start = None,
    time_limit: Annotated[float, TIME_LIMIT] = 10.0,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Schedule a queued plant. Ctrl-C gives the best so far.

    Example: floortwin solve my-shop --time-limit 30 --out gantt.html
    """
    was_interrupted = _catch_first_interrupt()
    from adapters.exports.schedules import SUFFIXES, export
    from floortwin.api.solving import solve_plant

    files = out or []
    check_output_files(files, SUFFIXES)
    with progress_bar("Solving") as progress:
        params = SolveParams(
            method=method,
            sublots=sublots,
            pareto=pareto,
            start=start,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
            stop=was_interrupted,
        )
        result = solve_plant(source, params)
    written = []
    for file in files:
        written += export(result, file, point)
    show(result, as_json, _print_solution)
    if not as_json:
        for file in written:
            say(f"Wrote {file}.")


def _catch_first_interrupt() -> Callable[[], bool]:
    """Return a function that tells whether Ctrl-C was pressed. A second one ends the process."""
    interrupted = threading.Event()

    def on_interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    signal.signal(signal.SIGINT, on_interrupt)
    return interrupted.is_set


def _print_solution(result: SolveResult | FrontResult) -> None:
    if isinstance(result, FrontResult):
        say(f"{len(result.front)} schedules of which none is better than another in all three:")
        print_sheet(front_sheet(result))
    else:
        _print_schedule(result)


def _print_schedule(result: SolveResult) -> None:
    if result.optimal:
        quality = "It is optimal"
    else:
        quality = f"None can be below {length_text(result, result.lower_bound)}"
    makespan = length_text(result, result.makespan)
    say(f"Makespan {makespan} by {result.method}, sublots {result.sublots}. {quality}.")
    if result.weighted_tardiness:
        say(f"Weighted tardiness: {result.weighted_tardiness:,.0f} minutes.")
    if result.bracket:
        _print_bracket(result, result.bracket)

    if result.operations:
        print_sheet(operations_in_minutes(result.operations[:SHOWN_OPERATIONS]))
    not_shown = len(result.operations) - SHOWN_OPERATIONS
    if not_shown > 0:
        say(f"... and {not_shown:,} more; --out writes them all.")
    print_table(("not scheduled", "why"), result.unplanned.items())


def _print_bracket(result: SolveResult, bracket: Bracket) -> None:
    with_spare_workers = length_text(result, bracket.without_workers)
    if bracket.without_parallel is None:
        one_station_each = "more than the roster covers"
    else:
        one_station_each = length_text(result, bracket.without_parallel)
    say(
        f"The sequenced machines would need {with_spare_workers} with workers to spare,"
        f" and {one_station_each} without pairs and teams."
    )


@commands.command()
@talks_to_daemon
def adopt(
    daemon: Connection,
    file: Annotated[Path, Argument(help="What `solve --json` printed.")],
    point: Annotated[int | None, Option(min=1, help="The point of a front.")] = None,
    as_json: Json = False,
) -> None:
    """Hand a schedule to the daemon as its master schedule.

    Example: floortwin adopt front.json --point 3
    """
    from adapters.files.schedules import read_schedule
    from twin.protocol.payloads import MAX_SCHEDULE_BYTES

    # The daemon takes only stations and sequences, so any origin of the times will do.
    operations = read_schedule(file, point).schedule(0.0).sequenced()
    size = len(json.dumps(operations)) + ENVELOPE_BYTES
    if size > MAX_SCHEDULE_BYTES:
        cause = (
            f"its {len(operations):,} operations make a message of {size / MEBIBYTE:.1f} MiB,"
            f" and the daemon takes {MAX_SCHEDULE_BYTES // MEBIBYTE} MiB"
        )
        remedy = "Hand in a schedule of the first orders only; the daemon adds the others"
        raise bad_input(str(file), cause, remedy)
    reply = daemon.ask("set_schedule", operations=operations)
    show_reply(reply, SetScheduleReply, as_json, _print_adoption)


def _print_adoption(reply: SetScheduleReply) -> None:
    say(f"The daemon follows these {reply.operations} operations.")


@commands.command()
@talks_to_daemon
def pin(
    daemon: Connection,
    job: Annotated[str, Argument(help="The sublot's id.")],
    station: Annotated[str | None, Option(help="Default: as scheduled.")] = None,
    start: Annotated[str | None, option("TIME", "Default: as scheduled.")] = None,
    cancel: Annotated[bool, Option("--cancel", help="Take the pin out.")] = False,
    as_json: Json = False,
) -> None:
    """Keep a sublot where it is through every replan.

    Example: floortwin pin WO-17/2.1 --station Mill2
    """
    reply = daemon.ask("pin", job=job, station=station, start=start, cancel=cancel)
    confirm(reply, as_json, "Done.")
