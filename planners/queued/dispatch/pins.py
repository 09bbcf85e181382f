"""Keeping pins at a station, whatever chooses its other work."""

from collections.abc import Iterator
from typing import NamedTuple

from planners.queued.dispatch.waits import Waits
from twin.floor.shifts import shifts_between
from twin.floor.stations import planned_stops
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import SublotChoice
from twin.simulation.decisions import only_choice
from twin.state.sublots import SublotJob
from twin.times import NEVER, TOLERANCE, gaps, merged, union, work_between

PIN_SLACK = 1.0
"""The minutes by which a pinned sublot may start late. People give times to the minute."""


class Claim(NamedTuple):
    """`work` must start at this station by `latest`, for the `pinned` sublot to start on time."""

    latest: float
    work: SublotJob
    pinned: SublotJob


class PinGuard:
    """What the pins ask of one idle station."""

    def __init__(self, waits: Waits, station: str) -> None:
        self._waits = waits
        self._plant = waits.plant
        self._state = waits.state
        self._station = station
        self._claims = sorted(self._all_claims(), key=lambda claim: claim.latest)
        self._in_the_way: Claim | None = None

    def _all_claims(self) -> Iterator[Claim]:
        plant, state, waits = self._plant, self._state, self._waits
        for job in state.pins:
            pinned = lots.find_job(plant, state, job)
            pin = lots.pin_of(plant, state, pinned) if pinned else None
            if pinned is None or pin is None or state.orders[pinned.lot.order].status != "open":
                continue
            if pinned.sublot.aside or not waits.is_on_its_way(pin.station, pinned):
                continue
            run = waits.run_of(pin.station, pinned)
            before = [each for each in run if each.number < pinned.number]
            needed = {
                (each.step, each.number): each
                for last in (*before, pinned)
                for each in (*lots.upstream(last), last)
                if each.sublot.phase == "open"
            }
            # Going back from the pin, each sublot must end before the one after it starts.
            latest, later_station, claim = pin.start, pin.station, None
            for _, work in sorted(needed.items(), reverse=True):
                stations = waits.stations_for(work)
                name = self._station if self._station in stations else stations[0]
                if work.id != job:
                    latest -= actions.expected_minutes(plant, work, name)
                    latest -= plant.lag(work.step_key, name, later_station)
                later_station = name
                if name == self._station and not work.sublot.aside:
                    claim = Claim(latest, work, pinned)
            if claim:
                yield claim

    def _ready_at(self, claim: Claim) -> float:
        return lots.not_before(self._plant, self._state, claim.work, self._station)

    def _take(self, claim: Claim) -> SublotChoice:
        if claim.work.id == claim.pinned.id:
            summary = "it is pinned here"
        else:
            summary = f"the pinned {claim.pinned.id} comes after it"
        return SublotChoice(claim.work, only_choice("pin", summary, claim.work.id).why)

    def due(self) -> SublotChoice | None:
        """The sublot that must start now. Pinned ones go before those that only feed one."""
        now = self._state.now + TOLERANCE
        due = [each for each in self._claims if max(each.latest, self._ready_at(each)) <= now]
        pinned = [each for each in due if each.work.id == each.pinned.id]
        return self._take((pinned or due)[0]) if due else None

    def _needed_at(self, claim: Claim) -> float:
        """When the station must be free for the claim; NEVER if it is not worth waiting for."""
        waits, ready = self._waits, self._ready_at(claim)
        if ready < NEVER:
            return max(claim.latest, ready)
        is_being_made = all(each.sublot.phase != "open" for each in lots.upstream(claim.work))
        if claim.latest <= self._state.now + TOLERANCE and not is_being_made:
            return NEVER
        return max(claim.latest, waits.expected_arrival(claim.work, self._station))

    def _working_minutes(self, until: float) -> float:
        plant, state = self._plant, self._state
        stops = planned_stops(plant, state, self._station)
        if plant.crewed:
            shifts = shifts_between(plant, state, state.now, until)
            staffed = [span for each in shifts for span in gaps(each.breaks, each.start, each.end)]
            stops = union(stops, gaps(merged(staffed), state.now, until))
        return work_between(state.now, until, stops)

    def allows(self, work: SublotJob) -> bool:
        """Whether the station would be done with `work`, and set up again, in time for its pins."""
        for claim in self._claims:
            if work.id == claim.work.id or (needed := self._needed_at(claim)) == NEVER:
                continue
            minutes = self._waits.minutes_taken(self._station, work)
            minutes += self._plant.setup(self._station, work.step_key, claim.work.step_key)
            if minutes > self._working_minutes(needed) + PIN_SLACK:
                self._in_the_way = self._in_the_way or claim
                return False
        return True

    def meanwhile(self, wait: SublotChoice) -> SublotChoice:
        """The answer for a station that has found nothing else to do, and would `wait`."""
        if not self._claims:
            return wait
        now = self._state.now + TOLERANCE
        first = self._claims[0]
        if self._in_the_way and self._ready_at(first) <= now:
            return self._take(first)
        setup_by = first.latest - actions.setup_minutes(
            self._plant, self._state, self._station, first.work
        )
        times = [at for each in self._claims for at in (each.latest, self._ready_at(each))]
        retry = min(at for at in (wait.retry, setup_by, NEVER, *times) if at > now)
        if self._in_the_way or setup_by <= now < first.latest:
            reason = f"{first.pinned.id} is pinned, and nothing that waits fits in before it"
            return SublotChoice(None, reason=reason, coming=first.work, retry=retry)
        return wait._replace(retry=retry)
