"""Who may send what, and which handler takes it: the whole protocol in one table."""

from collections.abc import Callable
from typing import Any, NamedTuple

from daemon.context import HandlerContext, Reply, check_known
from daemon.flows.carried import pieces, reports
from daemon.flows.queued import crews, output, production, schedules, sublots
from daemon.forecasts import questions
from daemon.handlers import attendance, corrections, orders, stations, supervision
from daemon.views import status
from twin.plant.model import Plant
from twin.protocol import requests as m


class Route(NamedTuple):
    """A `query` changes nothing and is not stored. With no handler, the ledger answers it."""

    message: type[m.Message]
    handler: Callable[[HandlerContext, Any], Reply] | None
    query: bool = False


_COMMON: dict[str, dict[str, Route]] = {
    "worker": {
        "clock_in": Route(m.Message, attendance.clock_in),
        "clock_out": Route(m.Message, attendance.clock_out),
        "my_work": Route(m.AtStation, crews.my_work, query=True),
        "help": Route(m.Remark, attendance.call_for_help),
    },
    "station": {
        "down": Route(m.Down, stations.down),
        "up": Route(m.Remark, stations.up),
    },
    "supervisor": {
        "ping": Route(m.Message, lambda *_: {}, query=True),
        "status": Route(m.Status, status.status, query=True),
        "plant": Route(m.Message, status.about_plant, query=True),
        "history": Route(m.History, None, query=True),
        "forecast": Route(m.Message, None, query=True),
        "what_if": Route(m.WhatIf, None, query=True),
        "learned": Route(m.Message, questions.learned, query=True),
        "add_order": Route(m.AddOrder, orders.add_order),
        "import_orders": Route(m.ImportOrders, orders.import_orders),
        "change_order": Route(m.ChangeOrder, orders.change_order),
        "hold_order": Route(m.AboutOrder, orders.change_status),
        "resume_order": Route(m.AboutOrder, orders.change_status),
        "cancel_order": Route(m.AboutOrder, orders.change_status),
        "absence": Route(m.Absence, supervision.absence),
        "downtime": Route(m.Downtime, supervision.downtime),
        "overtime": Route(m.Overtime, supervision.overtime),
        "correct": Route(m.Correct, corrections.correct),
        "acknowledge": Route(m.Acknowledge, supervision.acknowledge),
        "replan": Route(m.Expiring, supervision.replan),
    },
}
_CARRIED: dict[str, dict[str, Route]] = {
    "worker": {
        "next_job": Route(m.Message, pieces.next_job),
        "next_station": Route(m.AboutJob, pieces.next_station),
        "arrived": Route(m.Report, reports.report),
        "started": Route(m.Report, reports.report),
        "finished": Route(m.Report, reports.report),
        "paused": Route(m.Pause, pieces.paused),
        "resumed": Route(m.AboutJob, pieces.resumed),
        "scrapped": Route(m.Scrap, pieces.scrapped),
        "rework": Route(m.Rework, pieces.rework),
    },
    "station": {},
    "supervisor": {"reassign": Route(m.Reassign, supervision.reassign)},
}
_AT_A_STATION = {
    "next_job": Route(m.AtStation, sublots.next_job),
    "next_station": Route(m.AboutJob, sublots.next_station),
    "setup_started": Route(m.Report, production.setup_started),
    "setup_finished": Route(m.AtStation, production.setup_finished),
    "started": Route(m.Report, production.started),
    "finished": Route(m.Report, output.finished),
    "paused": Route(m.Pause, production.paused),
    "resumed": Route(m.Pause, production.resumed),
    "scrapped": Route(m.Scrap, output.scrapped),
}
_QUEUED: dict[str, dict[str, Route]] = {
    "worker": _AT_A_STATION | {"next_job": Route(m.AtStation, crews.next_job)},
    "station": _AT_A_STATION,
    "supervisor": {
        "schedule": Route(m.Message, schedules.schedule, query=True),
        "front": Route(m.Message, None, query=True),
        "pin": Route(m.Pin, schedules.pin),
        "set_schedule": Route(m.SetSchedule, schedules.set_schedule),
    },
}
ROUTES = {
    flow: {role: _COMMON[role] | own[role] for role in _COMMON}
    for flow, own in (("carried", _CARRIED), ("queued", _QUEUED))
}


def route(plant: Plant, role: str, name: str, kind: object) -> Route:
    """The route of a message, or a refusal of its sender or type."""
    roles = ROUTES[plant.settings.flow]
    routes = roles[check_known("role", role, roles)]
    if role != "supervisor":
        check_known(role, name, plant.workers if role == "worker" else plant.work_stations)
    if not isinstance(kind, str):
        raise m.Refusal("malformed", "give the message a `type`")
    if kind not in routes and any(kind in others for others in roles.values()):
        raise m.Refusal("forbidden", f"a {role} cannot send {kind!r} in this plant")
    return routes[check_known("type", kind, routes)]
