"""The state as supervisors see it."""

from collections.abc import Iterable

import msgspec

from adapters.store.journal import Entry
from daemon.desk import Desk, Reply
from daemon.messages import Message
from twin.floor import horizon, station_state
from twin.measures import percent
from twin.state import Alert, Order, alert_key
from twin.times import next_open


def status(desk: Desk, _: Message) -> Reply:
    plant, state = desk.plant, desk.state
    return {
        "plant": plant.name,
        "flow": plant.settings.flow,
        "timezone": plant.settings.timezone,
        "now": desk.time(state.now) if state.now else None,
        "finished": state.finished,
        "readings": desk.passing.readings,
        "earned_minutes": round(state.earned, 1),
        "orders": {name: _order(desk, order) for name, order in state.orders.items()},
        "stations": {name: _station(desk, name) for name in plant.work_stations},
        "workers": {name: _worker(desk, name) for name in plant.workers},
        "plan": _plan(desk),
        "forecast": desk.passing.forecast,
        "alerts": alerts(desk, [*state.alerts.values(), *desk.passing.alerts.values()]),
    }


def about_plant(desk: Desk, _: Message) -> Reply:
    """What changes only with a reload."""
    plant = desk.plant
    return {
        "plant": plant.name,
        "flow": plant.settings.flow,
        "timezone": plant.settings.timezone,
        "tables": plant.settings.tables.model_dump(),
        "products": list(plant.routings),
        "stations": {
            n: {"kind": row.kind, "x": row.x, "y": row.y} for n, row in plant.stations.items()
        },
        "workers": list(plant.workers),
    }


def alerts(desk: Desk, each_of: Iterable[Alert]) -> list[Reply]:
    return [
        msgspec.structs.asdict(alert)
        | {"id": alert_key(alert.code, alert.subject), "at": desk.time(alert.at)}
        for alert in each_of
    ]


def _order(desk: Desk, order: Order) -> Reply:
    terms = order.terms
    return {
        "product": terms.product,
        "quantity": terms.quantity,
        "finished": order.finished,
        "scrapped": order.scrapped,
        "reworked": order.reworked,
        "running": order.running,
        "status": "done" if order.complete else order.status,
        "priority": terms.priority,
        "release": desk.time(terms.release),
        "due": desk.time(terms.due),
    }


def _station(desk: Desk, name: str) -> Reply:
    station, jobs = desk.state.station(name), desk.state.jobs
    return {
        "state": station_state(desk.plant, desk.state, name),
        "reason": station.outage.reason if station.outage else None,
        "jobs": list(station.working),
        "workers": [jobs[job].worker for job in station.working],
        "queue": [jobs[job].worker for job in station.queue],
        "good": station.good,
        "scrap": station.scrap,
    }


def _worker(desk: Desk, name: str) -> Reply:
    worker, now = desk.state.worker(name), desk.state.now
    job = desk.state.jobs.get(worker.job or "")
    activity = "absent" if next_open(now, worker.absences) > now else "away"
    if worker.present:
        activity = "free" if job is None else "paused" if job.paused else job.phase
    attended = worker.attended + (now - worker.arrived if worker.present else 0.0)
    return {
        "state": activity,
        "present": worker.present,
        "shift": worker.shift.id if worker.shift and worker.present else None,
        "job": worker.job,
        "step": job.step if job else None,
        "station": job.station if job else None,
        "worked_minutes": round(worker.worked, 2),
        "waiting_percent": round(percent(worker.waited, attended), 1),
    }


def _plan(desk: Desk) -> Reply:
    state, plan = desk.state, desk.state.plan
    return {
        "version": plan.version,
        "method": plan.method,
        "cause": plan.cause,
        "made": desk.time(plan.made) if plan.version else None,
        "moved": plan.moved,
        "shifts": [
            {
                "shift": shift.id,
                "start": desk.time(shift.start),
                "end": desk.time(shift.end),
                "quantities": plan.shifts[shift.id],
                "finished": state.tallies[shift.id].finished if shift.id in state.tallies else {},
            }
            for shift in (horizon(desk.plant, state) if state.now else [])
            if shift.id in plan.shifts
        ],
        "unplanned": {
            name: {"quantity": quantity, "why": why}
            for name, (quantity, why) in plan.unplanned.items()
        },
    }


def history_entry(desk: Desk, entry: Entry) -> Reply:
    events = msgspec.to_builtins(entry.events)
    return {
        "entry": entry.seq,
        "at": desk.time(entry.at),
        "sender": entry.sender,
        "type": entry.type,
        "events": [_brief(event) | {"at": desk.time(event["at"])} for event in events[:50]],
        "reply": msgspec.json.decode(entry.reply) if entry.reply else None,
    }


def _brief(event: Reply) -> Reply:
    if plan := event.get("plan"):
        return {"type": event["type"]} | {
            key: plan.get(key) for key in ("version", "cause", "moved")
        }
    return event
