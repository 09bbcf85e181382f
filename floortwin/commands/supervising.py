"""A supervisor's other commands to a running daemon."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from floortwin.console.connection import Daemon, talks_to_daemon
from floortwin.console.forecasts import tell_forecast
from floortwin.console.options import Json, Reason, changes, text, with_options
from floortwin.console.output import Result, say, show, table
from twin.text import short_time

commands = Typer()

Worker = Annotated[str, Argument(help="The worker's name.")]


def _period(
    start: Annotated[str | None, text("TIME", "Default: now.")] = None,
    end: Annotated[str | None, text("TIME", "When it ends.")] = None,
    minutes: Annotated[float | None, Option(help="Its length, in place of --end.")] = None,
    cancel: Annotated[bool, Option("--cancel", help="Take it back.")] = False,
    reason: Reason = None,
) -> Result:
    return {"start": start, "end": end, "minutes": minutes, "cancel": cancel, "reason": reason}


def _done(reply: Result) -> None:
    span = (
        f" From {short_time(reply['start'])} to {short_time(reply['end'])}."
        if "start" in reply
        else ""
    )
    say(f"Done.{span}")


@commands.command()
@talks_to_daemon
@with_options("period", _period)
def absence(daemon: Daemon, period: Result, worker: Worker, as_json: Json = False) -> None:
    """Mark a worker absent, by default for their running or next shift.

    Example: floortwin absence Ana --reason ill
    """
    show(daemon.ask("absence", worker=worker, **period), as_json, _done)


@commands.command()
@talks_to_daemon
@with_options("period", _period)
def downtime(
    daemon: Daemon,
    period: Result,
    station: Annotated[str, Argument(help="The station's name.")],
    as_json: Json = False,
) -> None:
    """Mark a station down, by default until further notice.

    Example: floortwin downtime Test1 --minutes 90 --reason service
    """
    show(daemon.ask("downtime", station=station, **period), as_json, _done)


@commands.command()
@talks_to_daemon
def overtime(
    daemon: Daemon,
    minutes: Annotated[float, Argument(help="Past the listed end; 0 takes it back.")],
    shift: Annotated[str | None, Option(help="Default: the running or next one.")] = None,
    as_json: Json = False,
) -> None:
    """Make a shift longer.

    Example: floortwin overtime 60
    """
    reply = daemon.ask("overtime", minutes=minutes, shift=shift)
    show(reply, as_json, lambda _: say(f"{reply['shift']} ends {short_time(reply['end'])}."))


@commands.command()
@talks_to_daemon
def reassign(
    daemon: Daemon,
    job: Annotated[str, Argument(help="The job's id.")],
    worker: Worker,
    as_json: Json = False,
) -> None:
    """Give a carried job to another worker.

    Example: floortwin reassign WO-17.4 Ben
    """
    show(daemon.ask("reassign", job=job, worker=worker), as_json, _done)


@commands.command()
@talks_to_daemon
def correct(
    daemon: Daemon,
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
    fields: Result = {
        "order": order,
        "finished": finished,
        "scrapped": scrapped,
        "job": job,
        "step": step,
    }
    show(daemon.ask("correct", reason=reason, **fields), as_json, _done)


@commands.command()
@talks_to_daemon
def replan(daemon: Daemon, as_json: Json = False) -> None:
    """Have the daemon plan again now.

    Example: floortwin replan
    """
    show(daemon.ask("replan"), as_json, lambda _: say("The replan has begun."))


@commands.command()
@talks_to_daemon
@with_options("what_if", changes)
def forecast(daemon: Daemon, what_if: list[dict[str, Any]], as_json: Json = False) -> None:
    """Forecast each order from the live floor, or try a change without making it.

    Example: floortwin forecast --absent Ana --overtime 60
    """
    reply = daemon.ask("what_if" if what_if else "forecast", patience=12, changes=what_if or None)
    show(reply, as_json, tell_forecast)


@commands.command()
@talks_to_daemon
def learned(
    daemon: Daemon,
    out: Annotated[Path | None, text("DIR", "Write them there as CSV, for review.")] = None,
    as_json: Json = False,
) -> None:
    """Show the learned skills and times beside those of the tables.

    Example: floortwin learned --out review
    """
    reply = daemon.ask("learned")
    tables = {name: reply[name] for name in ("skills", "routings") if reply[name]}
    if out:
        from adapters.exports.tables import write_csv

        out.mkdir(parents=True, exist_ok=True)
        for name, rows in tables.items():
            write_csv(out / f"learned-{name}.csv", [list(rows[0]), *map(dict.values, rows)])

    def tell(_: Result) -> None:
        say(
            f"{sum(map(len, tables.values()))} values are"
            f" learned{f', and written to {out}' if out else ''}."
        )
        for rows in () if out else tables.values():
            table(
                list(rows[0]),
                [[f"{v:g}" if isinstance(v, float) else v for v in r.values()] for r in rows],
            )

    show(reply, as_json, tell)
