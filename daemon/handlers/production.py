"""Setups, starts and counts of a sublot. What happened on the floor wins."""

from msgspec.structs import replace

from daemon.desk import Desk, Reply
from daemon.handlers.stations import worked_at
from daemon.handlers.sublots import station_meant, work_named
from daemon.messages import AtStation, Pause, Refusal, Report, Scrap
from twin import events as ev
from twin.queued import lots, moves
from twin.queued.lots import Work


def _current(desk: Desk, work: Work) -> Work:
    """The same sublot in the state, which its lot may just have entered."""
    return lots.find(desk.plant, desk.state, work.id) or work


def _check_able(desk: Desk, name: str, work: Work) -> None:
    able = desk.plant.step(*work.kind).minutes
    if name not in able:
        raise Refusal("wrong_station", f"{work.id} is done at {' or '.join(able)}, not {name}")


def _check_can_run(desk: Desk, name: str, work: Work) -> None:
    _check_able(desk, name, work)
    if work.sublot.phase == "working" and work.sublot.station != name:
        raise Refusal("not_your_job", f"{work.id} is running at {work.sublot.station}")
    for feeder in work.feeders():
        if feeder.sublot.phase in ("open", "assigned"):
            raise Refusal(
                "not_ready", f"{feeder.id} holds its pieces and has not run; report that first"
            )


def _finish_forgotten(desk: Desk, work: Work) -> None:
    name = work.sublot.station or ""
    desk.flag(
        "missing_report", name, f"{work.id} was not reported finished at {name}; it counts as good"
    )
    desk.owe(name, "good", work.sublot.left)
    desk.emit(moves.produce(desk.plant, desk.state, name, work, desk.at, work.sublot.left))


def _take_over(desk: Desk, name: str, work: Work) -> None:
    """The station runs a sublot that it was not given."""
    plant, state, held = desk.plant, desk.state, lots.held_at(desk.plant, desk.state, name)
    desk.flag("other_job", name, f"{name} runs {work.id}, which it was not given")
    if (
        held
        and held.sublot.phase == "working"
        and (held in work.feeders() or not state.stations[name].paused)
    ):
        _finish_forgotten(desk, held)
    desk.emit_all(moves.give_back(plant, state, name, desk.at))
    for feeder in (each for each in work.feeders() if each.sublot.phase != "done"):
        _finish_forgotten(desk, feeder)
    if work.sublot.phase == "assigned" and (other := work.sublot.station):
        desk.tell("station", other, "withdrawn", job=work.id, reason=f"it runs at {name}")
        desk.emit_all(moves.give_back(plant, state, other, desk.at))
    desk.emit_all(moves.assign(plant, state, name, work, desk.at))
    desk.replan(f"{name} left the schedule")


def start(desk: Desk, name: str, work: Work, reported: bool) -> Work:
    plant, state = desk.plant, desk.state
    if work.id not in state.station(name).working:
        _take_over(desk, name, work)
    work, station = _current(desk, work), state.stations[name]
    if station.paused:
        desk.emit(moves.book(plant, state, name, desk.at, paused=False))
    if work.sublot.phase != "working" or reported and work.sublot.good and not station.spent:
        setup_hidden = moves.spent(plant, state, name, desk.at) < station.setup / 2
        worked_at(desk, name)
        desk.emit_all(moves.finish_setup(plant, state, name, desk.at))
        desk.emit(ev.SublotStarted(desk.at, work.id, disturbed=setup_hidden or not reported))
    return work


def count(desk: Desk, name: str, work: Work, good: int, scrap: int, reason: str | None) -> None:
    plant, station = desk.plant, desk.state.stations[name]
    made = replace(
        moves.produce(plant, desk.state, name, work, desk.at, good, scrap), reason=reason or ""
    )
    unbroken = not station.disturbed and made.worked == desk.at - station.since
    if (
        plant.settings.learning.enabled
        and unbroken
        and f"wrong_clock:{desk.name}" not in desk.state.alerts
    ):
        standard = plant.step(*work.kind).minutes[name]
        desk.emit(ev.Sampled(desk.at, *work.kind, name, made.worked / (good + scrap), standard))
    desk.emit(made)
    if scrap:
        desk.replan(f"{work.lot.order} needs a make-up lot")


def started(desk: Desk, message: Report) -> Reply:
    work = work_named(desk, message.job)
    if work is None or work.sublot.phase == "done":
        return {"late": True}
    name = station_meant(desk, message.station, work)
    _check_can_run(desk, name, work)
    start(desk, name, work, reported=True)
    return {}


def finished(desk: Desk, message: Report) -> Reply:
    """Counts add to those before. Where a machine counts too, they are the sublot's totals."""
    work, good, scrap = work_named(desk, message.job), message.good, message.scrap or 0
    name = station_meant(desk, message.station, work) if work else message.station or desk.name
    by_machine = desk.plant.settings.machine_counts(name, "good")
    if work is None or work.sublot.phase == "done":
        if (good or scrap) and not by_machine:
            raise Refusal("too_many", f"{message.job} is finished and has no pieces left")
        return {"done": True, "remaining": 0, "late": True}
    _check_can_run(desk, name, work)
    if desk.plant.settings.machine_counts(name, "scrap"):
        scrap = max(scrap - work.sublot.scrap, 0)
    left = work.sublot.left
    good = max(left - scrap, 0) if good is None else max(good - work.sublot.good * by_machine, 0)
    if good + scrap > left:
        raise Refusal("too_many", f"{work.id} has {left} pieces left, not {good + scrap}")
    if good or scrap:
        count(desk, name, start(desk, name, work, reported=False), good, scrap, message.reason)
        desk.owe(name, "good", good)
        desk.owe(name, "scrap", scrap)
    return {"done": good + scrap == left, "remaining": left - good - scrap}


def scrapped(desk: Desk, message: Scrap) -> Reply:
    counts = {"good": 0, "scrap": message.quantity or 1}
    return finished(
        desk, Report.model_validate(message.model_dump(include={"job", "reason"}) | counts)
    )


def setup_started(desk: Desk, message: Report) -> Reply:
    """For a sublot that is `coming`. For one that it has been given, the setup runs already."""
    work = work_named(desk, message.job)
    if work is None or work.sublot.phase != "open":
        return {}
    name = station_meant(desk, message.station, work)
    _check_able(desk, name, work)
    if held := desk.state.station(name).working:
        raise Refusal("busy", f"{name} holds {held[0]}; finish it, or pause it with `free`")
    desk.emit_all(moves.set_up(desk.plant, desk.state, name, work, desk.at))
    return {}


def setup_finished(desk: Desk, message: AtStation) -> Reply:
    desk.emit_all(
        moves.finish_setup(desk.plant, desk.state, station_meant(desk, message.station), desk.at)
    )
    return {}


def pause(desk: Desk, message: Pause) -> Reply:
    """`paused` and `resumed`. With `free`, the pieces that are left wait again."""
    name = station_meant(desk, None, work_named(desk, message.job))
    if message.job not in desk.state.station(name).working:
        raise Refusal("not_your_job", f"{name} does not hold {message.job!r}")
    desk.emit(moves.book(desk.plant, desk.state, name, desk.at, paused=message.type == "paused"))
    if message.free and message.type == "paused":
        desk.emit_all(moves.give_back(desk.plant, desk.state, name, desk.at))
        desk.replan(f"{name} gave {message.job} back")
    return {}
