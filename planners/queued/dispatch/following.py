"""Stations follow the schedule in force, and deviate from it where the floor has drifted.

A station follows the order of its operations, not their times: it starts its next sublot as soon as
that is there. An idle station takes the first of these that applies:

1. The next sublot of a step that it runs back to back.
2. A sublot that must start now for a pin.
3. A rush order that came after the schedule was made.
4. The head of its schedule, which is its first planned sublot that is not blocked, if it is there.
5. A stand-in that will be finished before the head is expected. If there is no head worth waiting
   for, any sublot will do.

A stand-in is one of the station's own later sublots, or else one that the schedule does not know
or that cannot run where it was planned. `waits` says when a sublot counts as blocked.

Following by rank is the baseline without any of this: it keeps the pins, and otherwise waits for
the next planned sublot however long that takes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from planners.queued.dispatch.arrivals import (
    NOTHING_WAITS,
    Waiting,
    arrived_at,
    bound_for,
    next_arrival,
    priority_of,
)
from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.pins import PinGuard
from planners.queued.dispatch.queues import QueueRule
from planners.queued.dispatch.staffing.dispatcher import StaffingDispatcher
from planners.queued.dispatch.waits import Planned, Waits, take
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import SublotChoice
from twin.flows.queued.rush import new_rush_orders
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Operation
from twin.state.sublots import SublotJob
from twin.times import NEVER, TOLERANCE

_LATE_AFTER_MINUTES = 1
"""A sublot is called late if it is expected more than this after its planned start."""
_ROUNDING_IN_FILES = 0.01
"""The minutes by which a time of a schedule that was read from a file may be off."""

_SHORTEST_RETRY_MINUTES = 1
"""A station that waits for a repair asks again no sooner than this."""


@dataclass(frozen=True)
class FollowSchedule(StaffingDispatcher):
    """Dispatches by the schedule in force. Until there is one, the shortest setup goes first."""

    by_rank: bool = False
    """Whether a station waits for its next sublot, however long that takes."""
    exact_crews: bool = False

    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        if state.plan.schedule is None:
            return QueueRule("set").next_sublot(plant, state, station)
        if station in plant.outside:
            return _send_out(plant, state, station)
        waits = Waits(plant, state, scheduled=True)
        if self.by_rank:
            return _next_by_rank(waits, station, keeps_setup_times=self.exact_crews)
        return _IdleStation(waits, station).choose()


def _in_turn(job: SublotJob) -> SublotChoice:
    return take(job, "schedule", "it is next in the schedule")


def _deviation(job: SublotJob, why: str) -> SublotChoice:
    return take(job, "deviation", why)


def _wait_for(head: SublotJob, retry: float) -> SublotChoice:
    reason = f"{head.id} is next in the schedule, and is not here yet"
    return SublotChoice(None, reason=reason, coming=head, retry=retry)


def _send_out(plant: Plant, state: State, station: str) -> SublotChoice:
    """A subcontractor has no sequence. It takes what has come, unless that is planned elsewhere."""
    operations = schedule_index(state).jobs
    queue = []
    for waiting in bound_for(plant, state, station):
        planned = operations.get(waiting.job.id)
        able = lots.able_stations(plant, state, waiting.job)
        if planned is None or planned.station == station or planned.station not in able:
            queue.append(waiting)
    for job, arrival in queue:
        if arrival <= state.now + TOLERANCE:
            return take(job, "schedule", "a subcontractor takes each sublot as it comes")
    return SublotChoice(None, reason=NOTHING_WAITS, retry=next_arrival(state, queue))


def _next_by_rank(waits: Waits, station: str, keeps_setup_times: bool) -> SublotChoice:
    """With `keeps_setup_times`, a station sets up ahead no sooner than the schedule has it."""
    pins = PinGuard(waits, station)
    if choice := pins.due():
        return choice
    for operation, job in waits.planned(station):
        if lots.waits_for_resume(job):
            continue
        arrival = lots.not_before(waits.plant, waits.state, job, station)
        if arrival <= waits.state.now + TOLERANCE and pins.allows(job):
            return _in_turn(job)
        wait = _wait_for(job, arrival)
        setup_start = operation.setup_start or 0.0
        if keeps_setup_times and setup_start > waits.state.now + _ROUNDING_IN_FILES:
            wait = wait._replace(coming=None, retry=min(arrival, setup_start))
        return pins.meanwhile(wait)
    return pins.meanwhile(SublotChoice(None, reason=NOTHING_WAITS))


class _StandIn(NamedTuple):
    """A sublot that lies at the station, and that it could run out of turn."""

    job: SublotJob
    why_here: str | None
    """Why it may run here though it is not planned here; None for the station's own."""


