"""Workers of a queued plant are told which stations to tend, and what to do at each.

With a roster, the dispatcher gives each worker a post: one station, a pair, or a cell. Posts are
worked out again after every change, and whoever gets another is notified. Without a roster nobody
has a post, and a worker who asks is shown every station that has work.
"""

from collections.abc import Iterable, Sequence

from msgspec import UNSET
from msgspec.structs import asdict, replace

from daemon.context import HandlerContext
from daemon.flows.queued import sublots
from daemon.handlers.attendance import admit_to_shift
from twin.floor.stations import expected_up, is_down
from twin.flows.queued import actions, lots
from twin.flows.queued.tending import may_tend, restaff
from twin.protocol.notices import PostNotice
from twin.protocol.replies.attendance import NoJobReply
from twin.protocol.replies.sublots import (
    NoSublotReply,
    Post,
    PostWorkReply,
    StationWorkReply,
    SublotJobReply,
    SublotTask,
    TaskName,
)
from twin.protocol.requests import AtStation
from twin.simulation.decisions import only_choice
from twin.state import events as ev
from twin.state.sublots import SublotJob
from twin.times import TOLERANCE

_WHY_OF_MODE = {
    "single": "this station has work that you can do",
    "parallel": "these two are a pair, and slow enough to tend together",
    "team": "your team has this cell for the shift",
}
_WHY_UNATTENDED = "this machine runs by itself, and needs you only for a moment"


def next_job(
    context: HandlerContext, message: AtStation
) -> Post | SublotJobReply | NoSublotReply | NoJobReply:
    """Tell a worker their post. With a `station`, the worker asks on that station's behalf."""
    if message.station:
        return sublots.next_job(context, message)
    if not context.plant.crewed:
        return _take_most_urgent(context)
    if reason := admit_to_shift(context):
        return NoJobReply(job=None, reason=reason)
    place_crews(context)
    return _post_of(context, context.sender)


def my_work(context: HandlerContext, message: AtStation) -> PostWorkReply | StationWorkReply:
    """Show a terminal its worker's post, or the task of the `station` at which it stands."""
    plant = context.plant
    clock = context.transient.clock
    if message.station:
        machines = context.machines(message.station)
        tasks = _tasks_at(context, machines)
        reason = UNSET if tasks else _why_no_work(context, machines)
        return StationWorkReply(
            flow="queued", clock=clock, present=True, tasks=tasks, mates=[], reason=reason
        )
    if not plant.crewed:
        return PostWorkReply.of(_whole_floor(context), clock=clock, present=True)
    is_present = context.state.worker(context.sender).present
    return PostWorkReply.of(_post_of(context, context.sender), clock=clock, present=is_present)


# With a roster.


def place_crews(context: HandlerContext) -> None:
    """Put everyone where they are needed now, and tell those whose post has changed."""
    plant = context.plant
    state = context.state
    if not plant.crewed or not state.now:
        return
    posts, _ = context.station_dispatcher.posts(plant, state)
    earlier_events = len(context.events)
    context.emit_all(restaff(plant, state, posts, state.now))
    for event in context.events[earlier_events:]:
        if isinstance(event, ev.Tends) and state.workers[event.worker].present:
            context.notify_worker(event.worker, PostNotice.of(_post_of(context, event.worker)))


def _post_of(context: HandlerContext, name: str) -> Post:
    state = context.state
    worker = state.worker(name)
    stations = list(worker.tends)
    tasks = _tasks_at(context, stations)
    tenders = {tender for station in stations for tender in state.stations[station].tenders}
    mates = sorted(tenders - {name})
    summary = _WHY_OF_MODE[worker.mode] if tasks else _WHY_UNATTENDED
    tasks += _unattended_tasks(context, name)
    if not tasks:
        reason = "no station needs you just now"
        return Post(
            job=None, reason=reason, stations=stations, mode=worker.mode, mates=mates, tasks=tasks
        )
    why = only_choice("crews", summary, tasks[0].station).why()
    return Post.at_work(stations=stations, mode=worker.mode, mates=mates, tasks=tasks, why=why)


