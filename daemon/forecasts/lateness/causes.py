"""The cause of an order's lateness, in words.

The forecast says that an order is late, but not why. The cause is found by elimination. The time
until the order is due shrinks in turn by its release, by the hours without a qualified worker, and
by the stops of its stations. The first of these that leaves less than the order's own work needs
is the cause. If its work would fit, the cause is a pin, or the other work that comes before it.

Before all that comes a rule of its routing, such as drying or a subcontractor, if the order would
be late or nearly so even with the plant to itself, and that rule is much of the reason.
"""

from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from daemon.forecasts.lateness.competition import Competition
from daemon.forecasts.lateness.hindrances import Hindrances
from daemon.forecasts.lateness.own_work import OwnWork, StepLeft, lead_minutes
from daemon.forecasts.lateness.staffing import Staffing
from planners.forecast.summary import Forecast
from twin.floor.stations import expected_up, planned_stops
from twin.plant.model import Plant
from twin.state.model import Order, State
from twin.text import duration
from twin.times import NEVER, Pauses, merged, work_between

FULL_PERCENT = 80.0
"""From this utilisation on, a station is what holds work up, and not the workers."""
NEARLY = 0.8
"""Work that takes this share of some time fills it, given that times scatter."""
MUCH = 1 / 3
"""A rule that takes this share of an order's time is worth naming, even if it is not all."""
NO_TIME = 1e-6
"""Fewer minutes than this are a rounding error."""
AT_PIN_MINUTES = 0.01
"""An operation that starts so close to the time of its pin starts then because of the pin."""


class _Stop(NamedTuple):
    """The working time that an order loses because one of its stations is stopped."""

    minutes: float
    station: str
    is_closed: bool = False
    """Most of that time is outside the station's own hours."""

    @property
    def cause(self) -> str:
        stopped = "closed" if self.is_closed else "down"
        return f"{self.station}, which it passes, is {stopped} for {duration(self.minutes)}"


class _Limit(NamedTuple):
    """The minutes that something leaves an order, and what to say if they are too few."""

    minutes_left: float
    cause: str


