"""The old schedule, made to fit the floor as it is now. Nothing is searched for here."""

from planners.queued.formulation.model import Formulation
from planners.queued.formulation.old_schedule import shifted_right
from planners.queued.formulation.tasks import continuing_jobs
from planners.queued.problem.model import Solution
from planners.queued.quality import merit
from planners.queued.repair.resequencing import Demands, Urgency, resequenced
from planners.queued.replanning.changes import Sequenced
from planners.queued.replanning.shortfall import Shortfall, shortfall, urgent_dues
from planners.queued.tabu.searcher import Searcher
from twin.floor.stations import expected_up
from twin.flows.queued import lots
from twin.state.schedule import Schedule
from twin.times import TOLERANCE


def unstaffed_schedule(formulation: Formulation, solution: Solution) -> Schedule:
    """The schedule of a solution, as if there were workers to spare."""
    return formulation.schedule(Searcher(formulation.problem).timetable(solution))


def shifted_with_room(formulation: Formulation, old: Sequenced, rush: list[str]) -> Solution:
    """As `shifted_right`, with room made for pins and for the orders in `rush`.

    One of those that is on time anyway goes first only if that makes no other order later.
    """
    plant = formulation.plant
    state = formulation.state
    shifted = shifted_right(formulation, old)
    all_first = _with_room(formulation, shifted, rush)
    undated = [name for name in rush if state.orders[name].terms.due is None]
    if undated == rush:
        return all_first
    undated_first = _with_room(formulation, shifted, undated)

    def loss(solution: Solution) -> tuple[Shortfall, float]:
        schedule = unstaffed_schedule(formulation, solution)
        return shortfall(plant, state, schedule), merit(plant, state, schedule).tardiness

    return min(all_first, undated_first, key=loss)


def _with_room(formulation: Formulation, shifted: Solution, rush: list[str]) -> Solution:
    """`shifted` with room for pins and `rush`, and arranged around long stops unless that loses.

    A sublot that ends sooner on another station can delay all that comes after it there.
    """
    demands = Demands(
        urgent=_urgent_lots(formulation, rush) if rush else None,
        stopped=_long_stopped(formulation),
        continuing=_continuing_tasks(formulation),
    )
    around = resequenced(formulation.problem, shifted, demands)
    if not demands.stopped:
        return around
    waiting = resequenced(formulation.problem, shifted, demands._replace(stopped=set()))

    def loss(solution: Solution) -> tuple[Shortfall, float]:
        schedule = unstaffed_schedule(formulation, solution)
        return shortfall(formulation.plant, formulation.state, schedule), solution.cost

    return min(around, waiting, key=loss)


def _urgent_lots(formulation: Formulation, rush: list[str]) -> dict[int, Urgency]:
    dues = urgent_dues(formulation.state, rush)
    rows = formulation.problem.lots[["first_task", "priority"]].tolist()
    urgent = {}
    for lot, (first_task, priority) in enumerate(rows):
        order = formulation.jobs[first_task].lot.order
        if order in dues:
            urgent[lot] = Urgency(priority, dues[order], may_move=order in rush)
    return urgent


def _long_stopped(formulation: Formulation) -> set[int]:
    """The resources that are stopped for longer than a usual repair."""
    plant = formulation.plant
    state = formulation.state
    usual = state.now + plant.settings.twin.repair_minutes + TOLERANCE
    return {
        resource
        for resource, station in enumerate(plant.work_stations)
        if lots.is_stopped(plant, state, station) and expected_up(plant, state, station) > usual
    }


def _continuing_tasks(formulation: Formulation) -> set[int]:
    ids = {job.id for _, job in continuing_jobs(formulation.plant, formulation.state)}
    if not ids:
        return set()
    return {task for task, job in enumerate(formulation.jobs) if job.id in ids}
