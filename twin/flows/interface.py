"""What the twin needs to know of a flow. `twin.flows.lookup.flow_of` gives a plant's flow."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from twin.errors import InputProblem
from twin.floor.progress import StepProgress
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.plant.tables import Tables
from twin.simulation.outcome import Outcome
from twin.state import events as ev
from twin.state.model import Order, State

Way = tuple[str, str]
"""From one station to another."""


Progress = Mapping[str, list[StepProgress]]
"""What is done of each step, by order."""


class IdleColumn(NamedTuple):
    """A column of which some cells have no effect."""

    table: str
    column: str
    applies_to: Callable[[Any], object]
    """Whether a row has such a cell."""
    reason: str
    remedy: str


class TwinFlow(ABC):
    """One way in which work moves through a plant. A flow keeps no state of its own."""

    name: ClassVar[str]
    """As plant.toml, replies and messages spell it."""
    required_tables: ClassVar[tuple[str, ...]]
    """The tables that must have at least one row."""

    @abstractmethod
    def needs_workers(self, plant: Plant) -> bool:
        """Whether work is done only while workers are there, and so only in shifts."""

    @abstractmethod
    def measure(self, plant: Plant, before: State, after: State) -> Outcome:
        """The outcome of a run that led from `before` to `after`."""

    @abstractmethod
    def enter_progress(
        self, plant: Plant, state: State, order: Order, at: float
    ) -> Iterator[ev.Event]:
        """The events that enter the progress table's rows for an order of which nothing is done.

        Each must be applied before the next is asked for.
        """

    # Problems: what makes tables unusable.

    @abstractmethod
    def table_problems(self, draft: Plant, tables: Tables) -> Iterator[InputProblem]:
        """The problems that only this flow has with tables. `draft` may have other problems."""

    @abstractmethod
    def progress_problems(
        self, draft: Plant, tables: Tables, progress: Progress
    ) -> Iterator[InputProblem]:
        """The problems that this flow has with the progress of all orders together."""

    @abstractmethod
    def qualified_workers(
        self, plant: Plant, routing_name: str, workers: Collection[str]
    ) -> Iterator[tuple[Step | None, set[str]]]:
        """For each part of a routing that a worker does, those of the `workers` who can.

        A part is a step, or with None the whole routing.
        """

    @abstractmethod
    def needs_qualified_worker(self, tables: Tables) -> bool:
        """Whether each ordered product needs someone on the roster who is qualified for it."""

    # Warnings: demand above capacity.

    @abstractmethod
    def demand_by_step(self, plant: Plant, routing_name: str, pieces: Sequence[int]) -> list[float]:
        """For each step of one order, the minutes of a station that its `pieces` there need."""

    @abstractmethod
    def worker_capacity(
        self, plant: Plant, state: State, shifts: list[Shift], end: float
    ) -> float | None:
        """The minutes of work that the crews of `shifts` can do until `end`.

        None where the number of workers sets no such limit, or the limit is not known.
        """

    # Warnings: rows that can never apply.

    @abstractmethod
    def idle_columns(self, plant: Plant) -> Iterator[IdleColumn]:
        """The columns that have no meaning in this plant, wherever they are filled in."""

    @abstractmethod
    def idle_settings(self, plant: Plant) -> Iterator[InputProblem]:
        """Warnings of the keys of plant.toml that are set, and have no meaning in this flow."""

    @abstractmethod
    def travel_places(self, plant: Plant) -> list[str]:
        """The stations and stores at which travel can begin or end."""

    @abstractmethod
    def travel_ways(self, plant: Plant) -> set[Way]:
        """Every way that a lot or a worker can have to go."""

    @abstractmethod
    def setups_table_warning(self, tables: Tables) -> InputProblem | None:
        """A warning if this flow makes no use of the setups table, and the table has minutes."""
