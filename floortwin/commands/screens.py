"""Commands that show a running daemon."""

import os
import sys
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from typer import Argument, Typer

from floortwin.console.connection import Daemon, talks_to_daemon
from floortwin.console.options import Json, text
from floortwin.console.output import Result, print_json, say, show, table
from twin.errors import bad_input
from twin.text import short_time

commands = Typer()


@commands.command()
@talks_to_daemon
def status(daemon: Daemon, as_json: Json = False) -> None:
    """Show the floor as the daemon has it.

    Example: floortwin status --broker mqtt://127.0.0.1:1883
    """
    show(daemon.ask("status"), as_json, _tell_status)


def _tell_status(status: Result) -> None:
    when = short_time(status["now"]) or "its start"
    version = status["plan"]["version"]
    say(f"{status['plant']} at {when}: {status['finished']} pieces finished, plan {version}.")
    has_failed = any(alert["code"] == "replan_failed" for alert in status["alerts"])
    if not version and not has_failed:
        say("The daemon is starting: it has not made its first plan yet.")
    columns = ("product", "quantity", "finished", "scrapped", "status")
    orders = status["orders"].items()
    table(
        ("order", *columns, "due"),
        [(n, *map(o.get, columns), short_time(o["due"])) for n, o in orders],
    )
    stations = status["stations"].items()
    rows = [(name, s["state"], ", ".join(s["jobs"]), len(s["queue"])) for name, s in stations]
    table(("station", "state", "job", "queue"), rows)
    here = [(name, each) for name, each in status["workers"].items() if each["state"] != "away"]
    table(
        ("worker", "state", "job", "station"),
        [(n, w["state"], w["job"], w["station"]) for n, w in here],
    )
    table(
        ("since", "alert"), [(short_time(each["at"]), each["message"]) for each in status["alerts"]]
    )


def _need_a_terminal(command: str) -> None:
    if not sys.stdin.isatty():
        raise bad_input(command, "it needs a terminal", "For scripts use `floortwin status --json`")


def _closed(command: str, mistake: str | None, as_json: bool) -> None:
    if mistake:
        raise bad_input(command, mistake.rstrip("."), "See --help")
    if as_json:
        print_json({"closed": True})


@commands.command()
@talks_to_daemon
def tui(daemon: Daemon, as_json: Json = False) -> None:
    """Open the supervisor's screen.

    Example: floortwin tui --broker mqtt://127.0.0.1:1883
    """
    from tui.supervisor import SupervisorApp

    _need_a_terminal("tui")
    _closed("tui", SupervisorApp(daemon.client()).run(), as_json)


@commands.command()
@talks_to_daemon
def terminal(
    daemon: Daemon,
    worker: Annotated[str, Argument(help="The worker's name.")],
    station: Annotated[str | None, text("NAME", "In a queued plant: stay at this station.")] = None,
    as_json: Json = False,
) -> None:
    """Open a worker's terminal.

    Example: floortwin terminal Ana
    """
    from tui.terminal.app import TerminalApp
    from tui.terminal.outbox import Outbox

    _need_a_terminal("terminal")
    home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "floortwin"
    name = quote(f"{daemon.broker.host} {daemon.broker.port} {worker}", safe="")[-200:]
    app = TerminalApp(daemon.client("worker", worker), Outbox(home / f"{name}.json"), station)
    _closed("terminal", app.run(), as_json)
