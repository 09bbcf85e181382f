"""Stations follow the schedule: by rank alone, or with good sense when the floor has drifted."""

from collections.abc import Iterator
from dataclasses import dataclass

from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.pins import PinGuard
from planners.queued.dispatch.queues import (
    NOTHING_WAITS,
    QueueRule,
    Waiting,
    bound_for,
    keep_together,
    next_arrival,
)
from planners.queued.dispatch.staffing import Staffed
from planners.queued.dispatch.waits import Waits
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import SublotChoice
from twin.flows.queued.rush import new_rush_orders
from twin.plant.model import Plant
from twin.simulation.decisions import only_choice
from twin.state.model import State
from twin.state.schedule import Operation
from twin.state.sublots import SublotJob
from twin.times import NEVER, TOLERANCE


def _in_turn(work: SublotJob) -> SublotChoice:
    return SublotChoice(work, only_choice("schedule", "it is next in the schedule", work.id).why)


def _deviation(work: SublotJob, why: str) -> SublotChoice:
    return SublotChoice(work, only_choice("deviation", why, work.id).why)


def _wait_for(head: SublotJob, arrival: float) -> SublotChoice:
    reason = f"{head.id} is next in the schedule, and is not here yet"
    return SublotChoice(None, reason=reason, coming=head, retry=arrival)


