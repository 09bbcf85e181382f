"""The queued flow as the daemon's common code sees it."""

from collections.abc import Callable
from typing import Any

from daemon.context import HandlerContext
from daemon.flow_interface import DaemonFlow
from daemon.flows.queued import (
    corrections,
    crews,
    output,
    production,
    readiness,
    schedules,
    splits,
    sublots,
)
from daemon.flows.queued.hooks import estimates, floor, planning, views
from twin.flows.queued.waits import waits
from twin.protocol.replies.base import Reply

# A station sends these itself, or a worker does so on its behalf.
_AT_A_STATION: dict[str, Callable[[HandlerContext, Any], Reply]] = {
    "next_job": sublots.next_job,
    "next_station": sublots.next_station,
    "setup_started": production.setup_started,
    "setup_finished": production.setup_finished,
    "started": production.started,
    "finished": output.finished,
    "paused": production.paused,
    "resumed": production.resumed,
    "scrapped": output.scrapped,
    "rework": splits.rework,
    "quarantine": splits.quarantine,
    "ready": readiness.ready,
}

QUEUED: DaemonFlow[HandlerContext] = DaemonFlow(
    name="queued",
    handlers={
        "worker": _AT_A_STATION | {"my_work": crews.my_work, "next_job": crews.next_job},
        "station": _AT_A_STATION,
        "supervisor": {
            "finished": readiness.reported_back,
            "correct": corrections.correct,
            "schedule": schedules.schedule,
            "pin": schedules.pin,
            "set_schedule": schedules.set_schedule,
            "rework": splits.rework,
            "quarantine": splits.quarantine,
            "disposition": splits.disposition,
            "ready": readiness.ready,
        },
    },
    floor=floor,
    planning=planning,
    views=views,
    estimates=estimates,
    waits=waits,
)
