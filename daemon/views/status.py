"""The state as supervisors see it."""

import time
from collections.abc import Callable

import msgspec

from adapters.connections import connections_of
from adapters.store.journal import Entry
from daemon.context import HandlerContext, Reply, check_known
from daemon.handlers.write_offs import lots_on_floor
from twin.analysis.oee import oee
from twin.floor.finishes import schedule_finish
from twin.floor.shifts import horizon
from twin.floor.stations import planned_stops, station_state
from twin.protocol.requests import Message, Status
from twin.simulation.outcome import percent
from twin.state import events as ev
from twin.state.model import Order, State, alert_key
from twin.times import next_open, union, work_between

TREND_HOURS = 24


def status(context: HandlerContext, message: Status) -> Reply:
    """Screens ask for some `parts` and allow an age, so that many of them cost as much as one."""
    plant, state, cache = context.plant, context.state, context.transient.parts
    hour = int(state.now // 60)
    reply: Reply = {
        "plant": plant.name,
        "flow": context.flow.name,
        "timezone": plant.settings.timezone,
        "now": context.rfc3339(state.now) if state.now else None,
        "finished": state.finished,
        "earned_minutes": round(state.earned, 1),
        "hourly": [state.hourly.get(each, 0) for each in range(hour - TREND_HOURS + 1, hour + 1)],
        "readings": context.transient.readings,
        "plan_version": state.plan.version,
        "period": context.rfc3339(state.period or None),
        "shift": _shift(context),
        "pins": list(state.pins),
    }
    for name in [check_known("part", each, _PARTS) for each in message.parts or _PARTS]:
        if name not in cache or time.monotonic() - cache[name][0] >= message.max_age:
            cache[name] = time.monotonic(), msgspec.Raw(msgspec.json.encode(_PARTS[name](context)))
        reply[name] = cache[name][1]
    return reply


def _shift(context: HandlerContext) -> Reply | None:
    state = context.state
    if (shift := next(iter(state.shifts.values()), None)) is None:
        return None
    planned = state.plan.shifts.get(shift.id)
    passed, whole = (work_between(shift.start, end, shift.breaks) for end in (state.now, shift.end))
    return {
        "id": shift.id,
        "name": shift.name,
        "elapsed": round(percent(passed, whole) / 100, 3),
        "finished": sum(state.tallies[shift.id].finished.values())
        if shift.id in state.tallies
        else 0,
        "planned": None if planned is None else sum(planned.values()),
    }


def about_plant(context: HandlerContext, _: Message) -> Reply:
    """What changes only with a reload."""
    plant = context.plant
    return {
        "plant": plant.name,
        "flow": context.flow.name,
        "timezone": plant.settings.timezone,
        "tables": plant.settings.tables.model_dump(),
        "products": list(plant.routings),
        "stations": {
            n: {"kind": row.kind, "x": row.x, "y": row.y} for n, row in plant.stations.items()
        },
        "workers": list(plant.workers),
        "feeds": {name: section for section, name, _ in connections_of(plant).feeds},
    }


def _alerts(context: HandlerContext) -> list[Reply]:
    return [
        msgspec.structs.asdict(alert)
        | {"id": alert_key(alert.code, alert.subject), "at": context.rfc3339(alert.at)}
        for alert in (*context.state.alerts.values(), *context.transient.alerts.values())
    ]


def _guessed(state: State, order: Order) -> int:
    """Pieces that count as through a step at which nobody reported them, summed over the steps."""
    if not order.serial:
        return 0
    own = [*order.closed_lots, *lots_on_floor(state, order)] if state.lots else order.closed_lots
    in_lots = sum(sublot.guessed for lot in own for step in lot.steps for sublot in step)
    return len(order.guesses) + in_lots


def _order(context: HandlerContext, order: Order) -> Reply:
    terms = order.terms
    return {
        "product": terms.product,
        "quantity": terms.quantity,
        "finished": order.finished,
        "scrapped": order.scrapped,
        "reworked": order.reworked,
        "running": order.running,
        "written_off": order.written_off,
        "guessed": _guessed(context.state, order),
        "status": "done" if order.complete else order.status,
        "priority": terms.priority,
        "release": context.rfc3339(terms.release),
        "due": context.rfc3339(terms.due),
    }


def _stations(context: HandlerContext) -> Reply:
    plant, state = context.plant, context.state
    queues = context.flow.views.queues(plant, state)
    breaks = next((shift.breaks for shift in state.shifts.values()), ())
    until = context.flow.views.measured_until(state)

    def described(name: str) -> Reply:
        station = state.station(name)
        planned = work_between(
            state.period or until, until, union(breaks, planned_stops(plant, state, name))
        )
        return {
            "state": station_state(plant, state, name),
            "reason": station.outage.reason if station.outage else None,
            "jobs": station.working,
            "workers": context.flow.views.workers_at(state, name),
            "queue": queues.get(name, []),
            "good": station.good,
            "scrap": station.scrap,
            "oee": oee(station.at_period, station.output, planned)._asdict(),
        }

    return {name: described(name) for name in plant.work_stations}


def _worker(context: HandlerContext, name: str) -> Reply:
    worker, now = context.state.worker(name), context.state.now
    job = context.state.jobs.get(worker.job or "")
    activity = "absent" if next_open(now, worker.absences) > now else "away"
    if worker.present:
        activity = (
            "tending"
            if worker.tends
            else "free"
            if job is None
            else "paused"
            if job.paused
            else job.phase
        )
    attended = worker.attended + (now - worker.arrived if worker.present else 0.0)
    return {
        "state": activity,
        "present": worker.present,
        "shift": worker.shift.id if worker.shift and worker.present else None,
        "job": worker.job,
        "step": job.step if job else None,
        "station": job.station if job else None,
        "tends": worker.tends,
        "worked_minutes": round(worker.worked, 2),
        "waiting_percent": round(percent(worker.waited, attended), 1),
    }


def _plan(context: HandlerContext) -> Reply:
    state, plan = context.state, context.state.plan
    return {
        "version": plan.version,
        "method": plan.method,
        "cause": plan.cause,
        "made": context.rfc3339(plan.made) if plan.version else None,
        "end": context.rfc3339(schedule_finish(context.plant, state, plan.schedule))
        if plan.schedule and plan.schedule.operations
        else None,
        "moved": plan.moved,
        "changes": plan.changes,
        "shifts": [
            {
                "shift": shift.id,
                "start": context.rfc3339(shift.start),
                "end": context.rfc3339(shift.end),
                "quantities": plan.shifts[shift.id],
                "finished": state.tallies[shift.id].finished if shift.id in state.tallies else {},
            }
            for shift in (horizon(context.plant, state) if state.now and plan.shifts else [])
            if shift.id in plan.shifts
        ],
        "unplanned": {
            name: {"quantity": quantity, "why": why}
            for name, (quantity, why) in plan.unplanned.items()
        },
    }


_PARTS: dict[str, Callable[[HandlerContext], object]] = {
    "orders": lambda context: {
        name: _order(context, order) for name, order in context.state.orders.items()
    },
    "stations": _stations,
    "workers": lambda context: {name: _worker(context, name) for name in context.plant.workers},
    "plan": _plan,
    "forecast": lambda context: context.transient.forecast,
    "alerts": _alerts,
}


def history_entry(context: HandlerContext, entry: Entry) -> Reply:
    events = (_brief(event) | {"at": context.rfc3339(event.at)} for event in entry.events[:50])
    return {
        "entry": entry.seq,
        "at": context.rfc3339(entry.at),
        "sender": entry.sender,
        "type": entry.type,
        "events": list(events),
        "reply": msgspec.json.decode(entry.reply) if entry.reply else None,
    }


def _brief(event: ev.Event) -> Reply:
    """An event without its bulk."""
    if isinstance(event, ev.PlanAdopted):
        return {"type": "PlanAdopted"} | {
            key: getattr(event.plan, key) for key in ("version", "method", "cause", "moved")
        }
    return (
        {"type": "MasterSet"}
        if isinstance(event, ev.MasterSet)
        else dict(msgspec.to_builtins(event))
    )
