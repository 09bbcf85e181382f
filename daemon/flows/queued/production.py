"""Setups, starts and pauses of a sublot. What happened on the floor wins."""

from adapters.connections import connections_of
from daemon.context import HandlerContext, Reply
from daemon.flows.queued import recounts
from daemon.flows.queued.sublots import station_meant, work_named
from daemon.handlers.stations import note_work_at
from twin.floor.stations import expected_up
from twin.flows.queued import actions, counts, lots
from twin.protocol.requests import AtStation, Pause, Refusal, Report
from twin.state import events as ev
from twin.state.sublots import SublotJob

PLAUSIBLE_SHARE = 0.8
"""Pieces can be through a step once this share of their expected time has passed."""


def reported_work(context: HandlerContext, job: str) -> SublotJob | None:
    """The sublot that a report names, also if its lot has left the floor."""
    return recounts.closed_work(context, job) or work_named(context, job)


def check_not_taken(context: HandlerContext, name: str, work: SublotJob) -> None:
    """A running sublot can only be taken from a station that has stopped or paused."""
    holder = work.sublot.station or ""
    if work.sublot.phase != "working" or holder == name:
        return
    is_down = expected_up(context.plant, context.state, holder) > context.state.now
    if not is_down and not context.state.stations[holder].paused:
        raise Refusal("not_your_job", f"{work.id} is running at {holder}")


def check_fed(work: SublotJob) -> None:
    """Pieces cannot skip a step: each sublot that holds them must at least have been begun."""
    if _has_run(work):
        return
    for feeder in work.feeders():
        if not _has_run(feeder):
            text = f"{feeder.id} holds its pieces and has not run; report that first"
            raise Refusal("not_ready", text)


def _has_run(work: SublotJob) -> bool:
    sublot = work.sublot
    interrupted = sublot.left_by is not None and not sublot.aside
    return sublot.phase in ("working", "done") or sublot.good + sublot.guessed > 0 or interrupted


def _is_presumed_through(context: HandlerContext, feeder: SublotJob, name: str) -> bool:
    """Whether a start of the next step at `name` means that the feeder's `finished` was forgotten.

    It may also mean that the next step works on the first pieces, while the rest are still made.
    """
    sublot, station = feeder.sublot, feeder.sublot.counted_at or ""
    if sublot.phase == "done" or sublot.good or sublot.aside:
        return False
    if sublot.phase != "working" or station == name:
        return True
    if connections_of(context.plant).machine_counts(station, "good"):
        return False
    spent = actions.spent(context.plant, context.state, station, context.at)
    return spent >= PLAUSIBLE_SHARE * actions.expected_minutes(context.plant, feeder, station)


def _presume_feeders(context: HandlerContext, name: str, work: SublotJob) -> None:
    presumed = [each for each in work.feeders() if _is_presumed_through(context, each, name)]
    if presumed:
        draft = counts.draft_of(work.lot)
        for feeder in presumed:
            recounts.in_draft(draft, feeder).presumed = True
        recounts.enter(context, draft)


def take_from_holder(context: HandlerContext, name: str, work: SublotJob) -> None:
    """Another station that holds the sublot gives it up, because it runs at `name`."""
    holder = work.sublot.station or ""
    if work.sublot.is_at_station and holder != name:
        context.tell_station(holder, "withdrawn", job=work.id, reason=f"it runs at {name}")
        context.emit_all(actions.give_back(context.plant, context.state, holder, context.at))


def flag_not_given(context: HandlerContext, name: str, work: SublotJob) -> None:
    status = context.state.orders[work.lot.order].status
    note = "" if status == "open" else f". Its order is {status}"
    context.raise_alert("other_job", name, f"{name} runs {work.id}, which it was not given{note}")
    context.request_replan(f"{name} left the schedule")


def _take_over(context: HandlerContext, name: str, work: SublotJob) -> None:
    """The station runs a sublot that it was not given. What it ran before is not finished by it."""
    plant, state = context.plant, context.state
    flag_not_given(context, name, work)
    held = lots.current_job(plant, state, name)
    if held and held.sublot.phase == "working" and not state.stations[name].paused:
        text = (
            f"{name} left {held.id} for {work.id}. Its {held.sublot.left} unreported pieces wait"
            " again; if they were made, report them"
        )
        context.raise_alert("interrupted", held.id, text)
    context.emit_all(actions.give_back(plant, state, name, context.at))
    take_from_holder(context, name, work)
    context.emit_all(actions.assign(plant, state, name, work, context.at))
    context.clear_alert("interrupted", work.id)
    context.clear_alert("set_aside", work.id)


