"""A report from a daemon's journal. It needs no plant files."""

from typing import Any
from zoneinfo import ZoneInfo

from adapters.store.journal import Journal
from floortwin.scenario import instant
from twin.analysis.oee import oee
from twin.analysis.review import Review
from twin.errors import bad_input, suggest
from twin.state import events as ev
from twin.state.model import NO_OUTPUT, State
from twin.state.schedule import sublot_job_id
from twin.state.sublots import SublotJob
from twin.times import DAY, NEVER, rfc3339


def _shift_span(journal: Journal, wanted: str) -> tuple[float, float]:
    spans: dict[str, tuple[float, float]] = {}
    for event in (
        each
        for entry in journal.entries(containing=("ShiftStarted", "OvertimeSet"))
        for each in entry.events
    ):
        if isinstance(event, ev.ShiftStarted):
            spans[event.shift.id] = spans["last"] = event.shift.start, event.shift.end
        elif isinstance(event, ev.OvertimeSet) and event.shift in spans:
            spans |= {
                key: (span[0], event.end)
                for key, span in spans.items()
                if span == spans[event.shift]
            }
    if wanted not in spans:
        raise bad_input(
            "--shift",
            f"no shift {wanted!r} has begun",
            suggest(wanted, spans, "`floortwin report` lists them"),
        )
    return spans[wanted]


def _reviewed(journal: Journal, start: float, end: float) -> Review:
    span = journal.span(start, end)
    state, before = journal.recover(until=span.start - 1)
    review = None
    for entry in journal.entries(after=before):
        if entry.seq not in span:
            break
        review = review or Review(state, start or entry.at)
        for event in (ev.Ticked(entry.at), *entry.events):
            review.take(event)
    return review or Review(state, start or state.now)


def _handover(state: State) -> list[dict[str, Any]]:
    """The work that is begun and not finished."""
    pieces = [
        {
            "job": j.id,
            "product": j.product,
            "step": j.step,
            "pieces": 1,
            "state": j.phase,
            "where": j.worker or j.station,
        }
        for j in state.jobs.values()
    ]
    return pieces + [
        {
            "job": sublot_job_id(lot.order, step, number, lot.serial),
            "product": lot.product,
            "step": step,
            "pieces": each.left,
        }
        | {"state": each.phase, "where": each.station}
        for lot in state.lots.values()
        for step, sublots in enumerate(lot.steps, 1)
        for number, each in enumerate(sublots, 1)
        if each.phase != "done"
        and all(f.sublot.phase == "done" for f in SublotJob(lot, step, number).feeders())
    ]


def report_of(db: str, shift: str | None, since: str | None, until: str | None) -> dict[str, Any]:
    if shift and (since or until):
        raise bad_input("--shift", "it cannot go with --from or --to", "Give a shift or a range")
    with Journal(db) as journal:
        facts = journal.facts()
        zone = ZoneInfo(facts.get("timezone", "UTC"))
        start = instant(since, zone, "--from") if since else 0.0
        end = instant(until, zone, "--to") + DAY * (len(until) <= 10) if until else NEVER
        start, end = _shift_span(journal, shift) if shift else (start, end)
        if end <= start:
            raise bad_input("--to", "it is not after --from", "Correct one of the two")
        review = _reviewed(journal, start, end)
        end = max(min(end, journal.last_time()), review.start)
    state, planned = review.state, review.planned_minutes(end)
    shifts = (
        each for each in review.shifts.values() if each.end > review.start and each.start < end
    )
    orders = {
        name: state.orders.get(name)
        for name in [*review.orders, *(o.id for o in state.orders.values() if not o.complete)]
    }
    return {
        "plant": facts.get("plant", ""),
        "start": rfc3339(review.start, zone),
        "end": rfc3339(end, zone),
        "finished": review.finished.total(),
        "scrapped": sum(each["scrapped"] for each in review.orders.values()),
        "shifts": [
            {"shift": s.id, "planned": review.plan_for(s), "finished": review.finished[s.id]}
            for s in shifts
        ],
        "orders": [
            {"order": name, "product": order and order.terms.product}
            | {key: review.orders[name][key] for key in ("finished", "scrapped", "reworked")}
            | {
                "finished_in_all": order and order.finished,
                "quantity": order and order.terms.quantity,
            }
            for name, order in orders.items()
        ],
        "scrap": [
            dict(zip(("order", "station", "reason", "pieces"), (*key, n), strict=True))
            for key, n in review.scrap.most_common()
        ],
        "downtime": [
            {"station": name, "reason": why, "minutes": round(m, 1)}
            for (name, why), m in review.downtime(end).items()
        ],
        "stations": [
            {
                "station": name,
                **oee(review.before.get(name, NO_OUTPUT), each.output, planned)._asdict(),
            }
            for name, each in sorted(state.stations.items())
        ],
        "handover": _handover(state),
        "alerts": [{"alert": each.message} for each in state.alerts.values()],
    }
