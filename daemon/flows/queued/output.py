"""Good and scrapped pieces of a sublot. A piece is good only when it is reported."""

from msgspec.structs import replace

from adapters.connections import connections_of
from daemon.context import HandlerContext, Reply
from daemon.flows.queued import production, recounts
from daemon.flows.queued.sublots import station_meant
from daemon.handlers import samples
from twin.flows.queued import actions, counts, lots
from twin.protocol.requests import Refusal, Report, Scrap
from twin.state.sublots import SublotJob


def finished(context: HandlerContext, message: Report) -> Reply:
    """Counts add to those before. Where a machine counts too, they are the sublot's totals."""
    work, good, scrap = (
        production.reported_work(context, message.job),
        message.good,
        message.scrap or 0,
    )
    name = (
        station_meant(context, message.station, work) if work else message.station or context.sender
    )
    by_machine = connections_of(context.plant).machine_counts(name, "good")
    if work is None or not _unreported(work, stated=bool(good or scrap)):
        if (good or scrap) and not by_machine:
            raise Refusal("too_many", f"{message.job} is finished and has no pieces left")
        return {"done": True, "remaining": 0, "late": True}
    production.check_able(context, name, work)
    if good is None or name != work.sublot.left_by:
        production.check_not_taken(context, name, work)
    production.check_fed(work)

    if connections_of(context.plant).machine_counts(name, "scrap"):
        scrap = max(scrap - work.sublot.scrap, 0)
    not_here = _not_here_yet(context, work)
    if good is None:
        good = max(_unreported(work, stated=False) - not_here - scrap, 0)
    elif by_machine:
        good = max(good - work.sublot.good, 0)
    _check_count(work, good + scrap, not_here)

    if good or scrap:
        work = work._replace(lot=recounts.on_floor(context, work.lot))
        _follow_report(context, name, work, good + scrap)
        count(context, name, work, good, scrap, message.reason, only_scrap=message.good == 0)
        context.expect_machine_count(name, "good", good)
        context.expect_machine_count(name, "scrap", scrap)
        if 0 < work.sublot.left <= not_here and work.id in context.state.station(name).working:
            context.emit_all(actions.give_back(context.plant, context.state, name, context.at))
            context.request_replan(f"{work.id} waits for the rest of its pieces")
    return {"done": not work.sublot.left, "remaining": work.sublot.left}


def scrapped(context: HandlerContext, message: Scrap) -> Reply:
    fields = message.model_dump(include={"job", "reason"})
    fields |= {"good": 0, "scrap": message.quantity or 1}
    return finished(context, Report.model_validate(fields))


def _unreported(work: SublotJob, stated: bool) -> int:
    """The pieces that a report can be about. A `stated` count may include withdrawn ones."""
    sublot = work.sublot
    return sublot.left + sublot.guessed + (sublot.withdrawn if stated else 0)


def _is_still_making(context: HandlerContext, feeder: SublotJob) -> bool:
    """Whether it reports in parts, and the rest cannot have been made since its last report."""
    sublot = feeder.sublot
    if not sublot.good or not sublot.left:
        return False
    plant = context.plant
    able = plant.step(*feeder.step_key).stations
    expected = min(plant.duration(feeder.step_key, name, sublot.left) for name in able)
    return sublot.aside or context.at - sublot.ended < production.PLAUSIBLE_SHARE * expected


def _not_here_yet(context: HandlerContext, work: SublotJob) -> int:
    """How many of the sublot's pieces are known to be still at the step before."""
    slow = [feeder for feeder in work.feeders() if _is_still_making(context, feeder)]
    if not slow:
        return 0
    draft = counts.draft_of(work.lot)
    recounts.in_draft(draft, work).presumed = True
    counts.settle(draft)
    return sum(recounts.in_draft(draft, each).guessed - each.sublot.guessed for each in slow)


def _check_count(work: SublotJob, pieces: int, not_here: int) -> None:
    most = _unreported(work, stated=True)
    if pieces > most:
        raise Refusal("too_many", f"{work.id} has {most} pieces left, not {pieces}")
    if not_here and pieces > (here := _unreported(work, stated=False) - not_here):
        text = (
            f"only {here} more pieces of {work.id} are through the step before; report that first"
        )
        raise Refusal("not_ready", text)


def _follow_report(context: HandlerContext, name: str, work: SublotJob, pieces: int) -> None:
    """Decide who holds the sublot. A count of earlier work does not disturb what runs now."""
    sublot, held = work.sublot, lots.current_job(context.plant, context.state, name)
    is_own = held is not None and held.id == work.id
    is_earlier = sublot.phase == "done" or sublot.aside or name == sublot.left_by
    is_busy = held is not None and held.sublot.phase == "working"
    if is_own or not (is_earlier or is_busy):
        production.start(context, name, work, reported=False)
        return
    if not is_earlier:
        production.flag_not_given(context, name, work)
    if pieces >= sublot.left or not is_earlier:
        production.take_from_holder(context, name, work)
    elif sublot.is_at_station:
        holder = sublot.station or ""
        context.tell_station(holder, "corrected", job=work.id, quantity=sublot.left - pieces)
    context.request_replan(f"{work.id} was reported afterwards")


def count(
    context: HandlerContext,
    name: str,
    work: SublotJob,
    good: int,
    scrap: int,
    reason: str | None,
    only_scrap: bool,
) -> None:
    """Book pieces of a sublot, and what they mean for the other steps of its lot."""
    sublot, guessed = work.sublot, work.sublot.guessed
    if (surplus := good + scrap - sublot.left - guessed) > 0:
        draft = counts.draft_of(work.lot)
        recounts.in_draft(draft, work).withdrawn -= surplus
        recounts.enter(context, draft, about=work)
        text = f"{name} made {surplus} pieces of {work.id} that a correction had withdrawn"
        context.raise_alert("surplus", work.lot.order, text)
    made = actions.produce(context.plant, context.state, name, work, context.at, good, scrap)
    goes_on = only_scrap and scrap < sublot.left
    made = replace(
        made,
        worked=0.0 if goes_on else made.worked,
        reason=reason or "",
        reported=True,
        only_scrap=only_scrap,
    )
    if work.id in context.state.station(name).working:
        samples.time_sublot(context, work, made)
    context.expect_machine_count(name, "good", -guessed)
    context.emit(made)
    if guessed:
        context.clear_alert("missing_report", name)
    if scrap or guessed or any(feeder.sublot.left for feeder in work.feeders()):
        recounts.enter(context, counts.draft_of(work.lot), about=work)
        context.request_replan(f"the counts of {work.lot.order} changed its later steps")
    if not sublot.left:
        context.clear_alert("interrupted", work.id)
        context.clear_alert("set_aside", work.id)
