"""Commands that show a running daemon."""

from typer import Typer

from floortwin.commands.connection import Daemon, talks_to_daemon
from floortwin.commands.options import Json
from floortwin.output import Result, say, show, table
from twin.words import short_time

commands = Typer()


@commands.command()
@talks_to_daemon
def status(daemon: Daemon, as_json: Json = False) -> None:
    """Show the floor as the daemon has it.

    Example: floortwin status --broker mqtt://127.0.0.1:1883
    """
    show(daemon.ask("status"), as_json, _tell_status)


def _tell_status(status: Result) -> None:
    when, version = short_time(status["now"]) or "its start", status["plan"]["version"]
    say(f"{status['plant']} at {when}: {status['finished']} pieces finished, plan {version}.")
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
