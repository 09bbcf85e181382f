"""Scheduling a plant with a roster: the published two steps, and the joint search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planners.compute import stopwatch
from planners.compute.budget import Budget
from planners.queued.cpsat.model import in_time_order
from planners.queued.crews.allocation import Allocation
from planners.queued.crews.annealing import Annealer
from planners.queued.crews.rota import Rota
from planners.queued.portfolio import first_solution, solve_problem
from planners.queued.problem.bounds import least_setups, lower_bound
from planners.queued.problem.model import Problem, Solution, problem_of
from planners.queued.quality import merit
from planners.queued.tabu.searcher import Searcher
from planners.queued.tabu.starts import shortest_minutes
from twin.floor.shifts import crew, horizon
from twin.flows.queued.tending import may_tend, tending_groups
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule

SEQUENCING_SHARE = 0.12


class Staffing(NamedTuple):
    """The bracket: when the same sequences would end with workers to spare, and with neither pairs
    nor teams (None if the roster then runs out). `bound` holds for any schedule. All in minutes."""

    schedule: Schedule
    without_workers: float
    without_parallel: float | None
    bound: float


def unstaffable(plant: Plant, state: State) -> dict[str, str]:
    """The open orders that nobody in the coming shifts could work on, and why."""
    crews, rosters = (
        tending_groups(plant),
        [set(crew(plant, state, shift)) for shift in horizon(plant, state)],
    )
    coming = set[str]().union(*rosters)
    teamed = any(set(team) <= roster for team in crews.teams for roster in rosters)
    by_team = {name for cell in crews.cells for name in cell} if teamed else set()

    def cause(product: str) -> str | None:
        if not coming:
            return "no shift with workers is left in the roster"
        alone = any(not by_team & step.stations for step in plant.routings[product])
        nobody = alone and not any(may_tend(plant, name, product, setup=False) for name in coming)
        return f"nobody in the coming shifts is qualified for {product}" if nobody else None

    orders = (
        order for order in state.orders.values() if order.status == "open" and not order.complete
    )
    return {order.id: why for order in orders if (why := cause(order.terms.product))}


def left_unfinished(problem: Problem, schedule: Schedule) -> dict[str, str]:
    """The orders of which the schedule lacks sublots, and why."""
    plant, state, placed = problem.plant, problem.state, {each.job for each in schedule.operations}
    missing = [work for work in problem.works if work.id not in placed]
    coming = (
        {name for shift in horizon(plant, state) for name in crew(plant, state, shift)}
        if missing
        else set()
    )

    def cause(product: str) -> str:
        if plant.setups and not any(may_tend(plant, name, product, setup=True) for name in coming):
            return f"nobody in the coming shifts may set up for {product}"
        return "the roster ends before it is done, or before work that stands ahead of it"

    return {work.lot.order: cause(work.lot.product) for work in missing}


def _staffing(rota: Rota, solution: Solution, schedule: Schedule) -> Staffing:
    problem, searcher = rota.problem, Searcher(rota.problem)
    searcher.lay_out(solution)
    singly = Allocation(rota, solution, parallel=False).schedule
    labour = rota.labour_bound(float(shortest_minutes(problem).sum()) + least_setups(problem))
    upper = singly.end - problem.state.now if len(singly.operations) == len(problem) else None
    return Staffing(
        schedule, float(searcher.facts["makespan"]), upper, max(labour, lower_bound(problem))
    )


def _stage(problem: Problem, step: int, staffed: Schedule) -> tuple[Problem, list[int]]:
    """One step of every lot, released when the staffed step before it ends; and its tasks."""
    whole, now, numbers = (
        problem,
        problem.state.now,
        {n: k for k, n in enumerate(problem.plant.work_stations)},
    )
    indexes = [index for index, work in enumerate(whole.works) if work.step == step]
    tasks, ends = whole.tasks[indexes], {each.job: each for each in staffed.operations}
    kept, stations = np.isin(whole.owners, indexes), whole.stations.copy()
    options = whole.options.copy()
    for option in np.flatnonzero(kept).tolist():
        for feeder in filter(
            None, (ends.get(each.id) for each in whole.works[whole.owners[option]].feeders())
        ):
            way = whole.travel[numbers[feeder.station], options["station"][option]]
            options["release"][option] = max(options["release"][option], feeder.end - now + way)
    for name, queue in staffed.by_station().items():
        pauses, end = whole.pauses_of(numbers[name]), queue[-1].end - now
        stations["ready"][numbers[name]] = (
            end - (pauses["end"] - pauses["start"])[pauses["end"] <= end].sum()
        )
    counts = tasks["end_option"] - tasks["first_option"]
    tasks["first_option"], tasks["end_option"] = counts.cumsum() - counts, counts.cumsum()
    for field in ("first_pred", "end_pred", "first_succ", "end_succ"):
        tasks[field] = 0
    tasks["lot"] = np.unique(tasks["lot"], return_inverse=True)[1]
    tasks["group"] = tasks["lot"]
    works = [whole.works[index] for index in indexes]
    return replace(
        whole, works=works, tasks=tasks, options=options[kept], stations=stations
    ), indexes


def two_step(problem: Problem, budget: Budget) -> Staffing:
    """CP sequences a stage's machines and the allocation staffs them, which releases the next."""
    steps, rota = sorted({work.step for work in problem.works}), Rota(problem)
    options, order, staffed = problem.tasks["first_option"].copy(), list[int](), Schedule()
    for done, step in enumerate(steps):
        stage, indexes = _stage(problem, step, staffed)
        found = solve_problem(stage, "cp", budget.part(1 / len(steps), done / len(steps))).solution
        options[indexes] += found.options - stage.tasks["first_option"]
        order += [indexes[index] for index in found.order]
        staffed = Allocation(rota, Solution(options, np.array(order))).schedule
    return _staffing(rota, Solution(options, np.array(order)), staffed)


