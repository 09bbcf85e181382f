"""Stations go down and come up, on their own word or a machine's."""

from daemon.desk import Desk, Reply
from daemon.handlers.pieces import direct
from daemon.messages import Down, Message, Refusal
from twin import events as ev
from twin.carried import moves
from twin.connections import StationState
from twin.queued import lots
from twin.queued import moves as queued

BY_MACHINE = "reported by the machine"


def send_elsewhere(desk: Desk, station: str) -> None:
    """Tell those who wait for a station that has stopped where to go instead."""
    held = lots.held_at(desk.plant, desk.state, station)
    if held and held.sublot.phase == "assigned" and desk.state.stations[station].outage:
        desk.tell("station", station, "withdrawn", job=held.id, reason=f"{station} is down")
        desk.emit_all(queued.give_back(desk.plant, desk.state, station, desk.at))
    for job in moves.stranded(desk.plant, desk.state, station):
        assert job.worker is not None
        desk.tell(
            "worker", job.worker, "redirect", reason=f"{station} is down", **direct(desk, job)
        )


def go_down(desk: Desk, station: str, reason: str, until: float | None) -> None:
    if desk.plant.queued:
        desk.emit(queued.book(desk.plant, desk.state, station, desk.at))
    for job in () if desk.plant.queued else desk.state.station(station).working:
        desk.emit_all(moves.book(desk.plant, desk.state, desk.state.jobs[job], desk.at))
    desk.emit(ev.StationDown(desk.at, station, reason, until))
    desk.flag("station_down", station, f"{station} is down" + (f": {reason}" if reason else ""))
    send_elsewhere(desk, station)
    desk.replan(f"{station} went down")


def come_up(desk: Desk, station: str) -> None:
    if desk.state.station(station).outage:
        desk.emit(ev.StationUp(desk.at, station))
        desk.clear("station_down", station)
        desk.replan(f"{station} came up")
        if not desk.plant.queued:
            # Those who wait at another broken station may now have somewhere to go.
            for other in [name for name, each in desk.state.stations.items() if each.outage]:
                send_elsewhere(desk, other)


def worked_at(desk: Desk, station: str) -> None:
    """Work at a station that was said to be down before means that it is up."""
    outage = desk.state.station(station).outage
    if outage and outage.reason != BY_MACHINE and outage.since < desk.at:
        desk.flag("worked_while_down", station, f"work began at {station}, so it counts as up")
        come_up(desk, station)


def _is_stale(desk: Desk) -> bool:
    """Whether a newer `down` or `up` has overtaken this one."""
    return desk.at < desk.state.station(desk.name).changed


def down(desk: Desk, message: Down) -> Reply:
    until = desk.minutes(message.until)
    if until is not None and until <= desk.at:
        raise Refusal("invalid", "until: it is not after the time of the message")
    if _is_stale(desk):
        return {"late": True}
    go_down(desk, desk.name, message.reason or "", until)
    return {}


def up(desk: Desk, _: Message) -> Reply:
    if _is_stale(desk):
        return {"late": True}
    if not desk.state.station(desk.name).outage:
        desk.emit(
            ev.StationUp(desk.at, desk.name)
        )  # So that a `down` it overtook is known as late.
    come_up(desk, desk.name)
    return {}


def signalled(desk: Desk, station: str, signal: StationState | None, trouble: str = "") -> None:
    """A machine's own word on its state. `unknown` with no `trouble` is not worth an alert yet."""
    record = desk.state.station(station)
    if signal != record.signal:
        desk.emit(ev.Signalled(desk.at, station, signal))
    if signal == "unknown":
        alert = desk.state.alerts.get(f"feed:{station}")
        if trouble and (alert is None or trouble not in alert.message):
            desk.flag("feed", station, f"The state of {station} is unknown: {trouble}")
        return
    desk.clear("feed", station)
    if signal == "down" and not record.outage:
        go_down(desk, station, BY_MACHINE, None)
    elif signal != "down" and record.outage and record.outage.reason == BY_MACHINE:
        come_up(desk, station)
