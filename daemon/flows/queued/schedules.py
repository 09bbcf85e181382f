"""Supervisors see the schedule, pin sublots and hand in a schedule of their own.

Pins and a handed-in schedule are only stored here. The next replan lays them out, and
`plan_alerts` then says what it could not keep.
"""

from collections import defaultdict
from collections.abc import Sequence

from daemon.context import HandlerContext
from daemon.flows.queued.machines import machine_for
from daemon.flows.queued.sublots import job_named
from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.queues import QueueRule
from twin.flows.queued import actions, lots
from twin.protocol.replies.schedules import (
    OPERATION_COLUMNS,
    OperationRow,
    PinReply,
    ScheduleReply,
    SetScheduleReply,
    TendingRow,
)
from twin.protocol.requests import Message, Pin, Refusal, SetSchedule
from twin.state import events as ev
from twin.state.schedule import Operation, Schedule
from twin.state.sublots import SublotJob


def schedule(context: HandlerContext, _: Message) -> ScheduleReply:
    """Show the schedule in force, with times in minutes from when its plan was made."""
    plan = context.state.plan
    in_force = plan.schedule or Schedule()

    def minutes(at: float) -> float:
        return round(at - plan.made, 2)

    operations = [
        OperationRow(
            job=operation.job,
            order=operation.order,
            quantity=operation.quantity,
            station=operation.station,
            setup_start=None if operation.setup_start is None else minutes(operation.setup_start),
            start=minutes(operation.start),
            end=minutes(operation.end),
        )
        for operation in in_force.operations
    ]
    tending = [
        TendingRow(row.worker, row.station, minutes(row.start), minutes(row.end), row.mode)
        for row in in_force.tending
    ]
    return ScheduleReply(
        version=plan.version,
        start=context.rfc3339(plan.made) if plan.version else None,
        frozen_minutes=context.plant.settings.replan.frozen_minutes,
        columns=list(OPERATION_COLUMNS),
        operations=operations,
        tending=tending,
    )


def pin(context: HandlerContext, message: Pin) -> PinReply:
    """Fix a waiting sublot's station and start, by default as the schedule has them."""
    state = context.state
    if message.cancel:
        return _cancel_pin(context, message.job)
    job = job_named(context, message.job)
    if job and _confirms_assignment(context, message, job):
        context.emit(ev.Pinned(context.at, job.id, job.sublot.station, state.now))
        return PinReply(job=job.id, station=job.sublot.station, start=context.rfc3339(state.now))
    if job is None or job.sublot.phase != "open":
        raise Refusal("too_late", f"{message.job} has been given out already")

    planned = schedule_index(state).jobs.get(message.job)
    station = message.station or _default_station(context, job, planned)
    if station in context.plant.machine_groups:
        station = _machine_to_pin(context, context.machines(station), job, planned)
    _check_station(context, job, station)
    start = context.to_minutes(message.start)
    if start is None:
        start = _default_start(context, station, planned)
    start = max(start, state.now)
    context.emit(ev.Pinned(context.at, job.id, station, start))
    context.request_replan(f"{job.id} was pinned")
    return PinReply(job=job.id, station=station, start=context.rfc3339(start))


def _cancel_pin(context: HandlerContext, job_id: str) -> PinReply:
    if job_id in context.state.pins:
        context.emit(ev.Pinned(context.at, job_id, None))
        context.request_replan(f"the pin of {job_id} was taken out")
    else:
        job_named(context, job_id)  # A misspelt id is refused, and does not pass as "no pin".
    return PinReply(job=job_id)


def _confirms_assignment(context: HandlerContext, message: Pin, job: SublotJob) -> bool:
    """Whether the pin names the station that has just been given the sublot, and no time."""
    named = context.plant.machine_groups.get(message.station or "", (message.station,))
    is_same_station = job.sublot.station in named
    return job.sublot.phase == "assigned" and is_same_station and message.start is None