def annealed(rota: Rota, start: Solution, budget: Budget, **style: float) -> Annealer:
    """The best of a search on each core."""
    start = in_time_order(Searcher(rota.problem), start)
    searches = {0: Annealer(rota, start, budget.seed)}
    began = stopwatch.now()

    def elapsed() -> float:
        return 1.0 if budget.stop() else (stopwatch.now() - began) / budget.seconds

    def work(number: int) -> None:
        searches[number] = Annealer(rota, start, budget.seed * 100 + number)
        searches[number].search(elapsed, **style)

    def best() -> Annealer:
        return min(list(searches.values()), key=lambda each: each.cost)

    budget.on_every_core(
        work, lambda: (elapsed(), f"makespan {best().cost:,.0f}" * (best().cost < 1e6))
    )
    return best()


def joint(problem: Problem, budget: Budget) -> Staffing:
    """Tabu search and CP-SAT give sequences, which are then searched along with their staffing.

    The published allocation of those sequences is kept if it is better."""
    rota = Rota(problem)
    Annealer(rota, in_time_order(Searcher(problem), first_solution(problem, 0)), 0)  # Compiles.
    began = stopwatch.now()
    sequences = solve_problem(problem, "auto", budget.part(SEQUENCING_SHARE)).solution
    published = _staffing(rota, sequences, Allocation(rota, sequences).schedule)
    used = min((stopwatch.now() - began) / budget.seconds, 0.9)
    tiny = min(len(problem) * 0.25 / budget.seconds, 1.0)
    searched = annealed(rota, sequences, budget.part((1 - used) * tiny, used)).schedule()
    best = min(published.schedule, searched, key=lambda each: merit(problem.state, each))
    return published._replace(schedule=best)


def crew_problem(plant: Plant, state: State, hurry: bool = False) -> tuple[Problem, dict[str, str]]:
    """The problem without the orders that nobody can staff, and why each is left out."""
    left_out, staffable = unstaffable(plant, state) if plant.crewed else {}, state.copy()
    for name in left_out:
        staffable.orders[name].status = "held"
    return problem_of(plant, staffable, hurry=hurry), left_out
