"""`report`: what happened in a period, from a daemon's journal alone, without the plant's files."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

from adapters.store.journal import Journal
from floortwin.scenario import parse_instant
from twin.analysis.oee import oee
from twin.analysis.review import Review
from twin.errors import bad_input, suggest
from twin.results.reports import (
    OpenAlert,
    OpenJob,
    OrderOutput,
    ReportResult,
    ScrapTotal,
    ShiftOutput,
    StationOee,
    StopTotal,
)
from twin.state import events as ev
from twin.state.model import NO_OUTPUT, State
from twin.state.schedule import sublot_job_id
from twin.state.sublots import SublotJob
from twin.times import DAY, NEVER, rfc3339

DATE_LENGTH = len("2027-01-04")


class _Period(NamedTuple):
    """A start of 0 is the journal's beginning, and an end of NEVER its last entry."""

    start: float
    end: float


def report_of(db: str, shift: str | None, since: str | None, until: str | None) -> ReportResult:
    """Report on one shift, or on the time from `since` to `until`, or else on the whole journal."""
    if shift and (since or until):
        raise bad_input("--shift", "it cannot go with --from or --to", "Give a shift or a range")
    with Journal(db) as journal:
        facts = journal.facts()
        zone = ZoneInfo(facts.get("timezone", "UTC"))
        period = _shift_period(journal, shift) if shift else _given_period(since, until, zone)
        if period.end <= period.start:
            raise bad_input("--to", "it is not after --from", "Correct one of the two")
        review = _replay(journal, period)
        # Time that has not passed yet would count as time in which nothing was made.
        end = max(min(period.end, journal.last_time()), review.start)

    return ReportResult(
        plant=facts.get("plant", ""),
        start=rfc3339(review.start, zone),
        end=rfc3339(end, zone),
        finished=review.finished.total(),
        scrapped=sum(counts["scrapped"] for counts in review.orders.values()),
        shifts=_shifts(review, end),
        orders=_orders(review),
        scrap=_scrap(review),
        downtime=_stops(review, end),
        stations=_stations(review, end),
        handover=_open_pieces(review.state) + _open_sublots(review.state),
        alerts=[OpenAlert(alert=alert.message) for alert in review.state.alerts.values()],
    )


def _given_period(since: str | None, until: str | None, zone: ZoneInfo) -> _Period:
    start = parse_instant(since, zone, "--from") if since else 0.0
    if not until:
        return _Period(start, NEVER)
    end = parse_instant(until, zone, "--to")
    if len(until) <= DATE_LENGTH:
        end += DAY  # A date alone includes that day.
    return _Period(start, end)


def _shift_period(journal: Journal, shift: str) -> _Period:
    """When a shift ran, with its overtime. The name `last` stands for the one that began last."""
    periods: dict[str, _Period] = {}
    for entry in journal.entries(containing=("ShiftStarted", "OvertimeSet")):
        for event in entry.events:
            if isinstance(event, ev.ShiftStarted):
                period = _Period(event.shift.start, event.shift.end)
                periods[event.shift.id] = period
                periods["last"] = period
            elif isinstance(event, ev.OvertimeSet) and event.shift in periods:
                _move_end(periods, periods[event.shift], event.end)
    if shift not in periods:
        remedy = suggest(shift, periods, "`floortwin report` lists them")
        raise bad_input("--shift", f"no shift {shift!r} has begun", remedy)
    return periods[shift]


def _move_end(periods: dict[str, _Period], moved: _Period, end: float) -> None:
    """Give a period a new end under each of its names, of which `last` may be one."""
    for name, period in periods.items():
        if period == moved:
            periods[name] = _Period(period.start, end)


def _replay(journal: Journal, period: _Period) -> Review:
    """Rebuild the state at the period's start, and review the period's entries from there."""
    numbers = journal.span(period.start, period.end)
    state, last_number = journal.recover(until=numbers.start - 1)
    review = None
    for entry in journal.entries(after=last_number):
        if entry.seq not in numbers:
            break
        if review is None:
            review = Review(state, period.start or entry.at)
        review.take(ev.Ticked(entry.at))
        for event in entry.events:
            review.take(event)
    return review or Review(state, period.start or state.now)


def _shifts(review: Review, end: float) -> list[ShiftOutput]:
    return [
        ShiftOutput(
            shift=shift.id, planned=review.plan_for(shift), finished=review.finished[shift.id]
        )
        for shift in review.shifts.values()
        if shift.end > review.start and shift.start < end
    ]


def _orders(review: Review) -> list[OrderOutput]:
    """The orders that were worked on, and after them the others that are not complete."""
    orders = review.state.orders
    incomplete = [order.id for order in orders.values() if not order.complete]
    rows = []
    for name in dict.fromkeys([*review.orders, *incomplete]):
        order = orders.get(name)
        counts = review.orders[name]
        row = OrderOutput(
            order=name,
            product=order.terms.product if order else None,
            finished=counts["finished"],
            scrapped=counts["scrapped"],
            reworked=counts["reworked"],
            finished_in_all=order.finished if order else None,
            quantity=order.terms.quantity if order else None,
        )
        rows.append(row)
    return rows


def _scrap(review: Review) -> list[ScrapTotal]:
    return [
        ScrapTotal(order=order, station=station, reason=reason, pieces=pieces)
        for (order, station, reason), pieces in review.scrap.most_common()
    ]


def _stops(review: Review, end: float) -> list[StopTotal]:
    return [
        StopTotal(station=station, reason=reason, minutes=round(minutes, 1))
        for (station, reason), minutes in review.downtime(end).items()
    ]


def _stations(review: Review, end: float) -> list[StationOee]:
    planned_minutes = review.planned_minutes(end)
    rows = []
    for name, station in sorted(review.state.stations.items()):
        shares = oee(review.before.get(name, NO_OUTPUT), station.output, planned_minutes)
        rows.append(StationOee(station=name, **shares._asdict()))
    return rows


def _open_pieces(state: State) -> list[OpenJob]:
    """The carried pieces that are released and not finished."""
    return [
        OpenJob(
            job=job.id,
            product=job.product,
            step=job.step,
            pieces=1,
            state=job.phase,
            where=job.worker or job.station,
        )
        for job in state.jobs.values()
    ]


def _open_sublots(state: State) -> list[OpenJob]:
    """The sublots that are not done, and whose pieces have all passed the step before."""
    jobs = []
    for lot in state.lots.values():
        for step, sublots in enumerate(lot.steps, 1):
            for number, sublot in enumerate(sublots, 1):
                if sublot.phase == "done" or not _is_fed(SublotJob(lot, step, number)):
                    continue
                job = OpenJob(
                    job=sublot_job_id(lot.order, step, number, lot.serial),
                    product=lot.product,
                    step=step,
                    pieces=sublot.left,
                    state=sublot.phase,
                    where=sublot.station,
                )
                jobs.append(job)
    return jobs


def _is_fed(job: SublotJob) -> bool:
    return all(feeder.sublot.phase == "done" for feeder in job.feeders())
