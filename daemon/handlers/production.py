"""Setups, starts and pauses of a sublot. What happened on the floor wins."""

from daemon.desk import Desk, Reply
from daemon.handlers import recounts
from daemon.handlers.stations import worked_at
from daemon.handlers.sublots import station_meant, work_named
from daemon.messages import AtStation, Pause, Refusal, Report
from twin import events as ev
from twin.floor import expected_up
from twin.queued import counts, lots, moves
from twin.queued.lots import Work

PLAUSIBLE_SHARE = 0.8
"""Pieces can be through a step once this share of their expected time has passed."""


def reported_work(desk: Desk, job: str) -> Work | None:
    """The sublot that a report names, also if its lot has left the floor."""
    return recounts.closed_work(desk, job) or work_named(desk, job)


def check_not_taken(desk: Desk, name: str, work: Work) -> None:
    """A running sublot can only be taken from a station that has stopped or paused."""
    holder = work.sublot.station or ""
    if work.sublot.phase != "working" or holder == name:
        return
    is_down = expected_up(desk.plant, desk.state, holder) > desk.state.now
    if not is_down and not desk.state.stations[holder].paused:
        raise Refusal("not_your_job", f"{work.id} is running at {holder}")


def check_fed(work: Work) -> None:
    """Pieces cannot skip a step: each sublot that holds them must at least have been begun."""
    if _has_run(work):
        return
    for feeder in work.feeders():
        if not _has_run(feeder):
            text = f"{feeder.id} holds its pieces and has not run; report that first"
            raise Refusal("not_ready", text)


def _has_run(work: Work) -> bool:
    sublot = work.sublot
    interrupted = sublot.left_by is not None and not sublot.aside
    return sublot.phase in ("working", "done") or sublot.good + sublot.guessed > 0 or interrupted


def _is_presumed_through(desk: Desk, feeder: Work, name: str) -> bool:
    """Whether a start of the next step at `name` means that the feeder's `finished` was forgotten.

    It may also mean that the next step works on the first pieces, while the rest are still made.
    """
    sublot, station = feeder.sublot, feeder.sublot.counted_at or ""
    if sublot.phase == "done" or sublot.good or sublot.aside:
        return False
    if sublot.phase != "working" or station == name:
        return True
    if desk.plant.settings.machine_counts(station, "good"):
        return False
    spent = moves.spent(desk.plant, desk.state, station, desk.at)
    return spent >= PLAUSIBLE_SHARE * moves.expected_minutes(desk.plant, feeder, station)


def _presume_feeders(desk: Desk, name: str, work: Work) -> None:
    presumed = [each for each in work.feeders() if _is_presumed_through(desk, each, name)]
    if presumed:
        draft = counts.draft_of(work.lot)
        for feeder in presumed:
            recounts.in_draft(draft, feeder).presumed = True
        recounts.enter(desk, draft)


def take_from_holder(desk: Desk, name: str, work: Work) -> None:
    """Another station that holds the sublot gives it up, because it runs at `name`."""
    holder = work.sublot.station or ""
    if work.sublot.is_held and holder != name:
        desk.tell_station(holder, "withdrawn", job=work.id, reason=f"it runs at {name}")
        desk.emit_all(moves.give_back(desk.plant, desk.state, holder, desk.at))


def flag_not_given(desk: Desk, name: str, work: Work) -> None:
    status = desk.state.orders[work.lot.order].status
    note = "" if status == "open" else f". Its order is {status}"
    desk.flag("other_job", name, f"{name} runs {work.id}, which it was not given{note}")
    desk.replan(f"{name} left the schedule")


def _take_over(desk: Desk, name: str, work: Work) -> None:
    """The station runs a sublot that it was not given. What it ran before is not finished by it."""
    plant, state = desk.plant, desk.state
    flag_not_given(desk, name, work)
    held = lots.held_at(plant, state, name)
    if held and held.sublot.phase == "working" and not state.stations[name].paused:
        text = (
            f"{name} left {held.id} for {work.id}. Its {held.sublot.left} unreported pieces wait"
            " again; if they were made, report them"
        )
        desk.flag("interrupted", held.id, text)
    desk.emit_all(moves.give_back(plant, state, name, desk.at))
    take_from_holder(desk, name, work)
    desk.emit_all(moves.assign(plant, state, name, work, desk.at))
    desk.clear("interrupted", work.id)
    desk.clear("set_aside", work.id)


