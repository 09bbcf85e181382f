"""The cause of an order's lateness, in words.

The time until an order is due shrinks in turn by its release, by the hours without a qualified
worker, and by the stops of its stations. The first of these that leaves less than the order's own
work needs is the cause. If its work would fit, the cause is the other work that comes before it.
"""

from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from daemon.forecasts.lateness.own_work import OwnWork, StepLeft, lead_minutes
from daemon.forecasts.lateness.rivals import Rivals
from daemon.forecasts.lateness.staffing import Staffing
from planners.forecast.summary import Forecast
from twin.floor.stations import expected_up, planned_stops
from twin.plant.model import Plant
from twin.state.model import Order, State
from twin.text import duration
from twin.times import NEVER, Pauses, merged, work_between

FULL_PERCENT = 80.0
"""From this use on, a station is what holds work up, and not the workers."""
NEARLY = 0.8
"""Work that takes this share of some time fills it, given that times scatter."""


class _Stop(NamedTuple):
    minutes: float
    station: str


class Causes:
    """Explains the orders of one forecast. What they have in common is worked out once."""

    def __init__(self, plant: Plant, state: State, forecast: Forecast) -> None:
        self.plant, self.state, self.forecast = plant, state, forecast
        self.staffing = Staffing(plant, state)
        self.own_work = OwnWork(plant, state, self.staffing)
        self.rivals = Rivals(plant, state, self.staffing)

    def why_late(self, order: Order) -> str:
        """The likeliest cause, for an order that has a due time."""
        due, product = order.rank[1], order.terms.product
        start = max(self.state.now, order.terms.release or 0.0)
        if order.complete:
            return "it was finished after its due time"
        if due <= self.state.now:
            return "its due time has passed"
        if order.status != "open":
            return "it is on hold" if order.status == "held" else "it is cancelled"
        if start >= due:
            return "it is released at or after its due time"
        unfinished = self.forecast.orders[order.id].finish_p50 == NEVER
        if unfinished and self.staffing.able(product) and self.staffing.ends_before(due):
            return "the shifts table ends before it is done"
        if work_between(start, due, self.staffing.unstaffed(product)) > 1e-6:
            return self._why_time_is_short(order, start, due)
        if self.staffing.has_shift(start, due):
            return f"nobody who is qualified for {product} works before it is due"
        return "no shift is left before it is due"

    def _why_time_is_short(self, order: Order, start: float, due: float) -> str:
        finish = self.forecast.orders[order.id].finish_p50
        unstaffed = self.staffing.unstaffed(order.terms.product)
        steps = self.own_work.steps(order)
        work = self.own_work.minutes(order, steps)
        stop = self._longest_stop(steps, start, due, unstaffed)
        whole = due - self.state.now
        released = due - start
        staffed = work_between(start, due, unstaffed)

        needs = f"its work needs {duration(work)}"
        stopped = f"{stop.station}, which it passes, is down for {duration(stop.minutes)}"
        limits = [
            (whole, f"its own work fills the time: {duration(work)} of the {duration(whole)} left"),
            (released, f"it is released only {duration(released)} before it is due, and {needs}"),
            (staffed, f"shifts with a qualified worker leave {duration(staffed)}, and {needs}"),
            (staffed - stop.minutes, stopped),
        ]
        for time_left, cause in limits:
            if work >= time_left:
                return cause
        if due < finish < NEVER and 0 < stop.minutes >= work_between(due, finish, unstaffed):
            return stopped  # Without the stop it would have been on time.
        if order.id in self._pinned:
            return f"{self._pinned[order.id]} waits for the time that it is pinned to"
        taken = NEVER if finish == NEVER else work_between(start, finish, unstaffed) - stop.minutes
        if work < NEARLY * taken and (rival := self._other_work(order)):
            return rival
        for time_left, cause in limits:
            if work >= NEARLY * time_left:
                return cause
        return f"{needs} at least, and setups, travel, waiting or the plan's pace take the rest"

    def _longest_stop(
        self, steps: list[StepLeft], start: float, due: float, unstaffed: Pauses
    ) -> _Stop:
        """The most working time that a step loses to stops, once pieces can have reached it."""
        longest = _Stop(0.0, "")
        for index, step in enumerate(steps):
            if not any(self._stops[name] for name in step.stations):
                continue
            reached = start + lead_minutes(steps, index)
            lost = {
                name: sum(
                    work_between(max(begin, reached), min(end, due), unstaffed)
                    for begin, end in self._stops[name]
                    if begin < due and end > reached
                )
                for name in step.stations
            }
            # A step that needs one station only can go to the one that is stopped least.
            minutes = fmean(lost.values()) if step.is_spread else min(lost.values())
            if minutes > longest.minutes:
                longest = _Stop(minutes, max(lost, key=lost.__getitem__))
        return longest

    def _other_work(self, order: Order) -> str | None:
        use = self.forecast.utilisation
        stations = self.rivals.shared_stations(order)
        fullest = max(stations, key=lambda name: use.get(name, 0.0), default="")
        busy = use.get(fullest, 0.0)
        if busy < FULL_PERCENT and self.rivals.shares_workers(order):
            return "the qualified workers have more to do than fits before then"
        if stations:
            return f"more work is ahead of it than fits; {fullest} is busy {busy:.0f} % of the time"
        return None

    @cached_property
    def _stops(self) -> dict[str, Pauses]:
        plant, state = self.plant, self.state
        return {
            name: merged(
                [*planned_stops(plant, state, name), (state.now, expected_up(plant, state, name))]
            )
            for name in plant.stations
        }

    @cached_property
    def _pinned(self) -> dict[str, str]:
        """By order, a sublot that the schedule starts no sooner because of its pin."""
        state = self.state
        operations = state.plan.schedule.operations if state.plan.schedule else []
        return {
            each.order: each.job
            for each in operations
            if (pin := state.pins.get(each.job))
            and pin.start > state.now
            and abs(each.start - pin.start) < 0.01
        }
