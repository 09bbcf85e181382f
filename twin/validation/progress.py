"""Problems and warnings of the progress table: what its rows say must be possible."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from twin.errors import InputProblem
from twin.floor.allowances import most_pieces
from twin.floor.orders import terms_of
from twin.floor.progress import StepProgress, progress_by_step
from twin.flows.lookup import flow_of
from twin.plant.model import Plant
from twin.plant.routings import Routing, pieces_to_start
from twin.plant.tables import OrderRow, ProgressRow, Tables
from twin.state.model import Order

MOST_STEPS_NAMED = 12


class _Begun(NamedTuple):
    """An order that has progress."""

    order: OrderRow
    routing: Routing
    rows: Mapping[int, ProgressRow]
    """By the number of the step."""

    @property
    def pieces(self) -> int:
        """Those that the order starts with."""
        return pieces_to_start(self.routing, self.order.quantity)

    @property
    def record(self) -> Order:
        """The order as the state would have it."""
        return Order(self.order.order, terms_of(self.order))

    def steps(self, plant: Plant) -> list[StepProgress]:
        return progress_by_step(plant, self.record, self.pieces)


def progress_problems(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """Every problem of the table but unknown orders and stations, and rows that stand twice."""
    sound: dict[str, list[StepProgress]] = {}
    for begun in _begun_orders(plant):
        problems = [*_misfits(plant, tables, begun), *_too_many_pieces(plant, tables, begun)]
        yield from problems
        if not problems:
            sound[begun.order.order] = steps = begun.steps(plant)
            yield from _running_without_pieces(tables, begun, steps)
    yield from flow_of(plant).progress_problems(plant, tables, sound)


def raised_counts(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """Warnings of the rows with fewer good pieces than later steps have had."""
    for begun in _begun_orders(plant):
        for done in begun.steps(plant):
            row = begun.rows.get(done.step.number)
            if row and row.good < done.good:
                cause = f"later steps have had {done.good} pieces, so {row.good} is taken as that"
                yield tables.problem("progress", row.row, "good", cause, "Correct one of the rows")


def replaced_scrap(plant: Plant, tables: Tables) -> Iterator[InputProblem]:
    """Warnings of the rows whose scrap is only possible if more pieces were started for it.

    No amount is a problem: a live floor replaces scrap however often, and exports what it did.
    """
    for begun in _begun_orders(plant):
        most = most_pieces(plant, begun.record)
        for row in begun.rows.values():
            replaced = sum(later.scrap for later in begun.rows.values() if later.step > row.step)
            if row.scrap and row.good + row.scrap > most + replaced:
                cause = (
                    f"{row.good} good and {row.scrap} scrapped pieces are more than the"
                    f" {begun.pieces} that order {row.order!r} starts with"
                )
                remedy = "Correct the numbers, unless more pieces were started to replace scrap"
                yield tables.problem("progress", row.row, "scrap", cause, remedy)


def _begun_orders(plant: Plant) -> Iterator[_Begun]:
    for order in plant.orders:
        rows = plant.progress.get(order.order)
        if rows and (routing := plant.routing(order.product, order.order)):
            yield _Begun(order, routing, {row.step: row for row in rows})


def _misfits(plant: Plant, tables: Tables, begun: _Begun) -> Iterator[InputProblem]:
    """The rows with a step that the order does not have, or a station that cannot do it."""
    steps = {step.number: step for step in begun.routing}
    for row in begun.rows.values():
        step = steps.get(row.step)
        if step is None:
            cause = f"the routing of {row.order!r} has no step {row.step}"
            numbers = ", ".join(map(str, list(steps)[:MOST_STEPS_NAMED]))
            more = ", ..." if len(steps) > MOST_STEPS_NAMED else ""
            yield tables.problem("progress", row.row, "step", cause, f"Give one of {numbers}{more}")
        elif row.station and (row.station in plant.stations or row.station in plant.machine_groups):
            named = plant.machine_groups.get(row.station, [row.station])
            if step.stations.isdisjoint(named):
                cause = f"{row.station!r} cannot do step {row.step} of {begun.order.product!r}"
                remedy = f"Name a station that can, such as {next(iter(step.stations))!r}"
                yield tables.problem("progress", row.row, "station", cause, remedy)


def _too_many_pieces(plant: Plant, tables: Tables, begun: _Begun) -> Iterator[InputProblem]:
    """The rows with more good pieces than the order has, with those that replace its scrap."""
    # A replacement starts with its own allowance for the yield, which is rounded up.
    allowance = pieces_to_start(begun.routing, 1) - 1
    scrap = sum(row.scrap for row in begun.rows.values())
    most = most_pieces(plant, begun.record) + allowance * scrap
    for row in begun.rows.values():
        replaced = sum(later.scrap for later in begun.rows.values() if later.step > row.step)
        if row.good > most + replaced:
            cause = (
                f"{row.good} good pieces are more than order {row.order!r} has:"
                f" it is for {begun.order.quantity}"
            )
            if most + replaced > begun.order.quantity:
                cause += f", and {most + replaced} may pass this step"
            remedy = (
                "Correct this number or the order's quantity,"
                " or raise overrun_percent under [orders] in plant.toml"
            )
            yield tables.problem("progress", row.row, "good", cause, remedy)


def _running_without_pieces(
    tables: Tables, begun: _Begun, steps: list[StepProgress]
) -> Iterator[InputProblem]:
    """The steps that are said to run, though the step before has passed them nothing to run."""
    pieces = begun.pieces - steps[0].scrap
    for before, done in pairwise(steps):
        has_rest = done.good + done.scrap < pieces
        if done.stations and has_rest and before.good <= done.good + done.scrap:
            cause = (
                f"step {done.step.number} cannot be running: step {before.step.number} has passed"
                f" {before.good} pieces, and none of them is left for it"
            )
            remedy = f"Clear the station, or correct `good` of step {before.step.number}"
            row = begun.rows[done.step.number]
            yield tables.problem("progress", row.row, "station", cause, remedy)
        pieces -= done.scrap