class _IdleStation:
    """One idle station's choice of what to do next."""

    def __init__(self, waits: Waits, station: str) -> None:
        self._plant = waits.plant
        self._state = waits.state
        self._station = station
        self._waits = waits
        self._estimates = waits.estimates
        self._pins = PinGuard(waits, station)
        self._longest_job = NEVER
        """The most minutes that it may take on now."""
        self._counts_on_repair = False
        """Whether it has left a sublot alone because a stop should end soon."""

    def choose(self) -> SublotChoice:
        """Choose a sublot, or say what the station waits for."""
        station = self._station
        if choice := self._waits.go_on_with_step(station, "schedule") or self._pins.due():
            return choice
        head = self._waits.head(station)
        if head is None:
            return self._without_head()
        if choice := self._rush_order_before(head.job):
            return choice
        self._longest_job = self._waits.longest_stand_in(station, head.job)
        arrival = lots.not_before(self._plant, self._state, head.job, station)
        if arrival > self._state.now + TOLERANCE:
            return self._until_head_arrives(head, arrival)
        if self._may_start(head.job):
            return _in_turn(head.job)
        return self._in_place_of(head.job)

    def _without_head(self) -> SublotChoice:
        """Answer when the station's schedule is done, or all that is left of it is blocked."""
        self._longest_job = self._waits.longest_stand_in(self._station, None)
        queue = self._queue()
        choice = self._any_stand_in(queue, "nothing before it in the schedule can start")
        return choice or self._idle(queue, SublotChoice(None, reason=NOTHING_WAITS))

    def _in_place_of(self, head: SublotJob) -> SublotChoice:
        """Answer when the head is here but may not start."""
        queue = self._queue()
        choice = self._any_stand_in(queue, f"{head.id} would keep the station for too long")
        return choice or self._idle(queue, _wait_for(head, NEVER))

    def _until_head_arrives(self, head: Planned, arrival: float) -> SublotChoice:
        """Answer when the head is not here. `arrival` is NEVER while its pieces are being made."""
        queue = self._queue()
        if self._waits.is_circular(self._station, head.job):
            why = f"{head.job.id} cannot come before other work is done here"
            choice = self._any_stand_in(queue, why)
        else:
            choice = self._stand_in_that_fits(queue, head, arrival)
        if choice:
            return choice
        retry = min(self._retry(queue), arrival)
        return self._pins.meanwhile(_wait_for(head.job, retry))

    def _queue(self) -> list[Waiting]:
        return list(bound_for(self._plant, self._state, self._station))

    def _idle(self, queue: list[Waiting], wait: SublotChoice) -> SublotChoice:
        """Answer with `wait`, unless a repair is the true reason why nothing starts."""
        if self._counts_on_repair:
            reason = "it waits for a stopped station, which should be up soon"
            wait = SublotChoice(None, reason=reason)
        return self._pins.meanwhile(wait._replace(retry=self._retry(queue)))

    def _retry(self, queue: list[Waiting]) -> float:
        """Return when the station should ask again, if no news comes before."""
        retry = next_arrival(self._state, queue)
        if self._counts_on_repair:
            # The floor may come to a halt before the repair ends, and then waiting no longer pays.
            next_end = max(self._estimates.next_end, self._state.now + _SHORTEST_RETRY_MINUTES)
            retry = min(retry, next_end)
        return retry

    def _rush_order_before(self, head: SublotJob) -> SublotChoice | None:
        """Choose a new rush order, which does not wait for the replan that will put it first."""
        state = self._state
        rush = new_rush_orders(state)
        if not rush:
            return None
        urgent = [
            job
            for job in arrived_at(self._plant, state, self._station)
            if job.lot.order in rush
            and priority_of(state, job) > priority_of(state, head)
            and self._may_start(job)
        ]
        if not urgent:
            return None
        most_urgent = max(urgent, key=lambda job: priority_of(state, job))
        return _deviation(most_urgent, "it is a rush order")

    def _may_start(self, job: SublotJob) -> bool:
        is_limited = self._longest_job < NEVER
        if is_limited and self._estimates.minutes_taken(self._station, job) > self._longest_job:
            self._counts_on_repair = True
            return False
        return self._waits.presence.has_crew(self._station, job) and self._pins.allows(job)

    def _any_stand_in(self, queue: list[Waiting], why_out_of_turn: str) -> SublotChoice | None:
        for job, why_here in self._stand_ins(queue):
            if self._may_start(job):
                return _deviation(job, why_here or why_out_of_turn)
        return None

    def _stand_in_that_fits(
        self, queue: list[Waiting], head: Planned, arrival: float
    ) -> SublotChoice | None:
        """Choose a sublot that would be done, and the setup after it, before the head comes."""
        plant, state, station = self._plant, self._state, self._station
        expected = arrival
        if arrival == NEVER:
            expected = self._estimates.arrival(head.job, station)
            if pin := lots.pin_of(plant, state, head.job):
                expected = max(expected, pin.start)
        is_late = expected > head.operation.start + _LATE_AFTER_MINUTES
        delay = "is late" if is_late else "is not due yet"

        for job, why_here in self._stand_ins(queue):
            gap = expected - state.now - plant.setup(station, job.step_key, head.job.step_key)
            if actions.expected_minutes(plant, job, station) > gap + TOLERANCE:
                continue
            if not self._estimates.has_all_pieces(station, job):
                gap -= plant.settings.twin.repair_minutes  # Its end is only a guess.
            fits = self._estimates.minutes_taken(station, job) <= gap + TOLERANCE
            if fits and self._may_start(job):
                why = why_here or f"{head.job.id} {delay}, and this fits before it"
                return _deviation(job, why)
        return None

    def _stand_ins(self, queue: list[Waiting]) -> Iterator[_StandIn]:
        """Yield the station's own sublots in planned order, and then others by priority."""
        state = self._state
        operations = schedule_index(state).jobs
        own: list[SublotJob] = []
        others: list[SublotJob] = []
        for job, arrival in queue:
            if arrival > state.now + TOLERANCE:
                continue
            operation = operations.get(job.id)
            if operation is not None and operation.station == self._station:
                own.append(job)
            else:
                others.append(job)
        for job in sorted(own, key=lambda job: operations[job.id].start):
            yield _StandIn(job, None)
        for job in sorted(others, key=lambda job: -priority_of(state, job)):
            if why_here := self._why_here(job, operations.get(job.id)):
                yield _StandIn(job, why_here)

    def _why_here(self, job: SublotJob, planned: Operation | None) -> str | None:
        """Say why the station may take a sublot that the schedule does not give it, if it may."""
        plant, state = self._plant, self._state
        if planned is None:
            return "it is not in the schedule yet"
        if planned.station not in lots.able_stations(plant, state, job):
            return f"its step has moved from {planned.station}"
        if self._waits.presence.is_stranded(planned.station):
            return f"its planned station {planned.station} waits for a worker who is not here"
        if not lots.is_blocked(plant, state, planned.station):
            return None
        floor_stands_still = self._estimates.next_end == NEVER
        if floor_stands_still or self._pays_to_take_over(job, planned):
            stop = "paused" if state.station(planned.station).paused else "down"
            return f"its planned station {planned.station} is {stop}"
        self._counts_on_repair = True
        return None

    def _pays_to_take_over(self, job: SublotJob, planned: Operation) -> bool:
        """Tell whether to take a sublot from its stopped station.

        Its run must end sooner here. Besides, the stop must delay it or outlast a usual repair.
        """
        plant, state, station = self._plant, self._state, self._station
        run = self._estimates.run_of(station, job)
        minutes_here = sum(actions.expected_minutes(plant, part, station) for part in run)
        minutes_there = sum(actions.expected_minutes(plant, part, planned.station) for part in run)
        start_here = state.now + actions.setup_minutes(plant, state, station, job)
        back = self._estimates.back_at_work(planned.station)
        if start_here + minutes_here >= back + minutes_there:
            return False
        is_long_stop = back > state.now + plant.settings.twin.repair_minutes + TOLERANCE
        return planned.start < back or is_long_stop
