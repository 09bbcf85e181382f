"""Workers are told what they have in hand, and in a queued plant which stations to tend."""

from collections.abc import Iterable, Sequence

from daemon.context import HandlerContext, Reply, check_known
from daemon.flows.queued import sublots
from daemon.handlers.attendance import admit_to_shift
from twin.floor.stations import expected_up
from twin.flows.queued import lots
from twin.flows.queued.dispatcher import SublotChoice
from twin.flows.queued.tending import restaff
from twin.protocol.requests import AtStation
from twin.simulation.decisions import only_choice
from twin.state import events as ev

_WHY = {
    "single": "this station has work that you can do",
    "parallel": "these two are a pair, and slow enough to tend together",
    "team": "your team has this cell for the shift",
}


def _tasks(context: HandlerContext, stations: Iterable[str]) -> list[Reply]:
    """The sublot that each station holds, or would take or set up for."""
    plant, state, tasks = context.plant, context.state, []
    for station in stations:
        held = lots.current_job(plant, state, station)
        if not held and expected_up(plant, state, station) > state.now:
            continue
        pick = (
            SublotChoice(held)
            if held
            else context.station_dispatcher.next_sublot(plant, state, station)
        )
        if work := pick.job or pick.coming:
            task = sublots.describe(context, station, work)
            facts = {"here": pick.job is not None, "setting_up": state.station(station).setup > 0}
            tasks.append(task | facts | {"task": "setup" if task["setup_minutes"] else "tend"})
    return tasks


def _post(context: HandlerContext, name: str) -> Reply:
    state, worker = context.state, context.state.worker(name)
    tasks = _tasks(context, worker.tends)
    mates = sorted(
        {each for station in worker.tends for each in state.stations[station].tenders} - {name}
    )
    post = {"stations": list(worker.tends), "mode": worker.mode, "with": mates, "tasks": tasks}
    if not tasks:
        return {"job": None, "reason": "no station needs you just now", **post}
    return (
        tasks[0]
        | post
        | {"why": only_choice("crews", _WHY[worker.mode], tasks[0]["station"]).why()}
    )


def _urgency(task: Reply) -> int:
    """What was given comes first, then what can be taken, what runs, and what is yet to come."""
    if task["phase"] == "assigned":
        return 0
    if task["phase"] == "open":
        return 1 if task["here"] else 3
    return 2


def _round_of_the_floor(context: HandlerContext) -> Reply:
    """Without a roster nobody has a post, so a worker is shown every station that has work."""
    tasks = sorted(_tasks(context, context.plant.work_stations), key=_urgency)
    stations = [task["station"] for task in tasks]
    post = {"stations": stations, "mode": "single", "with": [], "tasks": tasks}
    if not any(task["here"] for task in tasks):
        return {"job": None, "reason": _why_no_work(context, context.plant.work_stations), **post}
    return tasks[0] | post | {"why": only_choice("crews", _WHY["single"], stations[0]).why()}


def _why_no_work(context: HandlerContext, stations: Sequence[str]) -> str:
    plant, state = context.plant, context.state
    down = [name for name in stations if expected_up(plant, state, name) > state.now]
    if len(stations) == 1:
        return f"{stations[0]} is down" if down else f"no work waits for {stations[0]}"
    if all(order.complete or order.status != "open" for order in state.orders.values()):
        return "no order is open"
    if down:
        return f"no station that is up can start anything just now; down: {', '.join(down)}"
    return "no station can start anything just now"


def place_crews(context: HandlerContext) -> None:
    """Put everyone where they are needed now, and tell those whose post has changed."""
    if context.plant.crewed and context.state.now:
        posts, before = (
            context.station_dispatcher.posts(context.plant, context.state)[0],
            len(context.events),
        )
        context.emit_all(restaff(context.plant, context.state, posts, context.state.now))
        for event in context.events[before:]:
            if isinstance(event, ev.Tends) and context.state.workers[event.worker].present:
                context.tell("worker", event.worker, "post", **_post(context, event.worker))


def next_job(context: HandlerContext, message: AtStation) -> Reply:
    """With a `station`, its operator asks on its behalf."""
    if message.station:
        return sublots.next_job(context, message)
    if not context.plant.crewed:
        offer = _round_of_the_floor(context)
        if offer["job"] is None:
            return offer
        given = sublots.next_job(context, AtStation(station=offer["station"]))
        return _round_of_the_floor(context) | given
    if reason := admit_to_shift(context):
        return {"job": None, "reason": reason}
    place_crews(context)
    return _post(context, context.sender)


def my_work(context: HandlerContext, message: AtStation) -> Reply:
    """What a terminal shows. It changes nothing."""
    plant, worker = context.plant, context.state.worker(context.sender)
    head = {
        "flow": plant.settings.flow,
        "clock": context.transient.clock,
        "present": worker.present,
    }
    if message.station:
        station = check_known("station", message.station, plant.work_stations)
        tasks = _tasks(context, [station])
        reason = {} if tasks else {"reason": _why_no_work(context, [station])}
        return head | {"present": True, "tasks": tasks, "with": []} | reason
    if not plant.crewed:
        return head | {"present": True} | _round_of_the_floor(context)
    return head | _post(context, context.sender)