def _unattended_tasks(context: HandlerContext, name: str) -> list[SublotTask]:
    """The unattended machines that the worker can start, and then those that should have ended.

    Neither takes time, so neither is a post, and every qualified worker is shown them.
    """
    plant = context.plant
    state = context.state
    if not plant.unattended or not state.worker(name).present:
        return []
    machines = [
        machine
        for machine in plant.work_stations
        if machine in plant.unattended and not state.station(machine).tenders
    ]
    tasks = [
        task
        for task in _tasks_at(context, machines)
        if task.task in ("start", "unload")
        and may_tend(plant, name, task.product, task.station, setup=False)
    ]
    return sorted(tasks, key=lambda task: task.task != "start")


# Without a roster.


def _take_most_urgent(context: HandlerContext) -> Post | NoSublotReply:
    """Ask for the next job of the most urgent station, and show it with the rest of the floor."""
    floor = _whole_floor(context)
    if floor.job is None:
        return floor
    given = sublots.next_job(context, AtStation(station=floor.tasks[0].station))
    if isinstance(given, NoSublotReply):
        return given
    return replace(_whole_floor(context), **asdict(given))


def _whole_floor(context: HandlerContext) -> Post:
    """Every station that has work as one post, the most urgent first."""
    tasks = sorted(_tasks_at(context, context.plant.work_stations), key=_rank)
    stations = [task.station for task in tasks]
    if not any(task.here for task in tasks):
        reason = _why_no_work(context, context.plant.work_stations)
        return Post(
            job=None, reason=reason, stations=stations, mode="single", mates=[], tasks=tasks
        )
    why = only_choice("crews", _WHY_OF_MODE["single"], stations[0]).why()
    return Post.at_work(stations=stations, mode="single", mates=[], tasks=tasks, why=why)


def _rank(task: SublotTask) -> int:
    """What was given comes first, then what can be taken, what runs, and what is yet to come."""
    if task.phase == "assigned":
        return 0
    if not task.here:
        return 3
    return 1 if task.phase == "open" else 2


# What there is to do at stations.


def _tasks_at(context: HandlerContext, stations: Iterable[str]) -> list[SublotTask]:
    """The sublot that each station has, would take, or would set up for. It changes nothing."""
    plant = context.plant
    state = context.state
    tasks = []
    for station in stations:
        if current := lots.current_job(plant, state, station):
            tasks.append(_task(context, station, current, is_here=True))
        elif expected_up(plant, state, station) <= state.now:
            choice = context.station_dispatcher.next_sublot(plant, state, station)
            if job := choice.job or choice.coming:
                tasks.append(_task(context, station, job, is_here=choice.job is not None))
        for job in lots.away_at(plant, state, station):
            tasks.append(_task(context, station, job, is_here=False))
    return tasks


def _task(context: HandlerContext, station: str, job: SublotJob, is_here: bool) -> SublotTask:
    sublot = sublots.describe(context, station, job)
    return SublotTask(
        **asdict(sublot),
        here=is_here,
        setting_up=context.state.station(station).setup > 0,
        task="setup" if sublot.setup_minutes else _task_name(context, station, job, is_here),
    )


def _task_name(context: HandlerContext, station: str, job: SublotJob, is_here: bool) -> TaskName:
    plant = context.plant
    state = context.state
    if station in plant.outside:
        return "receive" if job.sublot.away else "send"
    if station not in plant.unattended or not is_here:
        return "tend"
    if job.sublot.phase != "working":
        return "start"
    spent = actions.spent(plant, state, station, state.now)
    has_ended = spent + TOLERANCE >= actions.expected_minutes(plant, job, station)
    return "unload" if has_ended else "tend"


def _why_no_work(context: HandlerContext, stations: Sequence[str]) -> str:
    state = context.state
    plant = context.plant
    stopped = [name for name in stations if expected_up(plant, state, name) > state.now]
    if len(stations) == 1:
        name = stations[0]
        return sublots.why_stopped(context, name) if stopped else f"no work waits for {name}"
    if all(order.complete or order.status != "open" for order in state.orders.values()):
        return "no order is open"
    if down := [name for name in stopped if is_down(plant, state, name)]:
        return f"no station that is up can start anything just now; down: {', '.join(down)}"
    if stopped:
        return f"no station that is open can start anything just now; closed: {', '.join(stopped)}"
    return "no station can start anything just now"
