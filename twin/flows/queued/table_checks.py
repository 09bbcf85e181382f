"""What only a queued plant cannot take from its tables, and what it has no use for."""

from collections.abc import Iterator
from typing import NamedTuple

from twin.errors import InputProblem
from twin.floor.progress import pieces_begun
from twin.flows.interface import IdleColumn, Progress
from twin.flows.queued.lots import sublot_count
from twin.plant.model import Plant
from twin.plant.routings import pieces_to_start
from twin.plant.tables import MAX_SUBLOTS, ProgressRow, Tables

_NO_ROSTER = "without a roster, stations run with no workers"
_ADD_A_ROSTER = "Add workers, shifts and a roster, or clear it"

IDLE_WITHOUT_ROSTER = (
    IdleColumn(
        "routings", "crew_size", lambda row: (row.crew_size or 1) > 1, _NO_ROSTER, _ADD_A_ROSTER
    ),
    IdleColumn("stations", "attended", lambda row: row.attended, _NO_ROSTER, _ADD_A_ROSTER),
    IdleColumn("skills", "station", lambda row: row.station, _NO_ROSTER, _ADD_A_ROSTER),
)


def too_many_sublots(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """The order, if any, with which the plant has more sublots than can be scheduled."""
    count = 0
    for order in plant.orders:
        routing = plant.routing(order.product, order.order)
        scrap = sum(row.scrap for row in plant.progress.get(order.order, ()))
        count += sublot_count(routing, order.quantity + scrap)
        if count > MAX_SUBLOTS:
            cause = f"the orders up to here make more than {MAX_SUBLOTS:,} sublots"
            yield tables.problem("orders", order.row, "quantity", cause, "Use larger sublots")
            return


def too_many_running(plant: Plant, tables: Tables, progress: Progress) -> Iterator[InputProblem]:
    """The rows whose lot runs on a machine, or in a group of them, that has other lots already.

    A row that names one machine gets it before a row that names its group.
    """
    running = sorted(_running(plant, progress), key=lambda each: (len(each.stations), each.row.row))
    taken: dict[str, int] = {}
    for row, stations in running:
        if free := next((name for name in stations if name not in taken), None):
            taken[free] = row.row
            continue
        if len(stations) == 1:
            (machine,) = stations
            cause = f"{machine!r} runs one lot at a time, and has that of row {taken[machine]}"
        else:
            cause = f"all {len(stations)} able machines of {row.station!r} run other lots"
        remedy = "Clear the station of a lot that only waits there"
        yield tables.problem("progress", row.row, "station", cause, remedy)


class _Running(NamedTuple):
    """A row of the progress table, and the machines of which one runs the rest of its step."""

    row: ProgressRow
    stations: tuple[str, ...]


def _running(plant: Plant, progress: Progress) -> Iterator[_Running]:
    """A step with no pieces left only tells where it ended, and takes no machine."""
    quantities = {order.order: order.quantity for order in plant.orders}
    for order, steps in progress.items():
        rows = {row.step: row for row in plant.progress[order]}
        routing = [done.step for done in steps]
        pieces = max(pieces_to_start(routing, quantities[order]), pieces_begun(steps))
        for done in steps:
            has_rest = done.good + done.scrap < pieces
            if done.stations and has_rest and plant.outside.isdisjoint(done.stations):
                yield _Running(rows[done.step.number], done.stations)
            pieces -= done.scrap