def start(context: HandlerContext, name: str, work: SublotJob, reported: bool) -> None:
    """Have a sublot of a lot on the floor run at the station."""
    plant, state = context.plant, context.state
    if work.id not in state.station(name).working:
        _take_over(context, name, work)
    station = state.stations[name]
    if station.paused:
        context.emit(actions.book_progress(plant, state, name, context.at, paused=False))
    if work.sublot.phase != "working" or reported and work.sublot.good and not station.spent:
        setup_hidden = actions.spent(plant, state, name, context.at) < station.setup / 2
        note_work_at(context, name)
        context.emit_all(actions.finish_setup(plant, state, name, context.at))
        context.emit(ev.SublotStarted(context.at, work.id, disturbed=setup_hidden or not reported))


def _was_overtaken(context: HandlerContext, name: str, work: SublotJob) -> bool:
    """Whether the station has begun another sublot since the time of this report."""
    held = lots.current_job(context.plant, context.state, name)
    runs_another = held is not None and held.id != work.id and held.sublot.phase == "working"
    return (
        runs_another
        and context.stamp is not None
        and context.stamp < context.state.stations[name].since
    )


def started(context: HandlerContext, message: Report) -> Reply:
    work = reported_work(context, message.job)
    if work is None or work.sublot.phase == "done":
        return {"late": True}
    name = station_meant(context, message.station, work)
    check_able(context, name, work)
    if context.trusts_stamp and _was_overtaken(context, name, work):
        return {"late": True}
    check_not_taken(context, name, work)
    check_fed(work)
    work = work._replace(lot=recounts.on_floor(context, work.lot))
    if work.sublot.phase != "working":
        _presume_feeders(context, name, work)
    start(context, name, work, reported=True)
    return {}


def check_able(context: HandlerContext, name: str, work: SublotJob) -> None:
    able = context.plant.step(*work.step_key).stations
    if name not in able:
        raise Refusal("wrong_station", f"{work.id} is done at {' or '.join(able)}, not {name}")


def setup_started(context: HandlerContext, message: Report) -> Reply:
    """For a sublot that is `coming`. For one that it has been given, the setup runs already."""
    work = work_named(context, message.job)
    if work is None or work.sublot.phase != "open":
        return {}
    name = station_meant(context, message.station, work)
    check_able(context, name, work)
    if held := context.state.station(name).working:
        raise Refusal("busy", f"{name} holds {held[0]}; finish it, or pause it with `free`")
    context.emit_all(actions.set_up(context.plant, context.state, name, work, context.at))
    return {}


def setup_finished(context: HandlerContext, message: AtStation) -> Reply:
    context.emit_all(
        actions.finish_setup(
            context.plant, context.state, station_meant(context, message.station), context.at
        )
    )
    return {}


def _holder(context: HandlerContext, job: str) -> str:
    name = station_meant(context, None, work_named(context, job))
    if job not in context.state.station(name).working:
        raise Refusal("not_your_job", f"{name} does not hold {job!r}")
    return name


def paused(context: HandlerContext, message: Pause) -> Reply:
    """With `free` the sublot is set aside. From a station that is down it is free for others."""
    plant, state, name = context.plant, context.state, _holder(context, message.job)
    context.emit(actions.book_progress(plant, state, name, context.at, paused=True))
    if message.free:
        aside = expected_up(plant, state, name) <= state.now
        context.emit_all(actions.give_back(plant, state, name, context.at, aside))
        context.request_replan(f"{name} gave {message.job} back")
        if aside:
            reason = f" ({message.reason})" if message.reason else ""
            text = f"{name} set {message.job} aside{reason}. It waits until it is resumed"
            context.raise_alert("set_aside", message.job, text)
    return {}


def resumed(context: HandlerContext, message: Pause) -> Reply:
    """A sublot that was set aside comes back with `next_job`."""
    work = work_named(context, message.job)
    if work and work.sublot.aside:
        if context.role == "station":
            check_able(context, context.sender, work)
        context.emit(ev.SublotResumed(context.at, work.id))
        context.clear_alert("set_aside", work.id)
        context.request_replan(f"{work.id} was resumed")
    else:
        name = _holder(context, message.job)
        context.emit(
            actions.book_progress(context.plant, context.state, name, context.at, paused=False)
        )
    return {}
