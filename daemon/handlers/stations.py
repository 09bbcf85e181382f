"""Stations go down and come up: on their own word, a supervisor's, or a machine's signal."""

from daemon.context import HandlerContext
from twin.plant.signals import StationState
from twin.protocol.replies.base import ReportReply
from twin.protocol.requests import Down, Message, Refusal
from twin.state import events as ev
from twin.state.model import alert_key

BY_MACHINE = "reported by the machine"
"""The reason of an outage that a signal began. Only such an outage is ended by a signal."""


def down(context: HandlerContext, message: Down) -> ReportReply:
    """A station, or every machine of a group, has an outage."""
    until = context.to_minutes(message.until)
    if until is not None and until <= context.at:
        raise Refusal("invalid", "until: it is not after the time of the message")
    stations = _not_overtaken(context)
    for station in stations:
        go_down(context, station, message.reason or "", until)
    return ReportReply() if stations else ReportReply(late=True)


def up(context: HandlerContext, _: Message) -> ReportReply:
    """A station, or every machine of a group, works again."""
    stations = _not_overtaken(context)
    for station in stations:
        if context.state.station(station).outage:
            come_up(context, station)
        else:
            # Its `down` may still be on the way, and must then be known as late.
            context.emit(ev.StationUp(context.at, station))
    return ReportReply() if stations else ReportReply(late=True)


def _not_overtaken(context: HandlerContext) -> list[str]:
    """The sender's machines, less those of which a newer `down` or `up` has come before."""
    machines = context.machines(context.sender)
    return [name for name in machines if context.at >= context.state.station(name).changed]


def book_signal(
    context: HandlerContext, station: str, signal: StationState | None, trouble: str = ""
) -> None:
    """Take in a machine's own word on its state. The signal is None if it has no feed any more.

    `trouble` says why the state is `unknown`. Without it, that is not worth an alert yet.
    """
    record = context.state.station(station)
    if signal != record.signal:
        context.emit(ev.Signalled(context.at, station, signal))
    if signal == "unknown":
        alert = context.state.alerts.get(alert_key("feed", station))
        if trouble and (alert is None or trouble not in alert.message):
            context.raise_alert("feed", station, f"The state of {station} is unknown: {trouble}")
        return
    context.clear_alert("feed", station)
    if signal == "down" and not record.outage:
        go_down(context, station, BY_MACHINE, until=None)
    elif signal != "down" and record.outage and record.outage.reason == BY_MACHINE:
        come_up(context, station)


def go_down(context: HandlerContext, station: str, reason: str, until: float | None) -> None:
    """Begin an outage. `until` is when it is expected to end, if that is known."""
    context.flow.floor.book_progress(context, station)
    context.emit(ev.StationDown(context.at, station, reason, until))
    text = f"{station} is down: {reason}" if reason else f"{station} is down"
    context.raise_alert("station_down", station, text)
    context.flow.floor.redirect_from(context, station)
    context.request_replan(f"{station} went down")


def come_up(context: HandlerContext, station: str) -> None:
    """End the station's outage, if it has one."""
    if not context.state.station(station).outage:
        return
    context.emit(ev.StationUp(context.at, station))
    context.clear_alert("station_down", station)
    context.request_replan(f"{station} came up")
    context.flow.floor.redirect_after_repair(context)


def note_work_at(context: HandlerContext, station: str) -> None:
    """Work has begun at the station, so an outage that a person reported earlier is over."""
    outage = context.state.station(station).outage
    if outage and outage.reason != BY_MACHINE and outage.since < context.at:
        text = f"work began at {station}, so it counts as up"
        context.raise_alert("worked_while_down", station, text)
        come_up(context, station)
