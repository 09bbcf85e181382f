"""The outcome of a run, and the parts of its measure that are the same in every flow."""

from collections.abc import Mapping
from dataclasses import dataclass

from twin.floor.finishes import completed_order_finish, state_finish
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.plan import Quantities


@dataclass(frozen=True)
class Outcome:
    """What was done from one state to the end of its horizon."""

    start: float
    """The instant of the state that the run began from."""
    finished: int
    """The pieces that were finished during the run."""
    earned_minutes: float
    """The standard minutes of those pieces."""
    end: float
    """The instant of the last finish, or `start` if there was none."""
    waiting_percent: float
    """The share of time lost: by workers in queues (carried), or by idle stations (queued)."""
    utilisation: dict[str, float]
    """By work station, the percent of the available time that it spent processing."""
    finish: dict[str, float]
    """By completed order, the instant at which it was finished."""
    left: dict[str, int]
    """By order that was not completed, the pieces that it still lacks."""
    released: dict[str, Quantities]
    """By shift, the pieces that workers began in it."""
    remaining: dict[str, float]
    """By shift, the usable minutes that were left after its last piece. Carried flow only."""

    @property
    def unfinished(self) -> int:
        """The pieces that all orders together still lack."""
        return sum(self.left.values())

    @property
    def remaining_minutes(self) -> float:
        """The usable minutes that were left in all shifts together."""
        return sum(self.remaining.values())


def percent(part: float, whole: float) -> float:
    """`part` as a percent of `whole`; 0 if there is no whole."""
    return 100 * part / whole if whole > 0 else 0.0


def run_end(before: State, after: State) -> float:
    """The instant of a run's last finish, or of its start if it finished nothing."""
    return max(state_finish(after), before.now)


def station_utilisation(
    plant: Plant,
    before: State,
    after: State,
    available_minutes: float,
    earlier_minutes: Mapping[str, float],
) -> dict[str, float]:
    """By work station, the percent of `available_minutes` that it spent processing in a run.

    `earlier_minutes` were worked before the run began, and had not been booked by then.
    """
    utilisation = {}
    for name in plant.work_stations:
        booked = after.station(name).worked - before.station(name).worked
        in_the_run = max(booked - earlier_minutes.get(name, 0.0), 0.0)
        utilisation[name] = percent(in_the_run, available_minutes)
    return utilisation


def outcome_of(
    plant: Plant,
    before: State,
    after: State,
    *,
    shifts: list[Shift],
    end: float,
    utilisation: dict[str, float],
    waiting_percent: float,
    remaining: dict[str, float],
) -> Outcome:
    """The outcome of a run over `shifts`, given the figures that each flow measures its own way."""
    orders = [order for order in after.orders.values() if order.status != "cancelled"]
    completed = [order for order in orders if order.complete]
    unfinished = [order for order in orders if not order.complete]
    tallied = [shift.id for shift in shifts if shift.id in after.tallies]
    return Outcome(
        start=before.now,
        finished=after.finished - before.finished,
        earned_minutes=after.earned - before.earned,
        end=end,
        waiting_percent=waiting_percent,
        utilisation=utilisation,
        finish={order.id: completed_order_finish(order) for order in completed},
        left={order.id: order.terms.quantity - order.finished for order in unfinished},
        released={shift: dict(after.tallies[shift].released) for shift in tallied},
        remaining=remaining,
    )
