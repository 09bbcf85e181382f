"""The command line: its commands, and how their errors end."""

import atexit
import gc
import io
import os
import sys
from dataclasses import asdict
from importlib.metadata import version
from typing import Annotated, NoReturn

import typer

from floortwin.commands import (
    history,
    machines,
    offline,
    orders,
    plants,
    schedules,
    screens,
    serving,
    supervising,
)
from floortwin.console.output import print_json
from twin.errors import Failure, InputError, InputProblem, bad_input
from twin.text import printable

app = typer.Typer(
    help="Real-time shop-floor control with a digital twin.\n\nExample: floortwin demo",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (plants, serving, screens, offline, schedules, supervising, history):
    app.add_typer(module.commands)
app.add_typer(orders.commands, name="order")
app.add_typer(machines.commands, name="opcua")


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if show_version or context.invoked_subcommand is None:
        print(f"floortwin {version('floortwin')}" if show_version else context.get_help())
        raise typer.Exit


def _fail(status: int, text: str, problems: tuple[InputProblem, ...] = ()) -> NoReturn:
    print(*map(printable, map(str, problems or [text])), sep="\n", file=sys.stderr)
    if "--json" in sys.argv:
        print_json({"error": text, "problems": [asdict(each) for each in problems]})
    sys.exit(status)


def main() -> None:
    atexit.register(gc.freeze)  # Collecting the libraries' objects would delay the exit.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            status = app(prog_name="floortwin", standalone_mode=False)
            sys.stdout.flush()
        except typer.TyperException as error:
            text = getattr(error, "format_message", error.__str__)().rstrip(".")
            raise bad_input("The command line", text, "See --help") from None
    except InputError as error:
        _fail(2, str(error), error.problems)
    except Failure as error:
        _fail(1, str(error))
    except (KeyboardInterrupt, typer.Abort):
        _fail(1, "Interrupted.")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        _fail(1, f"{error.filename or 'The system'}: {error.strerror or error}.")
    sys.exit(status if status in (0, None, 2) else 1)
