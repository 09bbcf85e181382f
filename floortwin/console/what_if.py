"""The options by which `simulate` and `forecast` try a change."""

from typing import Annotated

from floortwin.console.options import option, with_options
from floortwin.parameters import Changes
from twin.errors import bad_input

RUSH_PRIORITY = 1_000_000
"""High enough to come before any real order."""
MAX_DIGITS = 12


def _changes(
    absent: Annotated[
        list[str] | None, option("WORKER", "What if they miss their next shift?")
    ] = None,
    down: Annotated[list[str] | None, option("STATION:MINUTES", "What if it stops now?")] = None,
    rush: Annotated[
        list[str] | None, option("PRODUCT:QUANTITY", "What if this comes first?")
    ] = None,
    overtime: Annotated[float | None, option("MINUTES", "What if this shift runs longer?")] = None,
) -> Changes:
    """Write each option as the supervisor's message that would make its change."""
    messages: list[dict[str, object]] = []
    for worker in absent or ():
        messages.append({"type": "absence", "worker": worker})
    for given in down or ():
        station, minutes = _name_and_number("--down", given, example="M7:90")
        messages.append({"type": "downtime", "station": station, "minutes": minutes})
    for number, given in enumerate(rush or (), 1):
        product, quantity = _name_and_number("--rush", given, example="Pump:20")
        order = {
            "type": "add_order",
            "order": f"what-if {number}",
            "product": product,
            "quantity": quantity,
            "priority": RUSH_PRIORITY,
        }
        messages.append(order)
    if overtime:
        messages.append({"type": "overtime", "minutes": overtime})
    return messages


def _name_and_number(flag: str, given: str, example: str) -> tuple[str, int]:
    name, _, digits = given.rpartition(":")
    if not name or not digits.isdecimal() or len(digits) > MAX_DIGITS:
        cause = f"{given!r} is not a name and a whole number"
        raise bad_input(flag, cause, f"Write it like {example}")
    return name, int(digits)


takes_what_if = with_options("what_if", _changes)
"""Gives a command these options. It gets their messages as its parameter `what_if`."""
