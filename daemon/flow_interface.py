"""What the daemon's common code needs from a flow.

A flow is the way in which work moves through a plant. It is carried (a worker carries one piece
through all its steps) or queued (lots wait at stations). Each has a package in `daemon.flows`,
whose `flow.py` fills in a `DaemonFlow`. Common code reaches it as `context.flow`, and never asks
which one it is.

A flow brings handlers for its own messages, and four groups of hooks. Each group is a module in
the flow's `hooks` package, with the functions that its protocol here lists.

`Context` always stands for `daemon.context.HandlerContext`. It is a type variable because the
context holds a `DaemonFlow`, so that this module cannot import it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from twin.floor.waits import Wait
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.plant.signals import Counter
from twin.protocol.replies.base import FlowName, Reply
from twin.state.model import Lot, Order, State

Context = TypeVar("Context", contravariant=True)


class CurrentJob(NamedTuple):
    """The job that a station has, and its product."""

    job: str
    product: str


class FloorHooks(Protocol[Context]):
    """What happens to the jobs on the floor."""

    def current_job(self, plant: Plant, state: State, station: str) -> CurrentJob | None:
        """The job that the station has, if any."""

    def lots_to_close(self, state: State, order: Order) -> Sequence[Lot]:
        """The order's lots that have come to an end and can leave the floor."""

    def book_progress(self, context: Context, station: str) -> None:
        """Book the work done at a station so far, because it is about to stop."""

    def redirect_from(self, context: Context, station: str) -> None:
        """Take away the jobs that wait for a stopped station, and tell who has them."""

    def redirect_after_repair(self, context: Context) -> None:
        """Redirect the jobs that have somewhere to go now that a station is up again."""

    def book_machine_count(
        self, context: Context, station: str, counter: Counter, pieces: int
    ) -> int:
        """Book counted pieces on the station's jobs. Return how many no job could take."""

    def place_workers(self, context: Context) -> None:
        """Send workers to the stations that need them, after anything has changed."""


class PlanningHooks(Protocol[Context]):
    """What goes into a replan, and what is checked when its plan comes back."""

    def check_order_size(self, plant: Plant, product: str, quantity: int) -> None:
        """Refuse an order that is too large to plan."""

    def has_work(self, plant: Plant, state: State) -> bool:
        """Whether a periodic replan is worth making now."""

    def review_plan(self, context: Context) -> None:
        """Raise and clear the alerts that follow from the plan that has just been adopted."""

    def why_rush_orders_wait(self, context: Context) -> Mapping[str, str] | None:
        """By order, why a rush order waits, to be shown with its forecast.

        None if `review_plan` looks after the alerts about rush orders.
        """


class ViewHooks(Protocol):
    """What `status` shows of the stations."""

    def queues(self, plant: Plant, state: State) -> Mapping[str, list[str]]:
        """By station, the workers or the sublots that wait for it."""

    def workers_at(self, state: State, station: str) -> Sequence[str | None]:
        """Who works at the station."""

    def measured_until(self, state: State) -> float:
        """The end of the time over which the stations' OEE is measured."""


class EstimateHooks(Protocol):
    """What limits the speed of an order, for estimates that need no simulation."""

    def pace(self, plant: Plant, worker: str, product: str) -> float:
        """What a step's duration is multiplied by when this worker does it."""

    def job_size(self, step: Step, pieces: float) -> float:
        """How many of an order's `pieces` go through the step as one job."""

    def may_spread(self, plant: Plant) -> bool:
        """Whether one step of an order may run on several stations at once."""

    def carrying_rate(self, plant: Plant, worker: str, product: str) -> float:
        """The pieces a minute that the worker can carry through all steps; 0 if none is carried."""


@dataclass(frozen=True, kw_only=True)
class DaemonFlow(Generic[Context]):
    """The daemon's code for one flow."""

    name: FlowName
    handlers: Mapping[str, Mapping[str, Callable[[Context, Any], Reply]]]
    """By the sender's role and the message's `type`. `daemon.core.routes` adds the common ones."""
    floor: FloorHooks[Context]
    planning: PlanningHooks[Context]
    views: ViewHooks
    estimates: EstimateHooks
    waits: Callable[[Plant, State], Iterable[Wait]] = lambda plant, state: ()
    """The jobs that dry or are away."""
