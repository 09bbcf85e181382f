"""A schedule, or a front of schedules, for a queued plant or a benchmark file."""

from msgspec.structs import asdict

from floortwin.flows.queued.schedules import schedule_result
from floortwin.flows.queued.sublot_rules import with_sublot_rule
from floortwin.parameters import SolveParams
from floortwin.scenario import DECIMALS, Scenario
from planners.compute.budget import Budget
from twin.errors import checked_name
from twin.results.schedules import Bracket, FrontResult, SolveHeader, SolveResult

BENCHMARK_NAME = "benchmark"
"""The name of a plant that was read from a benchmark file."""


def solve_scenario(scenario: Scenario, params: SolveParams) -> SolveResult | FrontResult:
    """Search for the best schedule or, with `params.pareto`, for a front."""
    sublot_rule = params.sublots or scenario.plant.settings.sublots
    plant = with_sublot_rule(scenario.plant, sublot_rule)
    scenario = Scenario(plant, scenario.state)
    header = SolveHeader(
        plant=plant.name,
        method=params.method.casefold(),
        sublots=plant.settings.sublots,
        start=scenario.start,
        timezone=plant.settings.timezone,
        dated=plant.name != BENCHMARK_NAME,
        stations=list(plant.work_stations),
    )
    budget = Budget(params.time_limit, params.seed, progress=params.progress, stop=params.stop)
    if params.pareto:
        return _front(scenario, params.method, budget, header)
    return _best_schedule(scenario, params.method, budget, header)


def _front(scenario: Scenario, method: str, budget: Budget, header: SolveHeader) -> FrontResult:
    from planners.queued import fronts

    method = checked_name(method, fronts.METHODS, "--method")
    points = fronts.make_front(scenario.plant, scenario.state, method, budget)
    front = [schedule_result(scenario, schedule) for _, schedule in points]
    return FrontResult(**asdict(header), front=front)


def _best_schedule(
    scenario: Scenario, method: str, budget: Budget, header: SolveHeader
) -> SolveResult:
    from planners.queued import methods

    plant, state = scenario
    method = checked_name(method, methods.methods_for(plant), "--method")
    solved = methods.make_schedule(plant, state, method, budget)
    schedule = schedule_result(scenario, solved.schedule)

    # The bound is for all the work, so it says nothing of a schedule that ends sooner by leaving
    # some out.
    is_cut_short = bool(solved.left_out) and solved.bound > schedule.makespan
    result = SolveResult(
        **asdict(header),
        **asdict(schedule),
        lower_bound=0.0 if is_cut_short else round(solved.bound, DECIMALS),
        optimal=solved.proven,
        unplanned=solved.left_out,
    )
    if solved.bracket:
        one_each = solved.bracket.without_parallel
        result.bracket = Bracket(
            without_workers=round(solved.bracket.without_workers, DECIMALS),
            without_parallel=None if one_each is None else round(one_each, DECIMALS),
        )
    return result
