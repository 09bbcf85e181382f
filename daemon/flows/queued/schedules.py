"""Supervisors see the schedule, pin sublots and hand in a schedule of their own."""

from daemon.context import HandlerContext, Reply
from daemon.flows.queued.sublots import work_named
from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.queues import QueueRule
from twin.flows.queued import lots
from twin.protocol.requests import Message, Pin, Refusal, SetSchedule
from twin.state import events as ev
from twin.state.schedule import Schedule
from twin.state.sublots import SublotJob


def schedule(context: HandlerContext, _: Message) -> Reply:
    """Times are minutes from `start`. Rows are lists, in the order of `columns`."""
    plan = context.state.plan
    current, origin = plan.schedule or Schedule(), plan.made

    def since(at: float | None) -> float | None:
        return None if at is None else round(at - origin, 2)

    return {
        "version": plan.version,
        "start": context.rfc3339(origin) if plan.version else None,
        "frozen_minutes": context.plant.settings.replan.frozen_minutes,
        "columns": ["job", "order", "quantity", "station", "setup_start", "start", "end"],
        "operations": [
            (o.job, o.order, o.quantity, o.station, *map(since, (o.setup_start, o.start, o.end)))
            for o in current.operations
        ],
        "tending": [
            (row.worker, row.station, since(row.start), since(row.end), row.mode)
            for row in current.tending
        ],
    }


def _check_station(context: HandlerContext, work: SublotJob, station: str) -> None:
    able = context.plant.step(*work.step_key).stations
    if station not in able:
        raise Refusal("wrong_station", f"{work.id} can run at {' or '.join(able)}")
    for sibling in work.siblings() if context.plant.settings.sublots != "free" else ():
        other = lots.pin_of(context.plant, context.state, sibling)
        if other and other.station != station and sibling.number != work.number:
            raise Refusal(
                "wrong_station",
                f"{sibling.id} is pinned to {other.station}, and a step stays on one station;"
                " cancel that pin first",
            )


def _asks_for_no_change(message: Pin, work: SublotJob) -> bool:
    """Whether the pin names the station that has just been given the sublot, and no time."""
    return message.station == work.sublot.station and message.start is None


def pin(context: HandlerContext, message: Pin) -> Reply:
    """By default where and when the schedule has it. Away from a stopped station, that is now."""
    plant, state = context.plant, context.state
    if message.cancel and message.job in state.pins:
        context.emit(ev.Pinned(context.at, message.job, None))
        context.request_replan(f"the pin of {message.job} was taken out")
        return {"job": message.job}
    work, planned = work_named(context, message.job), schedule_index(state).jobs.get(message.job)
    if message.cancel:
        return {"job": message.job}
    if work and work.sublot.phase == "assigned" and _asks_for_no_change(message, work):
        context.emit(ev.Pinned(context.at, work.id, work.sublot.station, state.now))
        return {"job": work.id, "station": work.sublot.station, "start": context.rfc3339(state.now)}
    if work is None or work.sublot.phase != "open":
        raise Refusal("too_late", f"{message.job} has been given out already")
    able = lots.able_stations(plant, state, work)
    usual = able[0] if len(able) == 1 else planned.station if planned else ""
    station = message.station or usual
    _check_station(context, work, station)
    start = context.to_minutes(message.start)
    if start is None and planned:
        is_rescued = station != planned.station and lots.is_stopped(plant, state, planned.station)
        start = None if is_rescued else planned.start
    start = max(start or 0.0, state.now)
    context.emit(ev.Pinned(context.at, work.id, station, start))
    context.request_replan(f"{work.id} was pinned")
    return {"job": work.id, "station": station, "start": context.rfc3339(start)}


def set_schedule(context: HandlerContext, message: SetSchedule) -> Reply:
    """Sublots that have run meanwhile are passed over, and those that it lacks are added."""
    if isinstance(context.station_dispatcher, QueueRule):
        raise Refusal(
            "invalid",
            f"stations choose by the rule {context.station_dispatcher.name!r}"
            " and would not follow a schedule;"
            ' set rule = "schedule" under [dispatch] in plant.toml',
        )
    waiting = []
    for job, station in message.operations:
        work = work_named(context, job)
        if work and station not in context.plant.step(*work.step_key).stations:
            raise Refusal("wrong_station", f"{job} cannot run at {station}")
        if work and work.sublot.phase != "done":
            waiting.append((job, station))
    if not waiting or not any(lots.open_lots(context.plant, context.state)):
        raise Refusal("invalid", "operations: none of them is still to be done")
    context.emit(ev.MasterSet(context.at, waiting))
    context.request_replan(f"{context.sender} handed in a schedule")
    return {"operations": len(waiting)}
