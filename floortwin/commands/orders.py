"""Commands that change the orders of a running daemon."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from floortwin.console.connection import Daemon, talks_to_daemon
from floortwin.console.options import Json, Reason, text
from floortwin.console.output import Result, say, show

commands = Typer(help="Add and change orders.\n\nExample: floortwin order hold WO-17")

ORDERS_PER_MESSAGE = 80
Order = Annotated[str, Argument(help="The order's number.")]
Release = Annotated[str | None, text("TIME", "Not to be started before.")]
Due = Annotated[str | None, text("TIME", "Such as 2027-01-08T14:00; a date: its end.")]
Priority = Annotated[int | None, Option(help="Higher wins.")]


@commands.command()
@talks_to_daemon
def add(
    daemon: Daemon,
    order: Order,
    product: Annotated[str, Argument(help="What to make.")],
    quantity: Annotated[int, Argument(help="How many.")],
    release: Release = None,
    due: Due = None,
    priority: Priority = None,
    as_json: Json = False,
) -> None:
    """Add an order.

    Example: floortwin order add WO-17 Pump 20 --priority 5
    """
    terms: Result = {"quantity": quantity, "release": release, "due": due, "priority": priority}
    reply = daemon.ask("add_order", order=order, product=product, **terms)
    show(reply, as_json, lambda _: say(f"{order} {'is added' if reply['added'] else 'was there'}."))


@commands.command("import")
@talks_to_daemon
def import_(
    daemon: Daemon,
    file: Annotated[Path, Argument(help="A table with the columns of orders.")],
    as_json: Json = False,
) -> None:
    """Add the orders of a table that the daemon does not have yet.

    Example: floortwin order import erp-export.csv
    """
    from adapters.files.orders import read_orders

    about = daemon.ask("plant")
    orders = read_orders(file, about["timezone"], about["products"], about["tables"])
    result: Result = {"read": len(orders), "added": [], "differing": [], "closed": []}
    for start in range(0, len(orders), ORDERS_PER_MESSAGE):
        reply = daemon.ask("import_orders", orders=orders[start : start + ORDERS_PER_MESSAGE])
        for key in ("added", "differing", "closed"):
            result[key] += reply.get(key, [])
    closed = set(result["closed"])
    left = [
        f"{name} exists with other terms and is left as it is."
        for name in result["differing"]
        if name not in closed
    ]
    left += [
        f"{name} is the number of a closed order, and is not added." for name in result["closed"]
    ]
    show(
        result,
        as_json,
        lambda _: say(f"Added {len(result['added'])} of {len(orders)} orders.", *left),
    )


@commands.command()
@talks_to_daemon
def change(
    daemon: Daemon,
    order: Order,
    quantity: Annotated[int | None, Option(help="Good pieces wanted in all.")] = None,
    release: Release = None,
    due: Due = None,
    priority: Priority = None,
    reason: Reason = None,
    as_json: Json = False,
) -> None:
    """Change an order's quantity, dates or priority.

    Example: floortwin order change WO-17 --priority 9
    """
    terms: Result = {"quantity": quantity, "release": release, "due": due, "priority": priority}
    reply = daemon.ask("change_order", order=order, reason=reason, **terms)
    show(reply, as_json, lambda _: say(f"{order} is changed."))


def _status_command(verb: str, meaning: str) -> None:
    @commands.command(verb, help=f"{meaning}\n\nExample: floortwin order {verb} WO-17")
    @talks_to_daemon
    def command(daemon: Daemon, order: Order, reason: Reason = None, as_json: Json = False) -> None:
        reply = daemon.ask(f"{verb}_order", order=order, reason=reason)
        show(reply, as_json, lambda _: say(f"{order} is {reply['status']}."))


_status_command("hold", "Start no more of an order for now.")
_status_command("resume", "Open an order again, or offer what was set aside of an open one.")
_status_command("cancel", "Start no more of an order, and write off what waits.")