def start(desk: Desk, name: str, work: Work, reported: bool) -> None:
    """Have a sublot of a lot on the floor run at the station."""
    plant, state = desk.plant, desk.state
    if work.id not in state.station(name).working:
        _take_over(desk, name, work)
    station = state.stations[name]
    if station.paused:
        desk.emit(moves.book(plant, state, name, desk.at, paused=False))
    if work.sublot.phase != "working" or reported and work.sublot.good and not station.spent:
        setup_hidden = moves.spent(plant, state, name, desk.at) < station.setup / 2
        worked_at(desk, name)
        desk.emit_all(moves.finish_setup(plant, state, name, desk.at))
        desk.emit(ev.SublotStarted(desk.at, work.id, disturbed=setup_hidden or not reported))


def _was_overtaken(desk: Desk, name: str, work: Work) -> bool:
    """Whether the station has begun another sublot since the time of this report."""
    held = lots.held_at(desk.plant, desk.state, name)
    runs_another = held is not None and held.id != work.id and held.sublot.phase == "working"
    return runs_another and desk.stamp is not None and desk.stamp < desk.state.stations[name].since


def started(desk: Desk, message: Report) -> Reply:
    work = reported_work(desk, message.job)
    if work is None or work.sublot.phase == "done":
        return {"late": True}
    name = station_meant(desk, message.station, work)
    check_able(desk, name, work)
    if desk.trusts_stamp and _was_overtaken(desk, name, work):
        return {"late": True}
    check_not_taken(desk, name, work)
    check_fed(work)
    work = work._replace(lot=recounts.on_floor(desk, work.lot))
    if work.sublot.phase != "working":
        _presume_feeders(desk, name, work)
    start(desk, name, work, reported=True)
    return {}


def check_able(desk: Desk, name: str, work: Work) -> None:
    able = desk.plant.step(*work.kind).minutes
    if name not in able:
        raise Refusal("wrong_station", f"{work.id} is done at {' or '.join(able)}, not {name}")


def setup_started(desk: Desk, message: Report) -> Reply:
    """For a sublot that is `coming`. For one that it has been given, the setup runs already."""
    work = work_named(desk, message.job)
    if work is None or work.sublot.phase != "open":
        return {}
    name = station_meant(desk, message.station, work)
    check_able(desk, name, work)
    if held := desk.state.station(name).working:
        raise Refusal("busy", f"{name} holds {held[0]}; finish it, or pause it with `free`")
    desk.emit_all(moves.set_up(desk.plant, desk.state, name, work, desk.at))
    return {}


def setup_finished(desk: Desk, message: AtStation) -> Reply:
    desk.emit_all(
        moves.finish_setup(desk.plant, desk.state, station_meant(desk, message.station), desk.at)
    )
    return {}


def _holder(desk: Desk, job: str) -> str:
    name = station_meant(desk, None, work_named(desk, job))
    if job not in desk.state.station(name).working:
        raise Refusal("not_your_job", f"{name} does not hold {job!r}")
    return name


def paused(desk: Desk, message: Pause) -> Reply:
    """With `free` the sublot is set aside. From a station that is down it is free for others."""
    plant, state, name = desk.plant, desk.state, _holder(desk, message.job)
    desk.emit(moves.book(plant, state, name, desk.at, paused=True))
    if message.free:
        aside = expected_up(plant, state, name) <= state.now
        desk.emit_all(moves.give_back(plant, state, name, desk.at, aside))
        desk.replan(f"{name} gave {message.job} back")
        if aside:
            reason = f" ({message.reason})" if message.reason else ""
            text = f"{name} set {message.job} aside{reason}. It waits until it is resumed"
            desk.flag("set_aside", message.job, text)
    return {}


def resumed(desk: Desk, message: Pause) -> Reply:
    """A sublot that was set aside comes back with `next_job`."""
    work = work_named(desk, message.job)
    if work and work.sublot.aside:
        if desk.role == "station":
            check_able(desk, desk.name, work)
        desk.emit(ev.SublotResumed(desk.at, work.id))
        desk.clear("set_aside", work.id)
        desk.replan(f"{work.id} was resumed")
    else:
        name = _holder(desk, message.job)
        desk.emit(moves.book(desk.plant, desk.state, name, desk.at, paused=False))
    return {}
