"""A schedule under check, set beside the work that it must cover."""

from collections.abc import Iterator
from typing import NamedTuple

from twin.checker.rules import Rules, StepKey
from twin.plant.model import Plant
from twin.state.model import Lot, Order, State, Sublot
from twin.state.schedule import Operation, Schedule, sublot_job_id

Faults = Iterator[str]
"""Each fault is a sentence for the user."""


class UnfinishedSublot(NamedTuple):
    """A sublot that is not done, with its place in its lot."""

    job: str
    lot: Lot
    step: int
    sublot: Sublot

    @property
    def step_key(self) -> StepKey:
        return self.lot.product, self.step


def unfinished_sublots(lot: Lot) -> Iterator[UnfinishedSublot]:
    """The sublots of a lot that are not done, step by step."""
    for step, sublots in enumerate(lot.steps, 1):
        for number, sublot in enumerate(sublots, 1):
            if sublot.phase != "done":
                job = sublot_job_id(lot.order, step, number, lot.serial)
                yield UnfinishedSublot(job, lot, step, sublot)


class Candidate:
    """A schedule with the look-ups that the families of constraints share."""

    def __init__(self, plant: Plant, state: State, schedule: Schedule) -> None:
        self.plant = plant
        self.state = state
        self.rules = Rules(plant, state)
        self.lots = {(lot.order, lot.serial): lot for lot in _open_lots(plant, state)}
        """The lots that the schedule must cover, by order and serial number."""
        self.leftovers = {leftover.job: leftover for leftover in _leftovers(state)}
        """The current jobs of stations whose order is on hold or cancelled.

        Such a sublot runs to its end. A schedule may show it or not, and must leave its station
        the time in either case. So the fields below leave its operation out.
        """
        operations = [
            operation for operation in schedule.operations if operation.job not in self.leftovers
        ]
        self.schedule = Schedule(operations, schedule.tending)
        self.operations = {operation.job: operation for operation in operations}
        self.queues = self.schedule.by_station()

    def lot(self, operation: Operation) -> Lot:
        """The lot that an operation belongs to."""
        return self.lots[operation.order, operation.lot]

    def step_key(self, operation: Operation) -> StepKey:
        """The product and step of an operation."""
        return self.lots[operation.order, operation.lot].product, operation.step

    def sublot(self, operation: Operation) -> Sublot:
        """What the state knows of an operation's sublot."""
        return self.lot(operation).steps[operation.step - 1][operation.sublot - 1]

    def release(self, order: str) -> float:
        """The instant before which an order may not start."""
        return self.state.orders[order].terms.release or 0.0


def _open_lots(plant: Plant, state: State) -> Iterator[Lot]:
    """The lots of open orders: those on the floor, then those that unreleased pieces will form."""
    for lot in state.lots.values():
        if state.orders[lot.order].status == "open":
            yield lot
    for order in state.orders.values():
        if order.to_release:
            yield _next_lot(plant, order)


def _next_lot(plant: Plant, order: Order) -> Lot:
    pieces = order.to_release
    sizes = tuple(step.sublot or pieces for step in plant.routings[order.terms.product])
    steps = []
    for size in sizes:
        full_sublots, rest = divmod(pieces, size)
        sublots = [Sublot(size) for _ in range(full_sublots)]
        if rest:
            sublots.append(Sublot(rest))
        steps.append(sublots)
    return Lot(order.id, order.serial, order.terms.product, pieces, sizes, steps)


def _leftovers(state: State) -> Iterator[UnfinishedSublot]:
    for lot in state.lots.values():
        if state.orders[lot.order].status != "open":
            for unfinished in unfinished_sublots(lot):
                if unfinished.sublot.is_at_station:
                    yield unfinished
