"""Schedules of a queued plant or a benchmark file."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from floortwin.scenario import PlantSource, Scenario, Start, check_search, load_scenario
from planners.compute.budget import Budget
from planners.queued.portfolio import MODES
from planners.queued.quality import merit, workloads
from twin.errors import bad_input, checked_name
from twin.floor.finishes import schedule_finish
from twin.floor.shifts import crew, horizon
from twin.plant.model import Plant
from twin.progress import Progress, quietly
from twin.state.schedule import Schedule


def in_mode(plant: Plant, sublots: str) -> Plant:
    return replace(
        plant,
        settings=plant.settings.model_copy(
            update={"sublots": checked_name(sublots, MODES, "--sublots")}
        ),
    )


def described(begin: Scenario, schedule: Schedule) -> dict[str, Any]:
    """A schedule in the form that the commands print."""
    (plant, state), offset = begin, begin.offset
    loads, quality = workloads(plant, state, schedule), merit(state, schedule)
    result: dict[str, Any] = {
        "makespan": offset(max(schedule_finish(plant, state, schedule), state.now)),
        "total_workload": round(sum(loads.values()), 6),
        "max_workload": round(max(loads.values()), 6),
        "weighted_tardiness": quality.tardiness,
        "operations": [
            {
                "order": o.order,
                "step": o.step,
                "sublot": o.sublot,
                "quantity": o.quantity,
                "station": o.station,
            }
            | {"setup_start": None if o.setup_start is None else offset(o.setup_start)}
            | {"start": offset(o.start), "end": offset(o.end)}
            for o in sorted(
                schedule.operations, key=lambda each: (offset(each.start), offset(each.end))
            )
        ],
    }
    if plant.crewed:
        shifts = [(shift, set(crew(plant, state, shift))) for shift in horizon(plant, state)]
        result["tending"] = [
            {
                "worker": r.worker,
                "station": r.station,
                "start": offset(r.start),
                "end": offset(r.end),
                "mode": r.mode,
            }
            | {
                "shift": next(
                    (s.id for s, names in shifts if r.start < s.end - 1e-5 and r.worker in names),
                    None,
                )
            }
            for r in schedule.tending
        ]
    return result


def _front(begin: Scenario, method: str, budget: Budget) -> dict[str, Any]:
    from planners.queued.pareto import fronts

    found = fronts.make_front(*begin, checked_name(method, fronts.METHODS, "--method"), budget)
    return {"front": [described(begin, schedule) for _, schedule in found]}


def _single(begin: Scenario, method: str, budget: Budget) -> dict[str, Any]:
    from planners.queued import methods

    known = methods.CREW_METHODS if begin.plant.crewed else methods.METHODS
    made = methods.make_schedule(*begin, checked_name(method, known, "--method"), budget)
    result = described(begin, made.schedule)
    # The bound is for all the work, so it says nothing of a schedule that ends sooner by leaving
    # some out.
    is_cut_short = bool(made.left_out) and made.bound > result["makespan"]
    result |= {
        "lower_bound": 0.0 if is_cut_short else round(made.bound, 6),
        "optimal": made.proven,
        "unplanned": made.left_out,
    }
    if staffing := made.staffing:
        upper = staffing.without_parallel
        result["bracket"] = {
            "without_workers": round(staffing.without_workers, 6),
            "without_parallel": upper and round(upper, 6),
        }
    return result


def solve(
    plant: PlantSource,
    *,
    method: str = "auto",
    sublots: str | None = None,
    pareto: bool = False,
    start: Start = None,
    time_limit: float = 10.0,
    seed: int = 0,
    progress: Progress = quietly,
    stop: Callable[[], bool] = bool,
) -> dict[str, Any]:
    """Schedule a queued plant or a benchmark file, and give what `floortwin solve --json` prints.

    Once `stop` returns true, the search ends with the best that it has.
    """
    check_search(time_limit, seed)
    plant, state = load_scenario(plant, start)
    if not plant.queued:
        raise bad_input("solve", f"{plant.name} is a carried plant", "Use `floortwin plan`")
    begin = Scenario(in_mode(plant, sublots or plant.settings.sublots), state)
    found = (_front if pareto else _single)(
        begin, method, Budget(time_limit, seed, 0, progress, stop)
    )
    return {
        "plant": plant.name,
        "method": method.casefold(),
        "sublots": begin.plant.settings.sublots,
        "start": begin.start,
        "timezone": plant.settings.timezone,
        "dated": plant.name != "benchmark",
        "stations": list(plant.work_stations),
        **found,
    }
