"""Commands that make a schedule, and hand one to the daemon."""

import json
import signal
import threading
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

import floortwin
from floortwin.console import options as opt
from floortwin.console.connection import Daemon, talks_to_daemon
from floortwin.console.output import Result, progress_bar, say, show, table
from twin.errors import bad_input
from twin.text import duration

commands = Typer()

SHOWN_OPERATIONS = 40
ENVELOPE_BYTES = 500
"""Room for the id, type and time of a message."""


@commands.command()
def solve(
    source: Annotated[
        Path, Argument(metavar="PLANT|FILE", help="A plant's folder or a benchmark file.")
    ],
    method: Annotated[
        str, opt.text("NAME", "auto, tabu, cp, two-step, a rule, mohka, ...")
    ] = "auto",
    sublots: Annotated[str | None, opt.text("MODE", "together, one-station or free.")] = None,
    pareto: Annotated[bool, Option("--pareto", help="Trade makespan against workloads.")] = False,
    out: Annotated[
        list[Path] | None, opt.text("FILE", "Write .csv, .xlsx, .html or .json.")
    ] = None,
    point: Annotated[int, Option(min=1, help="The point of a front that files show.")] = 1,
    start: opt.Start = None,
    time_limit: opt.TimeLimit = 10.0,
    seed: opt.Seed = 0,
    as_json: opt.Json = False,
) -> None:
    """Schedule a queued plant. Ctrl-C gives the best so far.

    Example: floortwin solve my-shop --time-limit 30 --out gantt.html
    """
    enough = threading.Event()

    def interrupted(*_: object) -> None:
        enough.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    signal.signal(signal.SIGINT, interrupted)
    from adapters.exports.schedules import check_target, export

    for path in out or ():
        check_target(path)
    with progress_bar("Solving") as progress:
        search: dict[str, Any] = {
            "time_limit": time_limit,
            "seed": seed,
            "progress": progress,
            "stop": enough.is_set,
        }
        result = floortwin.solve(
            source, method=method, sublots=sublots, pareto=pareto, start=start, **search
        )
    written = [each for path in out or () for each in export(result, path, point)]
    show(result, as_json, _tell_front if pareto else _tell_schedule)
    say(*(f"Wrote {path}." for path in written if not as_json))


def _tell_front(result: Result) -> None:
    say(f"{len(result['front'])} schedules of which none is better than another in all three:")
    keys = "makespan", "total_workload", "max_workload"
    table(
        ("point", *keys), [(n, *map(each.get, keys)) for n, each in enumerate(result["front"], 1)]
    )


def _tell_schedule(result: Result) -> None:
    def length(minutes: float | None) -> str:
        return (
            "more than the roster covers"
            if minutes is None
            else duration(minutes)
            if result["dated"]
            else f"{minutes:g}"
        )

    proof = (
        "It is optimal"
        if result["optimal"]
        else f"None can be below {length(result['lower_bound'])}"
    )
    say(
        f"Makespan {length(result['makespan'])} by {result['method']}, sublots {result['sublots']}."
        f" {proof}."
    )
    if late := result["weighted_tardiness"]:
        say(f"Weighted tardiness: {late:,.0f} minutes.")
    if bracket := result.get("bracket"):
        alone, singly = length(bracket["without_workers"]), length(bracket["without_parallel"])
        say(
            f"The sequenced machines would need {alone} with workers to spare, and {singly} without"
            " pairs and teams."
        )
    operations = result["operations"]
    table(
        list(operations[0]) if operations else (),
        [list(each.values()) for each in operations[:SHOWN_OPERATIONS]],
    )
    if more := operations[SHOWN_OPERATIONS:]:
        say(f"... and {len(more):,} more; --out writes them all.")
    table(("not scheduled", "why"), result["unplanned"].items())


@commands.command()
@talks_to_daemon
def adopt(
    daemon: Daemon,
    file: Annotated[Path, Argument(help="What `solve --json` printed.")],
    point: Annotated[int | None, Option(min=1, help="The point of a front.")] = None,
    as_json: opt.Json = False,
) -> None:
    """Hand a schedule to the daemon as its master schedule.

    Example: floortwin adopt front.json --point 3
    """
    from adapters.files.schedules import read_schedule
    from twin.protocol.payloads import MAX_SCHEDULE_BYTES

    operations = read_schedule(file, point).schedule(0.0).sequenced()
    if (size := len(json.dumps(operations)) + ENVELOPE_BYTES) > MAX_SCHEDULE_BYTES:
        raise bad_input(
            str(file),
            f"its {len(operations):,} operations make a message of {size / 2**20:.1f} MiB, and the"
            f" daemon takes {MAX_SCHEDULE_BYTES // 2**20} MiB",
            "Hand in a schedule of the first orders only; the daemon adds the others",
        )
    reply = daemon.ask("set_schedule", operations=operations)
    show(
        reply, as_json, lambda _: say(f"The daemon follows these {reply['operations']} operations.")
    )


@commands.command()
@talks_to_daemon
def pin(
    daemon: Daemon,
    job: Annotated[str, Argument(help="The sublot's id.")],
    station: Annotated[str | None, Option(help="Default: as scheduled.")] = None,
    start: Annotated[str | None, opt.text("TIME", "Default: as scheduled.")] = None,
    cancel: Annotated[bool, Option("--cancel", help="Take the pin out.")] = False,
    as_json: opt.Json = False,
) -> None:
    """Keep a sublot where it is through every replan.

    Example: floortwin pin WO-17/2.1 --station Mill2
    """
    show(
        daemon.ask("pin", job=job, station=station, start=start, cancel=cancel),
        as_json,
        lambda _: say("Done."),
    )
