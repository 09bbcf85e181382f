"""What a routing's rules add to the time of an order that has the plant to itself.

A hindrance is a wait after a step, a subcontractor, a station's own hours, or the need for a crew
or for a skill at a station. The order's steps are laid out on the calendar, as the flow line of
`own_work`: once with all hindrances, and once without each. The one without which the order would
be finished soonest hinders it most.
"""

from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from daemon.flows.lookup import flow_of
from daemon.forecasts.lateness.own_work import StepLeft
from daemon.forecasts.lateness.staffing import Staffing
from twin.floor.waits import Wait
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.state.model import Order, State
from twin.text import duration
from twin.times import NEVER, Pauses, union, work_between, work_end

Kind = Literal["wait", "away", "hours", "crew", "skill"]


class Hindrance(NamedTuple):
    """One rule at one step, by the step's number."""

    kind: Kind
    step: int


class Hindered(NamedTuple):
    """When an order could be finished by itself, with and without what hinders it most."""

    finish: float
    finish_without: float
    cause: str


class Hindrances:
    """Lays out the orders of one floor."""

    def __init__(self, plant: Plant, state: State, staffing: Staffing) -> None:
        self._plant = plant
        self._state = state
        self._staffing = staffing
        self._pauses: dict[tuple[str | None, frozenset[str], int], Pauses] = {}

    def worst(
        self, order: Order, steps: list[StepLeft], start: float, due: float
    ) -> Hindered | None:
        """The hindrance that costs the order most, if any costs it time. Work begins at `start`."""
        hindrances = list(self._hindrances(order, steps))
        if not hindrances:
            return None

        def finish_without(*lifted: Hindrance) -> float:
            return self._finish(order, steps, start, lifted)

        finish = finish_without()
        worst = min(hindrances, key=finish_without)
        sooner = finish_without(worst)
        # If several each keep it from ever being finished, they are lifted one after the other.
        for count, hindrance in enumerate(hindrances, 1):
            if sooner < NEVER:
                break
            worst = hindrance
            sooner = finish_without(*hindrances[:count])
        if sooner >= finish:
            return None
        return Hindered(finish, sooner, self._in_words(order, steps, worst, start, due))

    def _hindrances(self, order: Order, steps: list[StepLeft]) -> Iterator[Hindrance]:
        plant = self._plant
        product = plant.routing_name(order.terms.product, order.id)
        left = {each.step.number: each for each in steps}
        under_way = self._under_way.get(order.id, {})
        for step in plant.routings.get(product, ()):
            number = step.number
            is_away = number in under_way and under_way[number].state == "away"
            if is_away or (number in left and left[number].away_minutes):
                yield Hindrance("away", number)
            if number in under_way or (number in left and left[number].wait_minutes):
                yield Hindrance("wait", number)
            if number not in left:
                continue
            if not plant.station_shifts.keys().isdisjoint(step.stations):
                yield Hindrance("hours", number)
            if any(self._staffing.workers_needed(step, name) > 1 for name in step.stations):
                yield Hindrance("crew", number)
            able = self._staffing.able(product)
            if any(self._staffing.able_at(product, name) != able for name in step.stations):
                yield Hindrance("skill", number)

    def _finish(
        self, order: Order, steps: list[StepLeft], start: float, without: Collection[Hindrance]
    ) -> float:
        """When the last piece is through, if nothing but its own steps holds it up."""
        plant = self._plant
        product = plant.routing_name(order.terms.product, order.id)
        left = {each.step.number: each for each in steps}
        under_way = self._under_way.get(order.id, {})
        # When the first and the last pieces can begin the next step, and how many are coming.
        first = last = start
        coming = 0.0
        for step in plant.routings.get(product, ()):
            lifted = {each.kind for each in without if each.step == step.number}
            if work := left.get(step.number):
                if work.pieces > coming and step.number not in self._after_waits(order):
                    first = start  # Some are at this step already.
                last, first = min(
                    self._through(work, self._pauses_at(product, step, name, lifted), first, last)
                    for name in self._stations(work)
                )
                lag = 0.0 if "away" in lifted else work.away_minutes
                lag += 0.0 if "wait" in lifted else work.wait_minutes
                first += lag
                last += lag
                coming = work.pieces
            if wait := under_way.get(step.number):
                ready = self._end_of(wait, step, lifted)
                first = min(first, ready) if work else ready
                last = max(last, ready)
        return last

    def _after_waits(self, order: Order) -> set[int]:
        """The numbers of the steps that follow one whose pieces are drying or away."""
        routing = self._plant.routing(order.terms.product, order.id)
        under_way = self._under_way.get(order.id, {})
        return {after.number for step, after in pairwise(routing) if step.number in under_way}

    @staticmethod
    def _through(work: StepLeft, pauses: Pauses, first: float, last: float) -> tuple[float, float]:
        """When the last job and the first are through a step, if they reach it at these times."""
        if not work.minutes:
            return last, first
        all_done = work_end(first, work.minutes, pauses)
        last_done = work_end(last, work.job_minutes, pauses)
        return max(all_done, last_done), work_end(first, work.job_minutes, pauses)

    def _stations(self, work: StepLeft) -> list[str]:
        """Those that `work` is reckoned for: the plant's own, if it has any for the step."""
        own = [name for name in work.step.stations if name not in self._plant.outside]
        return own or list(work.step.stations)

    def _end_of(self, wait: Wait, step: Step, lifted: set[Kind]) -> float:
        """When pieces that are drying or away can go on."""
        now = self._state.now
        if wait.state == "drying":
            return now if "wait" in lifted else wait.until
        back = now if "away" in lifted else max(wait.until, now)
        return back if "wait" in lifted else back + self._plant.lag(step.key, wait.station)

    def _pauses_at(self, product: str, step: Step, station: str, lifted: set[Kind]) -> Pauses:
        """When the step cannot run at the station, for its hours or for lack of workers."""
        staffing = self._staffing
        workers = (
            staffing.able(product) if "skill" in lifted else staffing.able_at(product, station)
        )
        count = staffing.workers_needed(step, station)
        if "crew" in lifted:
            count = min(count, 1)
        has_hours = station in self._plant.station_shifts and "hours" not in lifted
        key = (station if has_hours else None, workers, count)
        if key not in self._pauses:
            closed = self._closed(station) if has_hours else ()
            self._pauses[key] = union(closed, staffing.without(workers, count))
        return self._pauses[key]

    def _closed(self, station: str) -> Pauses:
        return self._plant.hours.off_shift(station, self._state.now, self._state.overtime)

    @cached_property
    def _under_way(self) -> dict[str, dict[int, Wait]]:
        """By order and step, the job that is drying or away and will be ready last."""
        waits = flow_of(self._plant).waits(self._plant, self._state)
        found: dict[str, dict[int, Wait]] = {}
        for wait in sorted(waits, key=lambda wait: (wait.state == "away", wait.until)):
            found.setdefault(wait.order, {})[wait.step] = wait
        return found

    def _in_words(
        self, order: Order, steps: list[StepLeft], worst: Hindrance, start: float, due: float
    ) -> str:
        step = self._plant.step(order.terms.product, worst.step, order.id)
        work = next((each for each in steps if each.step is step), None)
        wait = self._under_way.get(order.id, {}).get(step.number)
        if worst.kind == "wait":
            return self._wait_in_words(step, work, wait)
        if worst.kind == "away":
            return self._stay_in_words(step, work, wait)

        product = self._plant.routing_name(order.terms.product, order.id)
        minutes = max(
            work_between(start, due, self._pauses_at(product, step, station, lifted=set()))
            for station in step.stations
        )
        if worst.kind == "hours":
            need = f"{self._stations_in_words(step)}, whose own hours let it work"
        elif worst.kind == "skill":
            need = f"a worker who may use {self._stations_in_words(step)}, and one is there"
        else:
            need = f"a crew of {max(step.crew_sizes.values())}, and so many are there"
        how_long = f"for only {duration(minutes)}" if minutes else "at no time"
        return f"{_step_in_words(step)} needs {need} {how_long} before it is due"

    def _wait_in_words(self, step: Step, work: StepLeft | None, wait: Wait | None) -> str:
        if work is None and wait and wait.state == "drying":
            left = duration(wait.until - self._state.now)
            return f"it has {left} left of the wait after {_step_in_words(step)}"
        minutes = work.wait_minutes if work else self._plant.lag(step.key)
        return f"it has to wait {duration(minutes)} after {_step_in_words(step)}"

    def _stay_in_words(self, step: Step, work: StepLeft | None, wait: Wait | None) -> str:
        name = _step_in_words(step)
        if work and work.away_minutes:
            subcontractor = self._stations_in_words(step)
            return (
                f"{name} takes {duration(work.away_minutes)} at the subcontractor {subcontractor}"
            )
        assert wait is not None
        left = duration(wait.until - self._state.now)
        return f"it is at the subcontractor {wait.station} for {name}, for {left} more"

    def _stations_in_words(self, step: Step) -> str:
        """By the name of their group, if they are one."""
        groups = self._plant.machine_groups.items()
        whole = (group for group, machines in groups if step.stations == set(machines))
        return next(whole, " or ".join(step.stations))


def _step_in_words(step: Step) -> str:
    operation = step.operation()
    return f"step {step.number} ({operation})" if operation else f"step {step.number}"
