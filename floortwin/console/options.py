"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from twin.errors import bad_input

PlantFolder = Annotated[Path, Argument(metavar="PLANT", help="The plant's folder.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="How long to search.")]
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
Flow = Annotated[Literal["carried", "queued"], Option(help="An assembly floor, or a machine shop.")]
Reason = Annotated[str | None, Option(help="Why; it is kept in the journal.")]


def text(metavar: str, help: str, envvar: str | None = None) -> Any:
    return Option(metavar=metavar, help=help, envvar=envvar)


def with_options(name: str, build: Callable[..., object]) -> Callable[[Callable[..., None]], Any]:
    """Give a command the options of `build`, whose result it takes as the parameter `name`."""
    shared = [
        each.replace(kind=each.KEYWORD_ONLY)
        for each in inspect.signature(build).parameters.values()
    ]

    def decorate(command: Callable[..., None]) -> Any:
        @wraps(command)
        def run(**given: object) -> None:
            built = build(**{each.name: given.pop(each.name) for each in shared})
            command(**given, **{name: built})

        own = [each for each in inspect.signature(command).parameters.values() if each.name != name]
        run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in [*own, *shared]}
        return run

    return decorate


def changes(
    absent: Annotated[
        list[str] | None, text("WORKER", "What if they miss their next shift?")
    ] = None,
    down: Annotated[list[str] | None, text("STATION:MINUTES", "What if it stops now?")] = None,
    rush: Annotated[list[str] | None, text("PRODUCT:QUANTITY", "What if this comes first?")] = None,
    overtime: Annotated[float | None, text("MINUTES", "What if this shift runs longer?")] = None,
) -> list[dict[str, Any]]:
    """The what-if options as supervisor messages."""
    found: list[dict[str, Any]] = [{"type": "absence", "worker": name} for name in absent or ()]
    for station, minutes in (_pair("--down", each, "M7:90") for each in down or ()):
        found.append({"type": "downtime", "station": station, "minutes": minutes})
    for number, (product, quantity) in enumerate(
        (_pair("--rush", e, "Pump:20") for e in rush or ()), 1
    ):
        order = {"order": f"what-if {number}", "product": product, "quantity": quantity}
        found.append({"type": "add_order", **order, "priority": 1_000_000})
    return found + ([{"type": "overtime", "minutes": overtime}] if overtime else [])


def _pair(flag: str, given: str, example: str) -> tuple[str, int]:
    name, _, number = given.rpartition(":")
    if not name or not number.isdecimal() or len(number) > 12:
        raise bad_input(
            flag, f"{given!r} is not a name and a whole number", f"Write it like {example}"
        )
    return name, int(number)
