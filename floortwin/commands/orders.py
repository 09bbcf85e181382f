"""Commands that change the orders of a running daemon."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from floortwin.console.connection import Connection, talks_to_daemon
from floortwin.console.options import Json, Reason, option
from floortwin.console.output import say, show, warn
from floortwin.console.replies import confirm, show_reply, typed_reply
from twin.protocol.replies.status import PlantReply
from twin.protocol.replies.supervision import AddOrderReply, ImportOrdersReply, OrderStatusReply
from twin.results.running import OrderImportResult

commands = Typer(help="Add and change orders.\n\nExample: floortwin order hold WO-17")

ORDERS_PER_MESSAGE = 80
"""So many stay within the size that the daemon allows a message."""

Order = Annotated[str, Argument(help="The order's number.")]
Release = Annotated[str | None, option("TIME", "Not to be started before.")]
Due = Annotated[str | None, option("TIME", "Such as 2027-01-08T14:00; a date: its end.")]
Priority = Annotated[int | None, Option(help="Higher wins.")]
LateWeight = Annotated[float | None, option("NUMBER", "What a minute of its lateness weighs.")]


@commands.command()
@talks_to_daemon
def add(
    daemon: Connection,
    order: Order,
    product: Annotated[str, Argument(help="What to make.")],
    quantity: Annotated[int, Argument(help="How many.")],
    release: Release = None,
    due: Due = None,
    priority: Priority = None,
    late_weight: LateWeight = None,
    as_json: Json = False,
) -> None:
    """Add an order.

    Example: floortwin order add WO-17 Pump 20 --priority 5
    """

    def print_outcome(reply: AddOrderReply) -> None:
        say(f"{order} is added." if reply.added else f"{order} was there.")

    reply = daemon.ask(
        "add_order",
        order=order,
        product=product,
        quantity=quantity,
        release=release,
        due=due,
        priority=priority,
        late_weight=late_weight,
    )
    show_reply(reply, AddOrderReply, as_json, print_outcome)


@commands.command("import")
@talks_to_daemon
def import_orders(
    daemon: Connection,
    file: Annotated[Path, Argument(help="A table with the columns of orders.")],
    as_json: Json = False,
) -> None:
    """Add the orders of a table that the daemon does not have yet.

    Example: floortwin order import erp-export.csv
    """
    from adapters.files.orders import read_orders

    plant = typed_reply(daemon.ask("plant"), PlantReply)
    products = {*plant.products, *(plant.own_routings or {}).values()}
    orders, warnings = read_orders(file, plant.timezone, products, plant.tables)
    warn(warnings)
    result = OrderImportResult(read=len(orders), added=[], differing=[], closed=[])
    for first in range(0, len(orders), ORDERS_PER_MESSAGE):
        batch = orders[first : first + ORDERS_PER_MESSAGE]
        fields = daemon.ask("import_orders", orders=batch)
        fields.setdefault("closed", [])  # A daemon of release 1 does not list them.
        reply = typed_reply(fields, ImportOrdersReply)
        result.added += reply.added
        result.differing += reply.differing
        result.closed += reply.closed
    show(result, as_json, _print_import)


def _print_import(result: OrderImportResult) -> None:
    say(f"Added {len(result.added)} of {result.read} orders.")
    closed = set(result.closed)
    for order in result.differing:
        if order not in closed:
            say(f"{order} exists with other terms and is left as it is.")
    for order in result.closed:
        say(f"{order} is the number of a closed order, and is not added.")


@commands.command()
@talks_to_daemon
def change(
    daemon: Connection,
    order: Order,
    quantity: Annotated[int | None, Option(help="Good pieces wanted in all.")] = None,
    release: Release = None,
    due: Due = None,
    priority: Priority = None,
    late_weight: LateWeight = None,
    reason: Reason = None,
    as_json: Json = False,
) -> None:
    """Change an order's quantity, dates, priority or weight.

    Example: floortwin order change WO-17 --priority 9
    """
    reply = daemon.ask(
        "change_order",
        order=order,
        reason=reason,
        quantity=quantity,
        release=release,
        due=due,
        priority=priority,
        late_weight=late_weight,
    )
    confirm(reply, as_json, f"{order} is changed.")


def _add_status_command(verb: str, meaning: str) -> None:
    """Add the command `order VERB`, which sends the message `VERB_order`."""

    @commands.command(verb, help=f"{meaning}\n\nExample: floortwin order {verb} WO-17")
    @talks_to_daemon
    def command(
        daemon: Connection, order: Order, reason: Reason = None, as_json: Json = False
    ) -> None:
        def print_status(reply: OrderStatusReply) -> None:
            say(f"{order} is {reply.status}.")

        reply = daemon.ask(f"{verb}_order", order=order, reason=reason)
        show_reply(reply, OrderStatusReply, as_json, print_status)


_add_status_command("hold", "Start no more of an order for now.")
_add_status_command("resume", "Open an order again, or offer what was set aside of an open one.")
_add_status_command("cancel", "Start no more of an order, and write off what waits.")
