"""Keeps the pins at a station, whichever rule chooses its other sublots.

A pin fixes the station and start of one sublot. To keep it, the sublots that feed the pinned one
must start in time too, at whatever station. So each pin is followed backward through the routing,
and gives this station at most one claim: the earliest of those sublots that it has to run, with
its latest start. A dispatcher then asks three things, in this order:

- `due`: must a claimed sublot start now?
- `allows`: would another sublot be finished before the station is needed for a claim?
- `meanwhile`: if nothing was started, what does the station wait for, and until when?
"""

from collections.abc import Iterator
from typing import NamedTuple

from planners.queued.dispatch.waits import Waits, take
from twin.floor.shifts import unstaffed_between
from twin.floor.stations import planned_stops
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import SublotChoice
from twin.state.sublots import SublotJob
from twin.times import NEVER, TOLERANCE, union, work_between

PIN_SLACK = 1.0
"""The minutes by which a pinned sublot may start late. People give times to the minute."""


class Claim(NamedTuple):
    """`job` must start at this station by `latest_start`, for `pinned` to start on time."""

    latest_start: float
    job: SublotJob
    pinned: SublotJob

    @property
    def is_pinned_itself(self) -> bool:
        return self.job.id == self.pinned.id


class PinGuard:
    """What the pins ask of one idle station."""

    def __init__(self, waits: Waits, station: str) -> None:
        self._waits = waits
        self._estimates = waits.estimates
        self._plant = waits.plant
        self._state = waits.state
        self._station = station
        self._claims = sorted(self._find_claims(), key=lambda claim: claim.latest_start)
        self._has_refused = False
        """Whether `allows` has turned a sublot down."""

    def due(self) -> SublotChoice | None:
        """Choose the sublot that must start now. A pinned one goes before one that feeds a pin."""
        now = self._state.now + TOLERANCE
        due = [
            claim for claim in self._claims if max(claim.latest_start, self._ready_at(claim)) <= now
        ]
        if not due:
            return None
        return self._take(next((claim for claim in due if claim.is_pinned_itself), due[0]))

    def allows(self, job: SublotJob) -> bool:
        """Tell whether the station would be done with `job`, and set up again, before its pins."""
        if self._station in self._plant.outside:
            return True
        for claim in self._claims:
            if job.id == claim.job.id:
                continue
            needed_at = self._needed_at(claim)
            if needed_at == NEVER:
                continue
            minutes = self._estimates.minutes_taken(self._station, job)
            minutes += self._plant.setup(self._station, job.step_key, claim.job.step_key)
            if minutes > self._working_minutes_until(needed_at) + PIN_SLACK:
                self._has_refused = True
                return False
        return True

    def meanwhile(self, wait: SublotChoice) -> SublotChoice:
        """Answer for a station that has found nothing to start, and without pins would `wait`."""
        if not self._claims:
            return wait
        now = self._state.now + TOLERANCE
        first = self._claims[0]
        if self._has_refused and self._ready_at(first) <= now:
            # Nothing else fits in before it, so it may as well start early.
            return self._take(first)

        setup = actions.setup_minutes(self._plant, self._state, self._station, first.job)
        setup_start = first.latest_start - setup
        changes = [wait.retry, setup_start]
        for claim in self._claims:
            changes += [claim.latest_start, self._ready_at(claim)]
        retry = min((at for at in changes if at > now), default=NEVER)

        if self._has_refused or setup_start <= now < first.latest_start:
            reason = f"{first.pinned.id} is pinned, and nothing that waits fits in before it"
            return SublotChoice(None, reason=reason, coming=first.job, retry=retry)
        return wait._replace(retry=retry)

    def _find_claims(self) -> Iterator[Claim]:
        """Yield the claims of all pins that can still be kept."""
        plant, state = self._plant, self._state
        for job_id in state.pins:
            pinned = lots.find_job(plant, state, job_id)
            if pinned is None:
                continue
            pin = lots.pin_of(plant, state, pinned)
            if pin is None or state.orders[pinned.lot.order].status != "open":
                continue
            if pinned.sublot.aside or not self._waits.is_on_its_way(pin.station, pinned):
                continue
            if claim := self._claim_of(pinned, pin.station, pin.start):
                yield claim

    def _claim_of(self, pinned: SublotJob, pin_station: str, pin_start: float) -> Claim | None:
        """Go back from a pin. Each sublot must end, and its lag pass, before the next starts."""
        plant = self._plant
        claim = None
        latest_start = pin_start
        next_station = pin_station
        next_step = pinned.step
        for job in reversed(self._jobs_up_to(pinned, pin_station)):
            stations = self._estimates.stations_for(job)
            station = self._station if self._station in stations else stations[0]
            if job.id != pinned.id:
                latest_start -= actions.expected_minutes(plant, job, station)
                latest_start -= plant.lag(job.step_key, station, next_station)
                if job.step == next_step:  # A sublot does not wait for one of its own step to dry.
                    latest_start += plant.lag(job.step_key, station)
            next_station = station
            next_step = job.step
            if station == self._station and not job.sublot.aside:
                claim = Claim(latest_start, job, pinned)
        return claim

    def _jobs_up_to(self, pinned: SublotJob, pin_station: str) -> list[SublotJob]:
        """Return, in routing order, the sublots that must yet start for a pin, and its own."""
        run = self._estimates.run_of(pin_station, pinned)
        earlier_in_run = [job for job in run if job.number < pinned.number]
        by_position = {}
        for last in (*earlier_in_run, pinned):
            for job in (*lots.upstream(last), last):
                if job.sublot.phase == "open":
                    by_position[job.position, job.number] = job
        return [by_position[position] for position in sorted(by_position)]

    def _ready_at(self, claim: Claim) -> float:
        return lots.not_before(self._plant, self._state, claim.job, self._station)

    def _take(self, claim: Claim) -> SublotChoice:
        if claim.is_pinned_itself:
            return take(claim.job, "pin", "it is pinned here")
        return take(claim.job, "pin", f"the pinned {claim.pinned.id} comes after it")

    def _needed_at(self, claim: Claim) -> float:
        """Return when the station must be free for the claim; NEVER if not worth waiting for."""
        ready_at = self._ready_at(claim)
        if ready_at < NEVER:
            return max(claim.latest_start, ready_at)
        is_overdue = claim.latest_start <= self._state.now + TOLERANCE
        if is_overdue and any(job.sublot.phase == "open" for job in lots.upstream(claim.job)):
            return NEVER
        return max(claim.latest_start, self._estimates.arrival(claim.job, self._station))

    def _working_minutes_until(self, until: float) -> float:
        """Return how long the station can work from now on, without its planned pauses."""
        plant, state = self._plant, self._state
        pauses = planned_stops(plant, state, self._station)
        if plant.crewed and self._station not in plant.unattended:
            pauses = union(pauses, unstaffed_between(plant, state, state.now, until))
        return work_between(state.now, until, pauses)
