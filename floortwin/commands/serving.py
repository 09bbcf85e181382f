"""Commands that run a daemon or look after its database."""

import asyncio
import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, Typer

from floortwin.console.options import (
    Database,
    Dispatch,
    FlowOption,
    Json,
    PlantFolder,
    Seed,
    option,
)
from floortwin.console.output import print_json, say, show
from twin.errors import bad_input
from twin.results.running import BackupResult, DemoResult, RunResult

commands = Typer()


@commands.command()
def demo(
    headless: Annotated[bool, Option("--headless", help="No screen: print the outcome.")] = False,
    shifts: Annotated[int, Option(min=1, max=14, help="How many shifts to play.")] = 2,
    flow: FlowOption = "carried",
    speed: Annotated[float, Option(min=0.1, help="Floor minutes per second on screen.")] = 4.0,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Watch a simulated factory under control.

    Example: floortwin demo --headless --shifts 1
    """
    from floortwin.demo.running import run_demo
    from floortwin.flows.lookup import FLOWS

    has_terminal = sys.stdout.isatty() and sys.stdin.isatty()
    on_screen = has_terminal and not headless and not as_json
    result = asyncio.run(run_demo(FLOWS[flow], shifts, speed if on_screen else None, seed))
    show(result, as_json, _print_demo)


def _print_demo(result: DemoResult) -> None:
    say(f"The simulated floor finished {result.finished} pieces in {result.hours:g} hours.")
    say(f"The daemon gave {result.answers} answers over MQTT and made {result.replans} plans.")
    say(f"It read {result.opcua_events} values over OPC UA.")
    say(*result.story)


@commands.command()
def run(
    folder: PlantFolder,
    broker: Annotated[
        str | None, option("URL", "The MQTT broker to use.", "FLOORTWIN_BROKER")
    ] = None,
    listen: Annotated[
        str | None, option("HOST:PORT", "Host a broker; default 127.0.0.1:1883.")
    ] = None,
    db: Database = None,
    clock: Annotated[Literal["wall", "events"], Option(help="Where the time comes from.")] = "wall",
    dispatch: Dispatch = None,
    metrics_port: Annotated[
        int | None, Option(min=1, max=65535, help="Serve /metrics and /health on loopback.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run the daemon.

    Example: floortwin run my-plant --broker mqtt://127.0.0.1:1883
    """
    from adapters.systemd import log_to_stderr
    from daemon.runtime.run import Options, run_daemon

    if broker and listen:
        raise bad_input("--listen", "it cannot go with --broker", "Use a broker, or host one")
    log_to_stderr()
    options = Options(folder, broker, listen, db, clock, dispatch, metrics_port)
    asyncio.run(run_daemon(options))
    if as_json:
        print_json(RunResult())


@commands.command()
def backup(
    target: Annotated[str, Argument(help="A new SQLite file, or an empty PostgreSQL database.")],
    db: Database = None,
    as_json: Json = False,
) -> None:
    """Copy the database, also while the daemon runs.

    Example: floortwin backup monday.db --db my-plant/floortwin.db
    """
    from adapters.store.backup import back_up
    from daemon.runtime.places import default_database

    entries = back_up(db or default_database(Path()), target)
    show(BackupResult(entries=entries), as_json, _print_backup)


def _print_backup(result: BackupResult) -> None:
    say(f"Copied {result.entries} entries.")
