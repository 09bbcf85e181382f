"""Commands that show a running daemon."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from msgspec import UNSET
from typer import Typer

from floortwin.console.connection import Connection, talks_to_daemon
from floortwin.console.options import Json, Worker, option
from floortwin.console.output import print_json, print_table, say
from floortwin.console.replies import show_reply
from twin.errors import bad_input
from twin.protocol.replies.status import OrderSummary, StationStatus, StatusReply, WorkerStatus
from twin.results.running import ScreenResult
from twin.text import short_time

commands = Typer()

MAX_FILE_NAME_LENGTH = 200


@commands.command()
@talks_to_daemon
def status(daemon: Connection, as_json: Json = False) -> None:
    """Show the floor as the daemon has it.

    Example: floortwin status --broker mqtt://127.0.0.1:1883
    """
    show_reply(daemon.ask("status"), StatusReply, as_json, _print_status)


def _print_status(status: StatusReply) -> None:
    when = short_time(status.now) or "its start"
    version = status.plan_version
    say(f"{status.plant} at {when}: {status.finished} pieces finished, plan {version}.")
    alerts = status.alerts or []
    has_failed = any(alert.code == "replan_failed" for alert in alerts)
    if version == 0 and not has_failed:
        say("The daemon is starting: it has not made its first plan yet.")

    _print_orders(status.orders or {})
    _print_waiting_pieces(status.orders or {})
    _print_stations(status.stations or {})
    _print_workers(status.workers or {})
    print_table(("since", "alert"), [(short_time(alert.at), alert.message) for alert in alerts])


def _print_orders(orders: dict[str, OrderSummary]) -> None:
    rows = [
        (
            name,
            order.product,
            order.quantity,
            order.finished,
            order.scrapped,
            order.status,
            short_time(order.due),
        )
        for name, order in orders.items()
    ]
    headings = ("order", "product", "quantity", "finished", "scrapped", "status", "due")
    weights = [
        None if order.late_weight is UNSET else order.late_weight for order in orders.values()
    ]
    _print_with_last_column(headings, rows, "late weight", weights)


def _print_with_last_column(
    headings: Sequence[str],
    rows: Sequence[Sequence[object]],
    heading: str,
    values: Sequence[object],
) -> None:
    """Print a table, with one more column if that has any value."""
    if any(value is not None for value in values):
        headings = (*headings, heading)
        rows = [(*row, value) for row, value in zip(rows, values, strict=True)]
    print_table(headings, rows)


def _print_waiting_pieces(orders: dict[str, OrderSummary]) -> None:
    rows = []
    for order in orders.values():
        for wait in order.waits or ():
            state: str = "away, overdue" if wait.overdue else wait.state
            rows.append((wait.job, wait.pieces, state, wait.station, short_time(wait.until)))
        for entry in order.quarantine or ():
            state = f"quarantine: {entry.reason}" if entry.reason else "quarantine"
            rows.append((entry.job, entry.pieces, state, None, ""))
    print_table(("job", "pieces", "state", "station", "expected"), rows)


def _print_stations(stations: dict[str, StationStatus]) -> None:
    rows = [
        (name, station.state, ", ".join(station.jobs), len(station.queue))
        for name, station in stations.items()
    ]
    reasons = [station.reason or None for station in stations.values()]
    _print_with_last_column(("station", "state", "job", "queue"), rows, "reason", reasons)


def _print_workers(workers: dict[str, WorkerStatus]) -> None:
    rows = [
        (name, worker.state, worker.job, worker.station)
        for name, worker in workers.items()
        if worker.state != "away"
    ]
    print_table(("worker", "state", "job", "station"), rows)


@commands.command()
@talks_to_daemon
def tui(daemon: Connection, as_json: Json = False) -> None:
    """Open the supervisor's screen.

    Example: floortwin tui --broker mqtt://127.0.0.1:1883
    """
    from tui.supervisor import SupervisorApp

    _require_terminal("tui")
    mistake = SupervisorApp(daemon.client()).run()
    _report_closing("tui", mistake, as_json)


@commands.command()
@talks_to_daemon
def terminal(
    daemon: Connection,
    worker: Worker,
    station: Annotated[
        str | None, option("NAME", "In a queued plant: stay at this station.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Open a worker's terminal.

    Example: floortwin terminal Ana
    """
    from tui.terminal.app import TerminalApp
    from tui.terminal.outbox import Outbox

    _require_terminal("terminal")
    client = daemon.client("worker", worker)
    outbox = Outbox(_outbox_file(daemon, worker))
    mistake = TerminalApp(client, outbox, station).run()
    _report_closing("terminal", mistake, as_json)


def _outbox_file(daemon: Connection, worker: str) -> Path:
    """Where a terminal keeps unanswered reports over a restart: a file for each broker and name."""
    state_home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    name = quote(f"{daemon.broker.host} {daemon.broker.port} {worker}", safe="")
    return Path(state_home) / "floortwin" / f"{name[-MAX_FILE_NAME_LENGTH:]}.json"


def _require_terminal(command: str) -> None:
    if not sys.stdin.isatty():
        raise bad_input(command, "it needs a terminal", "For scripts use `floortwin status --json`")


def _report_closing(command: str, mistake: str | None, as_json: bool) -> None:
    """A screen returns a `mistake` if it closed because of its options, such as a wrong name."""
    if mistake:
        raise bad_input(command, mistake.rstrip("."), "See --help")
    if as_json:
        print_json(ScreenResult())
