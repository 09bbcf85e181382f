"""The carried flow as the daemon's common code sees it."""

from daemon.context import HandlerContext
from daemon.flow_interface import DaemonFlow
from daemon.flows.carried import corrections, pieces, reports, waits
from daemon.flows.carried.hooks import estimates, floor, planning, views

CARRIED: DaemonFlow[HandlerContext] = DaemonFlow(
    name="carried",
    handlers={
        "worker": {
            "my_work": pieces.my_work,
            "next_job": pieces.next_job,
            "next_station": pieces.next_station,
            "arrived": reports.report,
            "started": reports.report,
            "finished": reports.report,
            "paused": pieces.paused,
            "resumed": pieces.resumed,
            "scrapped": pieces.scrapped,
            "rework": pieces.rework,
            "ready": waits.ready,
        },
        "station": {"finished": reports.reported_back},
        "supervisor": {
            "finished": reports.reported_back,
            "correct": corrections.correct,
            "reassign": pieces.reassign,
            "ready": waits.ready,
        },
    },
    floor=floor,
    planning=planning,
    views=views,
    estimates=estimates,
    waits=waits.waits,
)
