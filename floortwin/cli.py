"""The command line: its commands, and how their errors end.

The exit status is 0 when a command is done, 2 after bad input, and 1 after any other failure.
"""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Annotated, NoReturn

import typer

from floortwin.commands import (
    history,
    machines,
    offline,
    orders,
    plants,
    quality,
    schedules,
    schema,
    screens,
    serving,
    supervising,
)
from floortwin.console.output import EXIT_BAD_INPUT, EXIT_FAILURE, print_json
from twin.errors import Failure, InputError, InputProblem, bad_input
from twin.results.running import ErrorResult
from twin.text import printable

app = typer.Typer(
    help="Real-time shop-floor control with a digital twin.\n\nExample: floortwin demo",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# The help lists the commands in this order.
for module in (plants, serving, screens, offline, schedules, supervising, quality, history, schema):
    app.add_typer(module.commands)
app.add_typer(orders.commands, name="order")
app.add_typer(machines.commands, name="opcua")


@app.callback(invoke_without_command=True)
def _before_any_command(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if show_version:
        print(f"floortwin {version('floortwin')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())
        raise typer.Exit


def main() -> None:
    """Run the command that the process's arguments name, and exit with its status."""
    atexit.register(gc.freeze)  # Collecting the libraries' objects would delay the exit.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal's encoding lacks must not end the command.
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _run_command()
    except InputError as error:
        _fail(EXIT_BAD_INPUT, str(error), error.problems)
    except Failure as error:
        _fail(EXIT_FAILURE, str(error))
    except (KeyboardInterrupt, typer.Abort):
        _fail(EXIT_FAILURE, "Interrupted.")
    except BrokenPipeError:
        # The reader has gone. Python flushes once more at exit, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(EXIT_FAILURE)
    except OSError as error:
        _fail(EXIT_FAILURE, f"{error.filename or 'The system'}: {error.strerror or error}.")
    sys.exit(status if status in (None, 0, EXIT_BAD_INPUT) else EXIT_FAILURE)


def _run_command() -> int | None:
    """Run the command. A mistake on the command line is bad input like any other."""
    try:
        status: int | None = app(prog_name="floortwin", standalone_mode=False)
    except typer.TyperException as error:
        message = error.format_message() if hasattr(error, "format_message") else str(error)
        raise bad_input("The command line", message.rstrip("."), "See --help") from None
    sys.stdout.flush()  # So that a broken pipe shows here, and not at exit.
    return status


def _fail(status: int, message: str, problems: Sequence[InputProblem] = ()) -> NoReturn:
    lines = [str(problem) for problem in problems] or [message]
    for line in lines:
        print(printable(line), file=sys.stderr)
    # The options may not have been parsed, since the mistake can be among them.
    if "--json" in sys.argv:
        print_json(ErrorResult(error=message, problems=list(problems)))
    sys.exit(status)