class _Question:
    """One idle station's question of what to do next."""

    def __init__(self, plant: Plant, state: State, station: str) -> None:
        self.plant = plant
        self.state = state
        self.station = station
        self.waits = Waits(plant, state, scheduled=True)
        self.pins = PinGuard(self.waits, station)
        self.longest = NEVER
        """The minutes of work that it may take on now."""
        self.counts_on_repair = False
        """Whether it has left work alone because a stop should end soon."""

    def by_rank(self) -> SublotChoice:
        if pick := self.pins.due():
            return pick
        queue = (work for _, work in self.waits.planned(self.station))
        head = next((work for work in queue if not lots.waits_for_resume(work)), None)
        if head is None:
            return self.pins.meanwhile(SublotChoice(None, reason=NOTHING_WAITS))
        arrival = lots.not_before(self.plant, self.state, head, self.station)
        if arrival <= self.state.now + TOLERANCE and self.pins.allows(head):
            return _in_turn(head)
        return self.pins.meanwhile(_wait_for(head, arrival))

    def with_good_sense(self) -> SublotChoice:
        plant, state, station = self.plant, self.state, self.station
        if pick := keep_together(self.waits, station, "schedule") or self.pins.due():
            return pick
        operation, head = self.waits.head(station) or (None, None)
        if pick := self._rush_before(head):
            return pick
        self.longest = self.waits.patience(station, head)
        arrival = lots.not_before(plant, state, head, station) if head else NEVER
        is_here = arrival <= state.now + TOLERANCE
        if head and is_here and self._may_start(head):
            return _in_turn(head)
        waiting = list(bound_for(plant, state, station))
        wait = _wait_for(head, arrival) if head else SublotChoice(None, reason=NOTHING_WAITS)
        if operation is None or head is None:
            pick = self._anything(waiting, "nothing before it in the schedule can start")
        elif is_here:
            pick = self._anything(waiting, f"{head.id} would keep the station for too long")
        elif self.waits.is_circular(station, head):
            pick = self._anything(waiting, f"{head.id} cannot come before other work is done here")
        else:
            pick = self._stand_in(waiting, operation, head, arrival)
        retry = min(next_arrival(state, waiting), NEVER if is_here else arrival)
        if self.counts_on_repair:  # The floor may come to a halt before that, so it asks again.
            retry = min(retry, max(self.waits.next_end, state.now + 1))
            if is_here or head is None:
                wait = SublotChoice(
                    None, reason="it waits for a stopped station, which should be up soon"
                )
        return pick or self.pins.meanwhile(wait._replace(retry=retry))

    def _priority(self, work: SublotJob) -> int:
        return self.state.orders[work.lot.order].terms.priority

    def _rush_before(self, head: SublotJob | None) -> SublotChoice | None:
        """A rush order does not wait for the replan that will put it first."""
        rush = new_rush_orders(self.state)
        if not rush or head is None:
            return None
        here = [
            work
            for work, arrival in bound_for(self.plant, self.state, self.station)
            if work.lot.order in rush
            and arrival <= self.state.now + TOLERANCE
            and self._priority(work) > self._priority(head)
            and self._may_start(work)
        ]
        return _deviation(max(here, key=self._priority), "it is a rush order") if here else None

    def _may_start(self, work: SublotJob) -> bool:
        if self.longest < NEVER and self.waits.minutes_taken(self.station, work) > self.longest:
            self.counts_on_repair = True
            return False
        return self.waits.has_crew(self.station, work) and self.pins.allows(work)

    def _candidates(self, waiting: list[Waiting]) -> Iterator[tuple[SublotJob, str | None]]:
        """What lies at the station: its own sublots by rank, then others with why it may."""
        jobs = schedule_index(self.state).jobs
        own: list[SublotJob] = []
        others: list[SublotJob] = []
        for work, arrival in waiting:
            if arrival <= self.state.now + TOLERANCE:
                is_own = work.id in jobs and jobs[work.id].station == self.station
                (own if is_own else others).append(work)
        for work in sorted(own, key=lambda work: jobs[work.id].start):
            yield work, None
        for work in sorted(others, key=lambda work: -self._priority(work)):
            if why := self._why_here(work, jobs.get(work.id)):
                yield work, why

    def _why_here(self, work: SublotJob, planned: Operation | None) -> str | None:
        """Why the station may take a sublot that the schedule does not give it, if it may."""
        plant, state = self.plant, self.state
        if planned is None:
            return "it is not in the schedule yet"
        if planned.station not in lots.able_stations(plant, state, work):
            return f"its step has moved from {planned.station}"
        if self.waits.is_stranded(planned.station):
            return f"its planned station {planned.station} waits for a worker who is not here"
        if not lots.is_blocked(plant, state, planned.station):
            return None
        stop = "paused" if state.station(planned.station).paused else "down"
        back = self.waits.expected_back(planned.station)
        is_long = back > state.now + plant.settings.twin.repair_minutes + TOLERANCE
        run = self.waits.run_of(self.station, work)
        end_there = back + sum(
            actions.expected_minutes(plant, each, planned.station) for each in run
        )
        end_here = state.now + actions.setup_minutes(plant, state, self.station, work)
        end_here += sum(actions.expected_minutes(plant, each, self.station) for each in run)
        is_sooner = end_here < end_there and (planned.start < back or is_long)
        if is_sooner or self.waits.next_end == NEVER:
            return f"its planned station {planned.station} is {stop}"
        self.counts_on_repair = True
        return None

    def _anything(self, waiting: list[Waiting], why_not_in_turn: str) -> SublotChoice | None:
        for work, why in self._candidates(waiting):
            if self._may_start(work):
                return _deviation(work, why or why_not_in_turn)
        return None

    def _stand_in(
        self, waiting: list[Waiting], operation: Operation, head: SublotJob, arrival: float
    ) -> SublotChoice | None:
        """A sublot that would be done before the `head` of the schedule is expected."""
        plant, state, station = self.plant, self.state, self.station
        expected = arrival
        if arrival == NEVER:
            pin = lots.pin_of(plant, state, head)
            expected = max(self.waits.expected_arrival(head, station), pin.start if pin else 0.0)
        late = "is late" if expected > operation.start + 1 else "is not due yet"
        for work, why in self._candidates(waiting):
            gap = expected - state.now - plant.setup(station, work.step_key, head.step_key)
            if actions.expected_minutes(plant, work, station) > gap + TOLERANCE:
                continue
            if not self.waits.has_all_pieces(station, work):
                gap -= plant.settings.twin.repair_minutes  # Its end is only a guess.
            if self.waits.minutes_taken(station, work) <= gap + TOLERANCE and self._may_start(work):
                return _deviation(work, why or f"{head.id} {late}, and this fits before it")
        return None


@dataclass(frozen=True)
class FollowSchedule(Staffed):
    """With `by_rank` a station waits for its next sublot, however long that takes."""

    by_rank: bool = False
    exact_crews: bool = False

    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        if state.plan.schedule is None:
            return QueueRule("set").next_sublot(plant, state, station)
        question = _Question(plant, state, station)
        return question.by_rank() if self.by_rank else question.with_good_sense()