class Causes:
    """Explains the orders of one forecast. What they have in common is worked out once."""

    def __init__(self, plant: Plant, state: State, forecast: Forecast) -> None:
        self._plant = plant
        self._state = state
        self._forecast = forecast
        self._staffing = Staffing(plant, state)
        self._own_work = OwnWork(plant, state, self._staffing)
        self._hindrances = Hindrances(plant, state, self._staffing)
        self._competition = Competition(plant, state, self._staffing)

    def is_too_soon_to_tell(self, order: Order, due: float) -> bool:
        """Whether it lacks a finish only until a hold is lifted or more shifts are entered."""
        if self._finish(order) < NEVER or due <= max(self._forecast.end, self._state.now):
            return False
        return order.status == "held" or self._staffing.ends_before(due)

    def why_late(self, order: Order, due: float) -> str:
        """The likeliest cause for an order to miss its due time."""
        staffing = self._staffing
        product = self._plant.routing_name(order.terms.product, order.id)
        start = max(self._state.now, order.terms.release or 0.0)
        if order.complete and order.changed <= due < order.ready:
            return "the wait after its last step ends after its due time"
        if order.complete:
            return "it was finished after its due time"
        if due <= self._state.now:
            return "its due time has passed"
        if order.status != "open":
            return "it is on hold" if order.status == "held" else "it is cancelled"
        if order.quarantined and self._finish(order) == NEVER:
            return f"it has {order.quarantined} pieces in quarantine, which need a disposition"
        if start >= due:
            return "it is released at or after its due time"
        if self._finish(order) == NEVER and staffing.able(product) and staffing.ends_before(due):
            return "the shifts table ends before it is done"
        steps = self._own_work.steps(order)
        if hindrance := self._hindrance(order, steps, start, due):
            return hindrance
        if steps and not any(self._needs_workers(step) for step in steps):
            return self._why_time_is_short(order, steps, start, due, unstaffed=())
        unstaffed = staffing.unstaffed(product)
        if work_between(start, due, unstaffed) > NO_TIME:
            return self._why_time_is_short(order, steps, start, due, unstaffed)
        if staffing.has_shift(start, due):
            return f"nobody who is qualified for {order.terms.product} works before it is due"
        return "no shift is left before it is due"

    def _finish(self, order: Order) -> float:
        return self._forecast.orders[order.id].finish_p50

    def _hindrance(
        self, order: Order, steps: list[StepLeft], start: float, due: float
    ) -> str | None:
        """The cause, if it is a rule of the order's routing."""
        hindered = self._hindrances.worst(order, steps, start, due)
        if hindered is None or hindered.finish - start < NEARLY * (due - start):
            return None
        is_decisive = hindered.finish_without <= due < hindered.finish
        cost = hindered.finish - hindered.finish_without
        return hindered.cause if is_decisive or cost >= MUCH * (hindered.finish - start) else None

    def _needs_workers(self, left: StepLeft) -> bool:
        return all(self._staffing.workers_needed(left.step, name) for name in left.step.stations)

    def _why_time_is_short(
        self, order: Order, steps: list[StepLeft], start: float, due: float, unstaffed: Pauses
    ) -> str:
        """The cause for an order that can be worked on for some of the time from `start` on."""
        finish = self._finish(order)
        work = self._own_work.minutes(order, steps)
        stop = self._longest_stop(steps, start, due, unstaffed)
        limits = self._limits(work, start, due, unstaffed, stop)

        for limit in limits:
            if work >= limit.minutes_left:
                return limit.cause
        if stop.minutes > 0 and due < finish < NEVER:
            minutes_late = work_between(due, finish, unstaffed)
            if stop.minutes >= minutes_late:  # Without the stop it would have been on time.
                return self._stop_in_words(order, due, stop)
        if job := self._held_back_by_pin.get(order.id):
            return f"{job} waits for the time that it is pinned to"

        # If it takes much longer than its own work needs, it has to wait for something.
        taken = NEVER
        if finish != NEVER:
            taken = work_between(start, finish, unstaffed) - stop.minutes
        if work < NEARLY * taken:
            other_work = self._other_work(order, due)
            if other_work:
                return other_work

        for limit in limits:
            if work >= NEARLY * limit.minutes_left:
                return limit.cause
        return (
            f"its work needs {duration(work)} at least,"
            " and setups, travel, waiting or the plan's pace take the rest"
        )

    def _stop_in_words(self, order: Order, due: float, stop: _Stop) -> str:
        """A station's usual hours are enough for the order alone, but may not be for all."""
        if stop.is_closed and stop.station in self._competition.shared_stations(order, due):
            return f"more work is ahead of it than fits into the hours of {stop.station}"
        return stop.cause

    def _limits(
        self, work: float, start: float, due: float, unstaffed: Pauses, stop: _Stop
    ) -> list[_Limit]:
        """What is left of the time until `due` after each thing that shrinks it, in turn."""
        whole = due - self._state.now
        released = due - start
        staffed = work_between(start, due, unstaffed)
        needs = f"its work needs {duration(work)}"
        fills = f"its own work fills the time: {duration(work)} of the {duration(whole)} left"
        released_late = f"it is released only {duration(released)} before it is due, and {needs}"
        few_shifts = f"shifts with a qualified worker leave {duration(staffed)}, and {needs}"
        return [
            _Limit(whole, fills),
            _Limit(released, released_late),
            _Limit(staffed, few_shifts),
            _Limit(staffed - stop.minutes, stop.cause),
        ]

    def _longest_stop(
        self, steps: list[StepLeft], start: float, due: float, unstaffed: Pauses
    ) -> _Stop:
        """The most working time that a step loses to stops, once pieces can have reached it."""
        longest = _Stop(0.0, "")
        for index, left in enumerate(steps):
            stations = left.step.stations
            if not any(self._stops[name] for name in stations):
                continue
            reached = start + lead_minutes(steps, index)
            lost = {
                name: _minutes_within(self._stops[name], reached, due, unstaffed)
                for name in stations
            }
            # A step that needs one station only can go to the one that is stopped least.
            minutes = fmean(lost.values()) if left.is_spread else min(lost.values())
            if minutes > longest.minutes:
                station = max(lost, key=lost.__getitem__)
                off_shift = self._plant.hours.off_shift(
                    station, self._state.now, self._state.overtime
                )
                closed = _minutes_within(off_shift, reached, due, unstaffed)
                longest = _Stop(minutes, station, is_closed=closed > lost[station] / 2)
        return longest

    def _other_work(self, order: Order, due: float) -> str | None:
        """The cause, if other orders take its workers or its stations."""
        utilisation = self._forecast.utilisation
        stations = self._competition.shared_stations(order, due)
        busiest = max(stations, key=lambda name: utilisation.get(name, 0.0), default="")
        busy = utilisation.get(busiest, 0.0)
        if busy < FULL_PERCENT and self._competition.shares_workers(order, due):
            return "the qualified workers have more to do than fits before then"
        if stations:
            return f"more work is ahead of it than fits; {busiest} is busy {busy:.0f} % of the time"
        return None

    @cached_property
    def _stops(self) -> dict[str, Pauses]:
        """By station, its downtime and what is left of an outage."""
        plant = self._plant
        state = self._state
        stops: dict[str, Pauses] = {}
        for name in plant.stations:
            outage = (state.now, expected_up(plant, state, name))
            stops[name] = merged([*planned_stops(plant, state, name), outage])
        return stops

    @cached_property
    def _held_back_by_pin(self) -> dict[str, str]:
        """By order, a sublot that the schedule starts no sooner because of its pin."""
        state = self._state
        if not state.plan.schedule:
            return {}
        jobs = {}
        for operation in state.plan.schedule.operations:
            pin = state.pins.get(operation.job)
            if pin and pin.start > state.now and abs(operation.start - pin.start) < AT_PIN_MINUTES:
                jobs[operation.order] = operation.job
        return jobs


def _minutes_within(stops: Pauses, start: float, end: float, unstaffed: Pauses) -> float:
    """How much of the staffed time from `start` to `end` falls into these stops."""
    return sum(
        work_between(max(stop_start, start), min(stop_end, end), unstaffed)
        for stop_start, stop_end in stops
        if stop_start < end and stop_end > start
    )
