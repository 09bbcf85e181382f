"""What happened in a stretch of time, gathered while a journal is replayed."""

from collections import Counter, defaultdict

from twin.plant.calendar import Shift
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import Output, State, lot_key
from twin.times import Span, gaps, merged, work_between

_ABOUT_A_PIECE = (ev.Finished, ev.Scrapped, ev.Reworked)
_CORRECTIONS = (ev.CountCorrected, ev.Recounted, ev.PieceRestored)


class Review:
    """Events before `start` only build the state. A shift is held to the plan in force when its
    first piece was finished."""

    def __init__(self, state: State, start: float) -> None:
        self.state, self.start = state, start
        self.shifts: dict[str, Shift] = dict(state.shifts)
        self.planned: dict[str, int] = {}
        self.finished, self.scrap = Counter[str](), Counter[tuple[str, str, str]]()
        self.orders: dict[str, Counter[str]] = defaultdict(Counter)
        self.before: dict[str, Output] = {
            name: each.output for name, each in state.stations.items()
        }
        self._stops: list[tuple[str, str, Span]] = []

    def take(self, event: ev.Event) -> None:
        state, (order, shift) = self.state, self._subject(event)
        self._note(event)
        counts = self._counts(order)
        if shift and not self.finished[shift.id]:
            self.planned[shift.id] = self._planned(shift)
        apply(state, event)
        for key, old, new in (
            zip(("finished", "scrapped", "reworked"), counts, self._counts(order), strict=True)
            if order
            else ()
        ):
            self.orders[order][key] += new - old
            self.finished[shift.id if shift else ""] += (new - old) * (key == "finished")

    def _counts(self, name: str) -> tuple[int, int, int]:
        order = self.state.orders.get(name)
        return (order.finished, order.scrapped, order.reworked) if order else (0, 0, 0)

    def _subject(self, event: ev.Event) -> tuple[str, Shift | None]:
        """The order whose counts the event may change, and the shift that gets the credit."""
        running = next(iter(self.state.shifts.values()), None)
        if isinstance(event, _CORRECTIONS):
            return event.order, running
        if isinstance(event, ev.Produced):
            return event.job.rpartition("/")[0], running
        if not isinstance(event, _ABOUT_A_PIECE):
            return "", None
        job = self.state.jobs[event.job]
        return job.order, self.state.worker(job.worker or "").shift or running

    def _planned(self, shift: Shift) -> int:
        plan = self.state.plan
        if plan.schedule is None:
            return sum(plan.shifts.get(shift.id, {}).values())
        last = {
            each.order: each.step
            for each in sorted(plan.schedule.operations, key=lambda each: each.step)
        }
        return sum(
            o.quantity
            for o in plan.schedule.operations
            if o.step == last[o.order] and shift.start < o.end <= shift.end
        )

    def _note(self, event: ev.Event) -> None:
        if isinstance(event, ev.ShiftStarted):
            self.shifts[event.shift.id] = event.shift
        elif isinstance(event, ev.Scrapped):
            self.scrap[event.order, event.station or "", event.reason] += 1
        elif isinstance(event, ev.Produced) and event.scrap:
            self.scrap[event.job.rpartition("/")[0], event.station, event.reason] += event.scrap
        elif isinstance(event, ev.Recounted):
            lot = self.state.lots[lot_key(event.order, event.serial)]
            for counts in event.sublots:
                sublot = lot.steps[counts.step - 1][counts.number - 1]
                self._correct_scrap(event.order, sublot.counted_at, counts.scrap - sublot.scrap)
        elif isinstance(event, ev.PieceRestored):
            if piece := self.state.orders[event.order].scrapped_pieces.get(event.job):
                self._correct_scrap(event.order, piece.station, -1)
        elif isinstance(event, ev.StationUp) and (
            outage := self.state.station(event.station).outage
        ):
            self._stops.append((event.station, outage.reason, (outage.since, event.at)))
        elif isinstance(event, ev.DowntimeMarked) and event.down:
            self._stops.append(
                (event.station, f"marked: {event.reason}".rstrip(": "), (event.start, event.end))
            )
        elif isinstance(event, ev.DowntimeMarked):
            self._stops = [
                (name, reason, piece)
                for name, reason, span in self._stops
                for piece in (
                    gaps([(event.start, event.end)], *span)
                    if name == event.station and reason.startswith("marked")
                    else [span]
                )
            ]

    def _correct_scrap(self, order: str, station: str | None, change: int) -> None:
        """Change the largest rows of that order and station; a rise gets a row of its own."""
        place = (order, station or "")
        for key, pieces in self.scrap.most_common():
            if change < 0 and key[:2] == place and pieces > 0:
                taken = min(pieces, -change)
                self.scrap[key] -= taken
                change += taken
                if not self.scrap[key]:
                    del self.scrap[key]
        if change:
            self.scrap[(*place, "correction")] += change

    def plan_for(self, shift: Shift) -> int:
        return self.planned[shift.id] if shift.id in self.planned else self._planned(shift)

    def downtime(self, end: float) -> dict[tuple[str, str], float]:
        """Minutes by station and reason."""
        open_ended = [
            (n, s.outage.reason, (s.outage.since, end))
            for n, s in self.state.stations.items()
            if s.outage
        ]
        minutes: dict[tuple[str, str], float] = defaultdict(float)
        for name, reason, (begin, until) in self._stops + open_ended:
            minutes[name, reason] += max(min(until, end) - max(begin, self.start), 0.0)
        return {key: each for key, each in minutes.items() if each}

    def planned_minutes(self, end: float) -> float:
        """The time of the shifts without their breaks, or all of it where there are no shifts."""
        spans = merged(
            span
            for shift in self.shifts.values()
            for span in gaps(shift.breaks, shift.start, shift.end)
        )
        return end - self.start - (work_between(self.start, end, spans) if spans else 0.0)
