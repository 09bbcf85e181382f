"""A schedule under check, set beside the work that it must cover."""

from collections.abc import Iterator
from typing import NamedTuple

from twin.checker.lots import open_lots
from twin.checker.rules import Rules, StepKey
from twin.plant.model import Plant
from twin.state.model import Lot, State, Sublot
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
        return self.lot.product, self.step, self.lot.order


def unfinished_sublots(lot: Lot) -> Iterator[UnfinishedSublot]:
    """The sublots of a lot that are not done, step by step."""
    for position, sublots in enumerate(lot.steps, 1):
        step = lot.number_at(position)
        for number, sublot in enumerate(sublots, 1):
            if sublot.phase != "done":
                job = sublot_job_id(lot.order, step, number, lot.serial)
                yield UnfinishedSublot(job, lot, step, sublot)


class Candidate:
    """A schedule with the look-ups that the families of constraints share."""

    def __init__(self, plant: Plant, state: State, schedule: Schedule) -> None:
        self.plant = plant
        self.state = state
        self.rules = Rules(plant, state, until=schedule.end)
        self.lots = {(lot.order, lot.serial): lot for lot in open_lots(self.rules)}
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
        """The sequence of each station. A subcontractor has none."""
        for name, row in plant.stations.items():
            if row.kind == "outside":
                self.queues.pop(name, None)

    def lot(self, operation: Operation) -> Lot:
        """The lot that an operation belongs to."""
        return self.lots[operation.order, operation.lot]

    def step_key(self, operation: Operation) -> StepKey:
        """The product, step and order of an operation."""
        return self.lot(operation).product, operation.step, operation.order

    def sublot(self, operation: Operation) -> Sublot:
        """What the state knows of an operation's sublot."""
        return self.siblings(operation)[operation.sublot - 1]

    def siblings(self, operation: Operation) -> list[Sublot]:
        """All sublots of an operation's step."""
        lot = self.lot(operation)
        return lot.steps[lot.position_of(operation.step) - 1]

    def release(self, order: str) -> float:
        """The instant before which an order may not start."""
        return self.state.orders[order].terms.release or 0.0


def _leftovers(state: State) -> Iterator[UnfinishedSublot]:
    for lot in state.lots.values():
        if state.orders[lot.order].status != "open":
            for unfinished in unfinished_sublots(lot):
                if unfinished.sublot.is_at_station:
                    yield unfinished
