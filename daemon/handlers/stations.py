"""Stations go down and come up, on their own word or a machine's."""

from daemon.context import HandlerContext, Reply
from daemon.flows.carried.pieces import direct
from twin.flows.carried import actions
from twin.flows.queued import actions as queued
from twin.flows.queued import lots
from twin.plant.signals import StationState
from twin.protocol.requests import Down, Message, Refusal
from twin.state import events as ev

BY_MACHINE = "reported by the machine"


def send_elsewhere(context: HandlerContext, station: str) -> None:
    """Tell those who wait for a station that has stopped where to go instead."""
    held = lots.current_job(context.plant, context.state, station)
    if held and held.sublot.phase == "assigned" and context.state.stations[station].outage:
        context.tell("station", station, "withdrawn", job=held.id, reason=f"{station} is down")
        context.emit_all(queued.give_back(context.plant, context.state, station, context.at))
    for job in actions.stranded(context.plant, context.state, station):
        assert job.worker is not None
        context.tell(
            "worker", job.worker, "redirect", reason=f"{station} is down", **direct(context, job)
        )


def go_down(context: HandlerContext, station: str, reason: str, until: float | None) -> None:
    if context.plant.queued:
        context.emit(queued.book_progress(context.plant, context.state, station, context.at))
    for job in () if context.plant.queued else context.state.station(station).working:
        context.emit_all(
            actions.book_progress(context.plant, context.state, context.state.jobs[job], context.at)
        )
    context.emit(ev.StationDown(context.at, station, reason, until))
    context.raise_alert(
        "station_down", station, f"{station} is down" + (f": {reason}" if reason else "")
    )
    send_elsewhere(context, station)
    context.request_replan(f"{station} went down")


def come_up(context: HandlerContext, station: str) -> None:
    if context.state.station(station).outage:
        context.emit(ev.StationUp(context.at, station))
        context.clear_alert("station_down", station)
        context.request_replan(f"{station} came up")
        if not context.plant.queued:
            # Those who wait at another broken station may now have somewhere to go.
            for other in [name for name, each in context.state.stations.items() if each.outage]:
                send_elsewhere(context, other)


def worked_at(context: HandlerContext, station: str) -> None:
    """Work at a station that was said to be down before means that it is up."""
    outage = context.state.station(station).outage
    if outage and outage.reason != BY_MACHINE and outage.since < context.at:
        context.raise_alert(
            "worked_while_down", station, f"work began at {station}, so it counts as up"
        )
        come_up(context, station)


def _is_stale(context: HandlerContext) -> bool:
    """Whether a newer `down` or `up` has overtaken this one."""
    return context.at < context.state.station(context.name).changed


def down(context: HandlerContext, message: Down) -> Reply:
    until = context.to_minutes(message.until)
    if until is not None and until <= context.at:
        raise Refusal("invalid", "until: it is not after the time of the message")
    if _is_stale(context):
        return {"late": True}
    go_down(context, context.name, message.reason or "", until)
    return {}


def up(context: HandlerContext, _: Message) -> Reply:
    if _is_stale(context):
        return {"late": True}
    if not context.state.station(context.name).outage:
        context.emit(
            ev.StationUp(context.at, context.name)
        )  # So that a `down` it overtook is known as late.
    come_up(context, context.name)
    return {}


def book_signal(
    context: HandlerContext, station: str, signal: StationState | None, trouble: str = ""
) -> None:
    """A machine's own word on its state. `unknown` with no `trouble` is not worth an alert yet."""
    record = context.state.station(station)
    if signal != record.signal:
        context.emit(ev.Signalled(context.at, station, signal))
    if signal == "unknown":
        alert = context.state.alerts.get(f"feed:{station}")
        if trouble and (alert is None or trouble not in alert.message):
            context.raise_alert("feed", station, f"The state of {station} is unknown: {trouble}")
        return
    context.clear_alert("feed", station)
    if signal == "down" and not record.outage:
        go_down(context, station, BY_MACHINE, None)
    elif signal != "down" and record.outage and record.outage.reason == BY_MACHINE:
        come_up(context, station)
