"""The plan in force and how the running shift keeps to it, as `status` shows them."""

from daemon.context import HandlerContext
from twin.floor.finishes import schedule_finish
from twin.floor.shifts import horizon
from twin.flows.carried.quantities import by_product
from twin.plant.calendar import Shift
from twin.protocol.replies.status import PlannedShift, PlanStatus, ShiftStatus, Unplanned
from twin.simulation.outcome import percent
from twin.state.model import State
from twin.times import work_between


def plan_status(context: HandlerContext) -> PlanStatus:
    """The plan in force: why it was made, what it changed, and what it leaves out."""
    state = context.state
    plan = state.plan
    end = None
    if plan.schedule and plan.schedule.operations:
        end = schedule_finish(context.plant, state, plan.schedule)
    return PlanStatus(
        version=plan.version,
        method=plan.method,
        cause=plan.cause,
        made=context.rfc3339(plan.made) if plan.version else None,
        end=context.rfc3339(end),
        moved=plan.moved,
        changes=plan.changes,
        shifts=_planned_shifts(context),
        unplanned={
            order: Unplanned(quantity, why) for order, (quantity, why) in plan.unplanned.items()
        },
    )


def _planned_shifts(context: HandlerContext) -> list[PlannedShift]:
    """The running and coming shifts that the plan has quotas for."""
    state = context.state
    if not state.now or not state.plan.shifts:
        return []
    return [
        PlannedShift(
            shift=shift.id,
            start=context.rfc3339(shift.start),
            end=context.rfc3339(shift.end),
            quantities=by_product(state.plan.shifts[shift.id]),
            finished=_finished_in(state, shift),
        )
        for shift in horizon(context.plant, state)
        if shift.id in state.plan.shifts
    ]


def shift_status(state: State) -> ShiftStatus | None:
    """The running shift, if there is one. Of shifts that overlap, the one that began first."""
    shift = next(iter(state.shifts.values()), None)
    if shift is None:
        return None
    quotas = state.plan.shifts.get(shift.id)
    minutes_so_far = work_between(shift.start, state.now, shift.breaks)
    minutes_in_all = work_between(shift.start, shift.end, shift.breaks)
    return ShiftStatus(
        id=shift.id,
        name=shift.name,
        elapsed=round(percent(minutes_so_far, minutes_in_all) / 100, 3),
        finished=sum(_finished_in(state, shift).values()),
        planned=None if quotas is None else sum(quotas.values()),
    )


def _finished_in(state: State, shift: Shift) -> dict[str, int]:
    """By product, the pieces that were finished in a shift."""
    tally = state.tallies.get(shift.id)
    return {} if tally is None else tally.finished
