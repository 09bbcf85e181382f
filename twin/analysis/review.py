"""What happened in a stretch of time, gathered while a journal is replayed.

Output is read off the state, as the difference that each event makes to its order's counts. So a
correction counts in the shift in which it was made. Work from the progress table is no output.
Reasons for scrap and for stops are not kept in the state, and are read off the events.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from twin.plant.calendar import Shift
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import Output, State, lot_key
from twin.state.schedule import Schedule
from twin.state.sublots import SublotJob, parse_job
from twin.times import Span, gaps, merged, work_between

_ABOUT_A_PIECE = (ev.Finished, ev.Scrapped, ev.Reworked)
_CORRECTIONS = (ev.CountCorrected, ev.Recounted, ev.PieceRestored, ev.LotSplitOff)
MARKED = "marked"
"""The reason of a supervisor's downtime begins with this."""


class ScrapCause(NamedTuple):
    """What scrap is counted by. The station is empty where it is not known."""

    order: str
    station: str
    reason: str


class QuarantineCause(NamedTuple):
    """What quarantined pieces are counted by."""

    order: str
    job: str
    reason: str


class _Stop(NamedTuple):
    station: str
    reason: str
    start: float
    end: float


class _Counts(NamedTuple):
    finished: int = 0
    scrapped: int = 0
    reworked: int = 0


