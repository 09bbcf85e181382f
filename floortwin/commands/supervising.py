"""A supervisor's commands about people, stations, counts and plans of a running daemon."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated

from msgspec import UNSET
from typer import Argument, Option, Typer

from adapters.exports.tables import Sheet, Sheets, sheet_of, write_csv
from floortwin.console.connection import Connection, talks_to_daemon
from floortwin.console.forecasts import print_forecast, print_what_if
from floortwin.console.options import Json, Reason, Worker, option, with_options
from floortwin.console.output import print_table, say
from floortwin.console.replies import confirm, show_reply, typed_reply
from floortwin.console.what_if import takes_what_if
from floortwin.parameters import Changes
from twin.protocol.replies.forecasts import ForecastReply, LearnedReply, WhatIfReply
from twin.protocol.replies.supervision import AbsenceReply, DowntimeReply, OvertimeReply, ReadyReply
from twin.text import short_time

commands = Typer()

FORECAST_TIMEOUTS = 12
"""A forecast plans and simulates, so it is waited for so many times as long as other replies."""


@dataclass(frozen=True)
class Period:
    """The options of `absence` and `downtime`, which are also the fields of their messages."""

    start: Annotated[str | None, option("TIME", "Default: now.")] = None
    end: Annotated[str | None, option("TIME", "When it ends.")] = None
    minutes: Annotated[float | None, Option(help="Its length, in place of --end.")] = None
    cancel: Annotated[bool, Option("--cancel", help="Take it back.")] = False
    reason: Reason = None


@commands.command()
@talks_to_daemon
@with_options("period", Period)
def absence(daemon: Connection, period: Period, worker: Worker, as_json: Json = False) -> None:
    """Mark a worker absent, by default for their running or next shift.

    Example: floortwin absence Ana --reason ill
    """
    reply = daemon.ask("absence", worker=worker, **asdict(period))
    show_reply(reply, AbsenceReply, as_json, _print_period)


@commands.command()
@talks_to_daemon
@with_options("period", Period)
def downtime(
    daemon: Connection,
    period: Period,
    station: Annotated[str, Argument(help="A station, or a group of machines.")],
    as_json: Json = False,
) -> None:
    """Mark a station down, by default until further notice.

    Example: floortwin downtime Test1 --minutes 90 --reason service
    """
    reply = daemon.ask("downtime", station=station, **asdict(period))
    show_reply(reply, DowntimeReply, as_json, _print_period)


def _print_period(reply: AbsenceReply | DowntimeReply) -> None:
    if reply.start is UNSET or reply.end is UNSET:
        say("Done.")
    else:
        say(f"Done. From {short_time(reply.start)} to {short_time(reply.end)}.")


@commands.command()
@talks_to_daemon
def overtime(
    daemon: Connection,
    minutes: Annotated[float, Argument(help="Past the listed end; 0 takes it back.")],
    shift: Annotated[str | None, Option(help="Default: the running or next one.")] = None,
    as_json: Json = False,
) -> None:
    """Make a shift longer.

    Example: floortwin overtime 60
    """
    reply = daemon.ask("overtime", minutes=minutes, shift=shift)
    show_reply(reply, OvertimeReply, as_json, _print_overtime)


def _print_overtime(reply: OvertimeReply) -> None:
    say(f"{reply.shift} ends {short_time(reply.end)}.")


@commands.command()
@talks_to_daemon
def reassign(
    daemon: Connection,
    job: Annotated[str, Argument(help="The job's id.")],
    worker: Worker,
    as_json: Json = False,
) -> None:
    """Give a carried job to another worker.

    Example: floortwin reassign WO-17.4 Ben
    """
    confirm(daemon.ask("reassign", job=job, worker=worker), as_json, "Done.")


@commands.command()
@talks_to_daemon
def correct(
    daemon: Connection,
    reason: Annotated[str, Option(help="Why; it is kept with your name and the time.")],
    order: Annotated[str | None, Option(help="The order whose counts are wrong.")] = None,
    finished: Annotated[int | None, Option(help="Its right number of good pieces.")] = None,
    scrapped: Annotated[int | None, Option(help="Its right number of scrapped ones.")] = None,
    job: Annotated[str | None, Option(help="The job whose step or counts are wrong.")] = None,
    step: Annotated[int | None, Option(help="The step that it is really at.")] = None,
    as_json: Json = False,
) -> None:
    """Correct an order's counts, a sublot's counts or a carried piece's step.

    Example: floortwin correct --order WO-17 --finished 11 --reason miscounted
    """
    reply = daemon.ask(
        "correct",
        reason=reason,
        order=order,
        finished=finished,
        scrapped=scrapped,
        job=job,
        step=step,
    )
    confirm(reply, as_json, "Done.")


@commands.command()
@talks_to_daemon
def ready(
    daemon: Connection,
    job: Annotated[str, Argument(help="The job that dries or is away.")],
    until: Annotated[str | None, option("TIME", "When it will be ready; default: now.")] = None,
    minutes: Annotated[float | None, Option(help="From now, in place of --until.")] = None,
    as_json: Json = False,
) -> None:
    """Report that a job is dry or back from a subcontractor, or give it another time.

    Example: floortwin ready WO-17/20.1 --until 2027-01-08T14:00
    """
    reply = daemon.ask("ready", job=job, until=until, minutes=minutes)
    show_reply(reply, ReadyReply, as_json, _print_ready)


def _print_ready(reply: ReadyReply) -> None:
    say(f"{reply.job} is ready as of {short_time(reply.until)}.")


@commands.command()
@talks_to_daemon
def replan(daemon: Connection, as_json: Json = False) -> None:
    """Have the daemon plan again now.

    Example: floortwin replan
    """
    confirm(daemon.ask("replan"), as_json, "The replan has begun.")


@commands.command()
@talks_to_daemon
@takes_what_if
def forecast(daemon: Connection, what_if: Changes, as_json: Json = False) -> None:
    """Forecast each order from the live floor, or try a change without making it.

    Example: floortwin forecast --absent Ana --overtime 60
    """
    daemon = replace(daemon, timeout=FORECAST_TIMEOUTS * daemon.timeout)
    if what_if:
        show_reply(daemon.ask("what_if", changes=what_if), WhatIfReply, as_json, print_what_if)
    else:
        show_reply(daemon.ask("forecast"), ForecastReply, as_json, print_forecast)


@commands.command()
@talks_to_daemon
def learned(
    daemon: Connection,
    out: Annotated[Path | None, option("DIR", "Write them there as CSV, for review.")] = None,
    as_json: Json = False,
) -> None:
    """Show the learned skills and times beside those of the tables.

    Example: floortwin learned --out review
    """
    reply = daemon.ask("learned")
    if out:
        out.mkdir(parents=True, exist_ok=True)
        for name, sheet in _learned_sheets(typed_reply(reply, LearnedReply)).items():
            write_csv(out / f"learned-{name}.csv", sheet)
    show_reply(reply, LearnedReply, as_json, partial(_print_learned, written_to=out))


def _learned_sheets(reply: LearnedReply) -> Sheets:
    """The tables of which something has been learned."""
    sheets = {}
    if reply.skills:
        sheets["skills"] = sheet_of(reply.skills)
    if reply.routings:
        sheets["routings"] = _without_absent_columns(sheet_of(reply.routings))
    return sheets


def _without_absent_columns(sheet: Sheet) -> Sheet:
    """Only some steps have fixed minutes, a setup or an order. The others get empty cells."""
    columns = [
        [None if value is UNSET else value for value in column]
        for column in zip(*sheet, strict=True)
        if any(value is not UNSET for value in column[1:])
    ]
    return list(zip(*columns, strict=True))


def _print_learned(reply: LearnedReply, written_to: Path | None) -> None:
    count = len(reply.skills) + len(reply.routings)
    if written_to:
        say(f"{count} values are learned, and written to {written_to}.")
        return
    say(f"{count} values are learned.")
    for headings, *rows in _learned_sheets(reply).values():
        print_table(headings, [[_unrounded(value) for value in row] for row in rows])


def _unrounded(value: object) -> object:
    """A table would round a number to two places, which is too few for the minutes of a piece."""
    return f"{value:g}" if isinstance(value, float) else value
