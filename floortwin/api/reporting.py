"""`report`: what happened in a period, from a daemon's journal alone, without the plant's files."""

from collections import Counter
from typing import NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from adapters.store.journal import Journal
from floortwin.scenario import parse_instant
from twin.analysis.oee import oee, quality_alone
from twin.analysis.review import QuarantineCause, Review
from twin.errors import bad_input, suggest
from twin.floor.orders import late_weights
from twin.results.reports import (
    OpenAlert,
    OpenJob,
    OrderOutput,
    QuarantineTotal,
    ReportResult,
    ScrapTotal,
    ShiftOutput,
    StationOee,
    StopTotal,
)
from twin.state import events as ev
from twin.state.model import NO_OUTPUT, Order, State
from twin.state.sublots import SublotJob, jobs_at
from twin.times import DAY, NEVER, rfc3339

DATE_LENGTH = len("2027-01-04")


class _Period(NamedTuple):
    """A start of 0 is the journal's beginning, and an end of NEVER its last entry."""

    start: float
    end: float


def report_of(
    db: str, shift: str | None, since: str | None, until: str | None, batch: str | None = None
) -> ReportResult:
    """Report on one shift, or on the time from `since` to `until`, or else on the whole journal.

    With a `batch`, the report has only the orders for which it was given in that time.
    """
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

    orders = _orders(review, end)
    report = ReportResult(
        plant=facts.get("plant", ""),
        start=rfc3339(review.start, zone),
        end=rfc3339(end, zone),
        finished=review.finished.total(),
        scrapped=sum(counts["scrapped"] for counts in review.orders.values()),
        reworked=sum(row.reworked for row in orders),
        weighted_lateness=_total_lateness(orders),
        shifts=_shifts(review, end),
        orders=orders,
        scrap=_scrap(review),
        quarantine=_quarantine(review),
        downtime=_stops(review, end),
        stations=_stations(review, end),
        handover=_open_pieces(review.state, zone) + _open_sublots(review.state, zone),
        alerts=[OpenAlert(alert=alert.message) for alert in review.state.alerts.values()],
    )
    return report if batch is None else _of_batch(report, batch.strip())


def _of_batch(report: ReportResult, batch: str) -> ReportResult:
    """The report without the other orders, and without what concerns the whole plant."""
    orders = [row for row in report.orders if batch in row.batches]
    names = {row.order for row in orders}
    return replace(
        report,
        batch=batch,
        finished=sum(row.finished for row in orders),
        scrapped=sum(row.scrapped for row in orders),
        reworked=sum(row.reworked for row in orders),
        weighted_lateness=_total_lateness(orders),
        orders=orders,
        scrap=[row for row in report.scrap if row.order in names],
        quarantine=[row for row in report.quarantine if row.order in names],
        shifts=[],
        downtime=[],
        stations=[],
        handover=[],
        alerts=[],
    )


def _total_lateness(orders: list[OrderOutput]) -> float:
    return round(sum(row.weighted_lateness or 0.0 for row in orders), 1)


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


def _orders(review: Review, end: float) -> list[OrderOutput]:
    """The orders that were worked on, and after them the others that are not complete."""
    orders = review.state.orders
    incomplete = [order.id for order in orders.values() if not order.complete]
    names = list(dict.fromkeys([*review.orders, *review.batches, *incomplete]))
    terms = review.terms | {name: orders[name].terms for name in names if name in orders}
    # The orders are weighed as if all were open, so that the finished ones keep their priorities.
    weights = late_weights(State(orders={name: Order(name, own) for name, own in terms.items()}))
    rows = []
    for name in names:
        order = orders.get(name)
        counts = review.orders[name]
        late = _late_minutes(review, name, terms[name].due, end) if name in terms else None
        row = OrderOutput(
            order=name,
            product=order.terms.product if order else None,
            finished=counts["finished"],
            scrapped=counts["scrapped"],
            reworked=counts["reworked"],
            finished_in_all=order.finished if order else None,
            quantity=order.terms.quantity if order else None,
            quarantined=order.quarantined if order else 0,
            late_minutes=None if late is None else round(late, 1),
            weighted_lateness=None if late is None else round(late * weights[name], 1),
            batches=list(review.batches.get(name, ())),
        )
        rows.append(row)
    return rows


def _late_minutes(review: Review, name: str, due: float | None, end: float) -> float | None:
    """None for an order that has no due time, or was given up."""
    order = review.state.orders.get(name)
    finish = review.completed.get(name)
    if order and order.complete:
        finish = min(order.ready, end) if order.ready else finish or order.changed
    elif order and order.status != "cancelled":
        finish = end
    return None if due is None or finish is None else max(finish - due, 0.0)


def _quarantine(review: Review) -> list[QuarantineTotal]:
    waiting = Counter[QuarantineCause]()
    for order in review.state.orders.values():
        for entry in order.quarantine:
            waiting[QuarantineCause(order.id, entry.job, entry.reason)] += entry.pieces
    rows = []
    for cause in dict.fromkeys([*review.quarantine, *waiting]):
        counts = review.quarantine[cause]
        row = QuarantineTotal(
            **cause._asdict(),
            pieces=counts["pieces"],
            good=counts["good"],
            rework=counts["rework"],
            scrap=counts["scrap"],
            waiting=waiting[cause],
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
    rows = []
    for name, station in sorted(review.state.stations.items()):
        before = review.before.get(name, NO_OUTPUT)
        if station.is_outside:
            shares = quality_alone(before, station.output)
        else:
            shares = oee(before, station.output, review.planned_minutes(end, name))
        rows.append(StationOee(station=name, **shares._asdict()))
    return rows


def _open_pieces(state: State, zone: ZoneInfo) -> list[OpenJob]:
    """The carried pieces that are released and not finished."""
    return [
        OpenJob(
            job=job.id,
            product=job.product,
            step=job.step,
            pieces=1,
            state="drying" if job.is_resting(state.now) else job.phase,
            where=job.worker or job.station,
            until=rfc3339(job.ready, zone)
            if job.phase == "away" or job.is_resting(state.now)
            else None,
        )
        for job in state.jobs.values()
    ]


def _open_sublots(state: State, zone: ZoneInfo) -> list[OpenJob]:
    """The sublots that are not done, and whose pieces have all passed the step before."""
    jobs = []
    for lot in state.lots.values():
        for position in range(1, len(lot.steps) + 1):
            for job in jobs_at(lot, position):
                sublot = job.sublot
                if sublot.phase == "done" or not _is_fed(job):
                    continue
                row = OpenJob(
                    job=job.id,
                    product=lot.product,
                    step=job.step,
                    pieces=sublot.left,
                    state="away" if sublot.away else sublot.phase,
                    where=sublot.station,
                    until=rfc3339(sublot.away.until, zone) if sublot.away else None,
                )
                jobs.append(row)
    return jobs


def _is_fed(job: SublotJob) -> bool:
    return all(feeder.sublot.phase == "done" for feeder in job.feeders())
