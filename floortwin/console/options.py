"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from twin.errors import bad_input

Command = Callable[..., None]

PlantFolder = Annotated[Path, Argument(metavar="PLANT", help="The plant's folder.")]
Worker = Annotated[str, Argument(help="The worker's name.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
Start = Annotated[
    str | None, Option(metavar="TIME", help="Default: the first shift or the earliest release.")
]
Dispatch = Annotated[str | None, Option(metavar="NAME", help="The rule; see docs/methods.md.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
Database = Annotated[
    str | None,
    Option(
        "--db", metavar="URL", envvar="FLOORTWIN_DB", help="An SQLite file or a PostgreSQL URL."
    ),
]
FlowOption = Annotated[
    Literal["carried", "queued"], Option(help="An assembly floor, or a machine shop.")
]
Reason = Annotated[str | None, Option(help="Why; it is kept in the journal.")]
TIME_LIMIT = Option(metavar="SECONDS", help="How long to search.")


def option(metavar: str, help: str, envvar: str | None = None) -> Any:
    """Declare an option that takes a value, which the help shows as `metavar`."""
    return Option(metavar=metavar, help=help, envvar=envvar)


def with_options(name: str, build: Callable[..., object]) -> Callable[[Command], Command]:
    """Make a decorator that gives a command a whole group of options.

    The options are the parameters of `build`. Their values are passed to `build`, and the command
    gets the result as its parameter `name`. Typer reads a command's options from its signature, so
    the wrapper has the command's own parameters, without `name`, followed by those of `build`.
    """
    group = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for parameter in inspect.signature(build).parameters.values()
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def wrapper(**values: object) -> None:
            group_values = {parameter.name: values.pop(parameter.name) for parameter in group}
            values[name] = build(**group_values)
            command(**values)

        own = inspect.signature(command).parameters.values()
        parameters = [parameter for parameter in own if parameter.name != name] + group
        # `inspect` honours this attribute, but the type of a function does not declare it.
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate


def check_output_files(paths: Sequence[Path], suffixes: Sequence[str]) -> None:
    """Refuse an `--out` that cannot be written. Call it before long work, so that none is lost."""
    for path in paths:
        if path.suffix.casefold() not in suffixes:
            remedy = f"End its name in {', '.join(suffixes)}"
            raise bad_input(str(path), "its kind is not known", remedy)
        if not path.parent.is_dir() or path.is_dir():
            remedy = "Name one in a folder that exists"
            raise bad_input(str(path), "no file can be written there", remedy)
