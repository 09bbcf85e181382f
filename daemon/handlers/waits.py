"""What both flows share about jobs that dry or are away: new times, and returns that are late."""

from daemon.context import HandlerContext
from twin.floor.waits import Wait
from twin.protocol.requests import Ready, Refusal
from twin.state import events as ev


def time_meant(context: HandlerContext, message: Ready) -> float:
    """When the message says that the wait ends: at `until`, after `minutes`, or else at once."""
    until = context.to_minutes(message.until)
    if until is not None and message.minutes is not None:
        raise Refusal("invalid", "give `until` or `minutes`, and not both")
    if until is None:
        return context.at + (message.minutes or 0.0)
    return max(until, context.at)


def only_from_subcontractor(context: HandlerContext) -> Refusal:
    """The refusal of a `finished` from a sender who may only report jobs back."""
    text = f"a {context.role} can send 'finished' only for a job at a subcontractor in this plant"
    return Refusal("forbidden", text)


def watch_returns(context: HandlerContext) -> None:
    """Raise an alert once for each job that is overdue, and clear it when that is over."""
    state = context.state
    told_of = [name for name, station in state.stations.items() if station.overdue]
    if not told_of and not context.plant.outside:
        return
    overdue: dict[str, list[Wait]] = {name: [] for name in told_of}
    for wait in context.flow.waits(context.plant, state):
        if wait.station and wait.is_overdue(state.now):
            overdue.setdefault(wait.station, []).append(wait)
    for station, waits in overdue.items():
        _note_overdue(context, station, waits)


def clear_returned(context: HandlerContext) -> None:
    """After a change: if any job was overdue, see whether it still is."""
    if any(station.overdue for station in context.state.stations.values()):
        watch_returns(context)


def _note_overdue(context: HandlerContext, station: str, waits: list[Wait]) -> None:
    told = context.state.station(station).overdue
    jobs = [wait.job for wait in waits]
    if set(jobs) == set(told):
        return
    context.emit(ev.OverdueNoted(context.state.now, station, jobs))
    for job in told:
        if job not in jobs:
            context.clear_alert("overdue", job)
    for wait in waits:
        if wait.job not in told:
            text = (
                f"{wait.job} was expected back from {station} at"
                f" {context.weekday_and_time(wait.until)}. Report it, or give a later time"
            )
            context.raise_alert("overdue", wait.job, text)