def _machine_to_pin(
    context: HandlerContext, machines: Sequence[str], job: SublotJob, planned: Operation | None
) -> str:
    """Of a group: the machine that the step is bound to, else the schedule's, else a free one."""
    able = lots.able_stations(context.plant, context.state, job)
    candidates = [name for name in machines if name in able] or machines
    if planned and planned.station in candidates:
        return planned.station
    return machine_for(context, candidates, job)


def _default_station(context: HandlerContext, job: SublotJob, planned: Operation | None) -> str:
    """The only station that can take the sublot, else the schedule's, else an empty name."""
    able = lots.able_stations(context.plant, context.state, job)
    if len(able) == 1:
        return able[0]
    return planned.station if planned else ""


def _default_start(context: HandlerContext, station: str, planned: Operation | None) -> float:
    """The schedule's start. If the pin takes the sublot away from a stopped station, now."""
    state = context.state
    if planned is None:
        return state.now
    if station != planned.station and lots.is_stopped(context.plant, state, planned.station):
        return state.now  # The planned start includes the wait for the repair.
    return planned.start


def _check_station(context: HandlerContext, job: SublotJob, station: str) -> None:
    """Refuse a station that the routing rules out, or the sublot rule and another pin."""
    plant = context.plant
    able = plant.step(*job.step_key).stations
    if station not in able:
        raise Refusal("wrong_station", f"{job.id} can run at {' or '.join(able)}")
    if plant.settings.sublots == "free":
        return
    for sibling in job.siblings():
        other = lots.pin_of(plant, context.state, sibling)
        if other and other.station != station and sibling.number != job.number:
            text = (
                f"{sibling.id} is pinned to {other.station}, and a step stays on one station;"
                " cancel that pin first"
            )
            raise Refusal("wrong_station", text)


def set_schedule(context: HandlerContext, message: SetSchedule) -> SetScheduleReply:
    """Take a supervisor's sequence of sublots and their stations, for the next replan to follow.

    Sublots that have run meanwhile are passed over. The replan adds those that it lacks.
    """
    dispatcher = context.station_dispatcher
    if isinstance(dispatcher, QueueRule):
        text = (
            f"stations choose by the rule {dispatcher.name!r} and would not follow a schedule;"
            ' set rule = "schedule" under [dispatch] in plant.toml'
        )
        raise Refusal("invalid", text)
    to_be_done = []
    groups = _GroupLoads(context)
    for job_id, station in message.operations:
        job = job_named(context, job_id)
        if job is None:
            continue
        station = groups.place(job, station)
        if station not in context.plant.step(*job.step_key).stations:
            raise Refusal("wrong_station", f"{job_id} cannot run at {station}")
        if job.sublot.phase != "done":
            to_be_done.append((job_id, station))
    if not to_be_done or not any(lots.open_lots(context.plant, context.state)):
        raise Refusal("invalid", "operations: none of them is still to be done")
    context.emit(ev.MasterSet(context.at, to_be_done))
    context.request_replan(f"{context.sender} handed in a schedule")
    return SetScheduleReply(operations=len(to_be_done))


class _GroupLoads:
    """Shares out the operations of a handed-in schedule that name a group of machines."""

    def __init__(self, context: HandlerContext) -> None:
        self._context = context
        self._minutes: dict[str, float] = defaultdict(float)
        self._machine_of_step: dict[tuple[str, int, int], str] = {}

    def place(self, job: SublotJob, name: str) -> str:
        """The station of the next operation. Of a group, the one with the least work so far."""
        plant = self._context.plant
        if not plant.machine_groups:
            return name
        able = plant.step(*job.step_key).stations
        machines = [each for each in plant.machine_groups.get(name, (name,)) if each in able]
        if not machines:
            return name
        step = (job.lot.order, job.lot.serial, job.step)
        allowed = lots.able_stations(plant, self._context.state, job)
        if job.sublot.is_at_station:
            allowed = [job.sublot.station or ""]
        elif plant.settings.sublots != "free" and step in self._machine_of_step:
            allowed = [self._machine_of_step[step]]
        machine = min(machines, key=lambda each: (each not in allowed, self._minutes[each]))
        self._machine_of_step[step] = machine
        self._minutes[machine] += actions.expected_minutes(plant, job, machine)
        return machine
