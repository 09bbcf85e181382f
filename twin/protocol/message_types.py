"""The whole protocol in one table: who may send which message, and what comes back."""

from typing import NamedTuple

from twin.protocol import requests
from twin.protocol.replies import (
    attendance,
    forecasts,
    history,
    pieces,
    schedules,
    status,
    sublots,
    supervision,
)
from twin.protocol.replies.base import EmptyReply, Reply, ReportReply


class MessageType(NamedTuple):
    """The form of a message and of its reply. Any message may get a `RefusalReply` instead."""

    request: type[requests.Message]
    replies: tuple[type[Reply], ...]
    """The forms that the reply can take. A reader takes the first that fits, so a form stands
    before any other whose fields it includes."""
    query: bool = False
    """A query changes nothing and is not stored."""


# In every plant.

_WORKER = {
    "clock_in": MessageType(requests.Message, (attendance.ClockInReply,)),
    "clock_out": MessageType(requests.Message, (attendance.ClockOutReply,)),
    "my_work": MessageType(
        requests.AtStation,
        (pieces.PieceWorkReply, sublots.PostWorkReply, sublots.StationWorkReply),
        query=True,
    ),
    "help": MessageType(requests.Remark, (EmptyReply,)),
}
_STATION = {
    "down": MessageType(requests.Down, (ReportReply,)),
    "up": MessageType(requests.Remark, (ReportReply,)),
}
_SUPERVISOR = {
    "ping": MessageType(requests.Message, (EmptyReply,), query=True),
    "status": MessageType(requests.Status, (status.StatusReply,), query=True),
    "plant": MessageType(requests.Message, (status.PlantReply,), query=True),
    "history": MessageType(requests.History, (history.HistoryReply,), query=True),
    "forecast": MessageType(requests.Message, (forecasts.ForecastReply,), query=True),
    "what_if": MessageType(requests.WhatIf, (forecasts.WhatIfReply,), query=True),
    "learned": MessageType(requests.Message, (forecasts.LearnedReply,), query=True),
    "add_order": MessageType(requests.AddOrder, (supervision.AddOrderReply,)),
    "import_orders": MessageType(requests.ImportOrders, (supervision.ImportOrdersReply,)),
    "change_order": MessageType(requests.ChangeOrder, (supervision.ChangeOrderReply,)),
    "hold_order": MessageType(requests.AboutOrder, (supervision.OrderStatusReply,)),
    "resume_order": MessageType(requests.AboutOrder, (supervision.OrderStatusReply,)),
    "cancel_order": MessageType(requests.AboutOrder, (supervision.OrderStatusReply,)),
    "absence": MessageType(requests.Absence, (supervision.AbsenceReply,)),
    "downtime": MessageType(requests.Downtime, (supervision.DowntimeReply,)),
    "overtime": MessageType(requests.Overtime, (supervision.OvertimeReply,)),
    "correct": MessageType(
        requests.Correct,
        (supervision.OrderCountsReply, supervision.SublotCountsReply, pieces.PieceStepReply),
    ),
    "acknowledge": MessageType(requests.Acknowledge, (EmptyReply,)),
    "replan": MessageType(requests.Expiring, (supervision.ReplanReply,)),
}

_READY = MessageType(requests.Ready, (supervision.ReadyReply,))
_READY_COMMAND = MessageType(requests.ReadyCommand, (supervision.ReadyReply,))

# In a carried plant.

_CARRIED_WORKER = {
    "next_job": MessageType(requests.Message, (pieces.PieceJobReply, attendance.NoJobReply)),
    "next_station": MessageType(requests.AboutJob, (pieces.PieceStationReply,)),
    "arrived": MessageType(requests.Report, (ReportReply,)),
    "started": MessageType(requests.Report, (pieces.PieceStartedReply,)),
    "finished": MessageType(requests.Report, (pieces.PieceFinishedReply,)),
    "paused": MessageType(requests.Pause, (pieces.PiecePausedReply,)),
    "resumed": MessageType(requests.AboutJob, (pieces.PieceResumedReply,)),
    "scrapped": MessageType(requests.Scrap, (pieces.PieceScrappedReply,)),
    "rework": MessageType(requests.Rework, (pieces.PieceStepReply,)),
    "ready": _READY,
}
_CARRIED_STATION = {
    "finished": MessageType(requests.Report, (pieces.PieceFinishedReply,)),
}
_CARRIED_SUPERVISOR = {
    "finished": MessageType(requests.FinishedCommand, (pieces.PieceFinishedReply,)),
    "reassign": MessageType(requests.Reassign, (supervision.ReassignReply,)),
    "ready": _READY_COMMAND,
}

# In a queued plant, where a worker can also speak for a station.

_QUEUED_STATION = {
    "next_job": MessageType(requests.AtStation, (sublots.SublotJobReply, sublots.NoSublotReply)),
    "next_station": MessageType(requests.AboutJob, (sublots.SublotStationReply,)),
    "setup_started": MessageType(requests.Report, (EmptyReply,)),
    "setup_finished": MessageType(requests.SetupEnd, (EmptyReply,)),
    "started": MessageType(requests.Report, (ReportReply,)),
    "finished": MessageType(requests.Report, (sublots.SublotFinishedReply,)),
    "paused": MessageType(requests.Pause, (EmptyReply,)),
    "resumed": MessageType(requests.Pause, (EmptyReply,)),
    "scrapped": MessageType(requests.Scrap, (sublots.SublotFinishedReply,)),
    "rework": MessageType(requests.Rework, (sublots.ReworkReply,)),
    "quarantine": MessageType(requests.Quarantine, (sublots.QuarantineReply,)),
    "ready": _READY,
}
_QUEUED_WORKER = _QUEUED_STATION | {
    "next_job": MessageType(
        requests.AtStation,
        (sublots.Post, sublots.SublotJobReply, sublots.NoSublotReply, attendance.NoJobReply),
    ),
}
_QUEUED_SUPERVISOR = {
    "schedule": MessageType(requests.Message, (schedules.ScheduleReply,), query=True),
    "front": MessageType(requests.Message, (schedules.FrontReply,), query=True),
    "pin": MessageType(requests.Pin, (schedules.PinReply,)),
    "set_schedule": MessageType(requests.SetSchedule, (schedules.SetScheduleReply,)),
    "finished": MessageType(requests.FinishedCommand, (sublots.SublotFinishedReply,)),
    "rework": MessageType(requests.ReworkCommand, (sublots.ReworkReply,)),
    "quarantine": MessageType(requests.QuarantineCommand, (sublots.QuarantineReply,)),
    "disposition": MessageType(requests.Disposition, (sublots.DispositionReply,)),
    "ready": _READY_COMMAND,
}

MESSAGE_TYPES: dict[str, dict[str, dict[str, MessageType]]] = {
    "carried": {
        "worker": _WORKER | _CARRIED_WORKER,
        "station": _STATION | _CARRIED_STATION,
        "supervisor": _SUPERVISOR | _CARRIED_SUPERVISOR,
    },
    "queued": {
        "worker": _WORKER | _QUEUED_WORKER,
        "station": _STATION | _QUEUED_STATION,
        "supervisor": _SUPERVISOR | _QUEUED_SUPERVISOR,
    },
}
"""By the plant's flow, the sender's role and the message's `type`."""

SUPERVISOR_QUERIES = frozenset(
    name
    for roles in MESSAGE_TYPES.values()
    for name, message_type in roles["supervisor"].items()
    if message_type.query
)
"""The types of a supervisor's messages that change nothing, in any plant."""