class Review:
    """Output, scrap and stops from `start` on. Give it the state then, and `take` each event."""

    def __init__(self, state: State, start: float) -> None:
        self.state = state
        self.start = start
        self.shifts: dict[str, Shift] = dict(state.shifts)
        """The shifts that have run, by id."""
        self.finished = Counter[str]()
        """The finished pieces by shift id. Those outside any shift are under the empty id."""
        self.scrap = Counter[ScrapCause]()
        self.orders: dict[str, Counter[str]] = defaultdict(Counter)
        """The pieces of each order that were `finished`, `scrapped` and `reworked`."""
        self.before: dict[str, Output] = {
            name: station.output for name, station in state.stations.items()
        }
        """The totals of each station at the start."""
        self.batches: dict[str, dict[str, None]] = defaultdict(dict)
        """The batches of each order, in the order in which they were first given."""
        self.quarantine: dict[QuarantineCause, Counter[str]] = defaultdict(Counter)
        """The `pieces` that went into quarantine, and those that came out, by their outcome."""
        self.completed: dict[str, float] = {}
        """When orders got their last piece through its last step."""
        self.terms: dict[str, ev.Terms] = {}
        """Of the orders whose counts changed. They may leave the state before the review ends."""
        self._closed: dict[str, list[Span]] = defaultdict(list)
        for name, station in state.stations.items():
            if station.closed:
                self._closed[name].append(station.closed)
        self._planned: dict[str, int] = {}
        self._stops: list[_Stop] = []

    def take(self, event: ev.Event) -> None:
        """Apply an event to the state, and note what it changes."""
        if isinstance(event, ev.ShiftStarted):
            self.shifts[event.shift.id] = event.shift
        self._note_scrap(event)
        self._note_stops(event)
        self._note_quarantine(event)
        if isinstance(event, ev.BatchNoted):
            self.batches[event.order][event.batch] = None
        order, shift = self._order_and_shift(event)
        if shift and not self.finished[shift.id]:
            self._planned[shift.id] = self._planned_now(shift)
        if not order:
            apply(self.state, event)
            return
        old = self._counts(order)
        apply(self.state, event)
        new = self._counts(order)
        self.orders[order]["finished"] += new.finished - old.finished
        self.orders[order]["scrapped"] += new.scrapped - old.scrapped
        self.orders[order]["reworked"] += new.reworked - old.reworked
        self.finished[shift.id if shift else ""] += new.finished - old.finished
        record = self.state.orders[order]
        self.terms[order] = record.terms
        if not record.complete:
            self.completed.pop(order, None)
        elif old.finished < record.terms.quantity:
            self.completed[order] = event.at

    def plan_for(self, shift: Shift) -> int:
        """The pieces planned for a shift, by the plan in force when it finished its first."""
        if shift.id in self._planned:
            return self._planned[shift.id]
        return self._planned_now(shift)

    def downtime(self, end: float) -> dict[tuple[str, str], float]:
        """The minutes of outages and marked downtime up to `end`, by station and reason."""
        still_down = [
            _Stop(name, station.outage.reason, station.outage.since, end)
            for name, station in self.state.stations.items()
            if station.outage
        ]
        totals: dict[tuple[str, str], float] = defaultdict(float)
        for stop in self._stops + still_down:
            within = min(stop.end, end) - max(stop.start, self.start)
            totals[stop.station, stop.reason] += max(within, 0.0)
        return {cause: minutes for cause, minutes in totals.items() if minutes}

    def planned_minutes(self, end: float, station: str) -> float:
        """The time of the shifts without their breaks, or all of it where there are no shifts.

        For a station with its own hours, it is the time in which it was not closed.
        """
        if station in self._closed:
            return work_between(self.start, end, merged(self._closed[station]))
        working_time = merged(
            span
            for shift in self.shifts.values()
            for span in gaps(shift.breaks, shift.start, shift.end)
        )
        time_off = work_between(self.start, end, working_time) if working_time else 0.0
        return end - self.start - time_off

    def _counts(self, name: str) -> _Counts:
        order = self.state.orders.get(name)
        return _Counts(order.finished, order.scrapped, order.reworked) if order else _Counts()

    def _order_and_shift(self, event: ev.Event) -> tuple[str | None, Shift | None]:
        """The order whose counts the event may change, and the shift that gets the credit."""
        running = next(iter(self.state.shifts.values()), None)
        if isinstance(event, _CORRECTIONS):
            return event.order, running
        if isinstance(event, ev.Produced):
            return _order_of(event), running
        if isinstance(event, _ABOUT_A_PIECE):
            job = self.state.jobs[event.job]
            return job.order, self.state.worker(job.worker or "").shift or running
        return None, None

    def _planned_now(self, shift: Shift) -> int:
        plan = self.state.plan
        if plan.schedule is None:
            return sum(plan.shifts.get(shift.id, {}).values())
        return _scheduled_output(plan.schedule, shift)

    def _note_scrap(self, event: ev.Event) -> None:
        if isinstance(event, ev.Scrapped):
            self.scrap[ScrapCause(event.order, event.station or "", event.reason)] += 1
        elif isinstance(event, ev.Produced) and event.scrap:
            self.scrap[ScrapCause(_order_of(event), event.station, event.reason)] += event.scrap
        elif isinstance(event, ev.Recounted):
            lot = self.state.lots[lot_key(event.order, event.serial)]
            for counts in event.sublots:
                old = SublotJob(lot, counts.step, counts.number).sublot
                change = counts.scrap - old.scrap
                self._correct_scrap(event.order, old.counted_at or "", change, event.reason)
        elif isinstance(event, ev.PieceRestored):
            piece = self.state.orders[event.order].scrapped_pieces.get(event.job)
            if piece:
                self._correct_scrap(event.order, piece.station or "", -1)

    def _correct_scrap(self, order: str, station: str, change: int, reason: str = "") -> None:
        """Take a fall from the largest causes of that order and station.

        A rise, and what remains of a fall, get a cause of their own.
        """
        for cause, pieces in self.scrap.most_common():
            if change < 0 and pieces > 0 and (cause.order, cause.station) == (order, station):
                taken = min(pieces, -change)
                self.scrap[cause] -= taken
                change += taken
                if not self.scrap[cause]:
                    del self.scrap[cause]
        if change:
            self.scrap[ScrapCause(order, station, reason or "correction")] += change

    def _note_quarantine(self, event: ev.Event) -> None:
        if isinstance(event, ev.QuarantineBegan):
            cause = QuarantineCause(event.order, event.job, event.reason)
            self.quarantine[cause]["pieces"] += event.pieces
        elif isinstance(event, ev.Disposed):
            entry = self.state.orders[event.order].quarantine[event.entry]
            cause = QuarantineCause(event.order, entry.job, entry.reason)
            self.quarantine[cause][event.outcome] += event.pieces

    def _note_stops(self, event: ev.Event) -> None:
        if isinstance(event, ev.StationClosed):
            self._closed[event.station].append((event.start, event.end))
        elif isinstance(event, ev.StationUp):
            if outage := self.state.station(event.station).outage:
                self._stops.append(_Stop(event.station, outage.reason, outage.since, event.at))
        elif isinstance(event, ev.DowntimeMarked) and event.down:
            reason = f"{MARKED}: {event.reason}".rstrip(": ")
            self._stops.append(_Stop(event.station, reason, event.start, event.end))
        elif isinstance(event, ev.DowntimeMarked):
            self._stops = [part for stop in self._stops for part in _unmarked(stop, event)]


def _order_of(event: ev.Produced) -> str:
    parts = parse_job(event.job)
    assert parts is not None
    return parts.order


def _scheduled_output(schedule: Schedule, shift: Shift) -> int:
    """The pieces whose last step the schedule ends within the shift."""
    last_steps: dict[str, int] = {}
    for operation in schedule.operations:
        last_steps[operation.order] = max(operation.step, last_steps.get(operation.order, 0))
    return sum(
        operation.quantity
        for operation in schedule.operations
        if operation.step == last_steps[operation.order]
        and shift.start < operation.end <= shift.end
    )


def _unmarked(stop: _Stop, event: ev.DowntimeMarked) -> list[_Stop]:
    """What remains of a stop when a supervisor takes downtime back."""
    if stop.station != event.station or not stop.reason.startswith(MARKED):
        return [stop]
    remains = gaps([(event.start, event.end)], stop.start, stop.end)
    return [stop._replace(start=start, end=end) for start, end in remains]
