"""Runs of a queued plant's twin: one that is recorded, and the replay of a solved schedule.

A replay keeps each operation's station and its rank there, not its times. So it shows what the
schedule is worth when times scatter.
"""

from adapters.files.schedules import SavedSchedule
from floortwin.flows.interface import SingleRun
from floortwin.flows.queued.schedules import schedule_result
from floortwin.flows.queued.sublot_rules import with_sublot_rule
from floortwin.scenario import Scenario
from planners.queued.dispatch.following import FollowSchedule
from planners.queued.rules import BY_RANK, FOLLOW, station_dispatcher_for
from twin.checker.faults import find_gaps
from twin.errors import InputError, InputProblem, bad_input
from twin.flows.lookup import flow_of
from twin.flows.queued.dispatcher import StationDispatcher
from twin.flows.queued.recording import recorded_run
from twin.plant.model import Plant
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.state.plan import Plan
from twin.state.schedule import Schedule

MAX_LISTED_PROBLEMS = 20


def run_and_record(scenario: Scenario, rule: str, randomness: Randomness) -> SingleRun:
    """Run the twin once, and write down the schedule that comes about."""
    plant, state = scenario
    dispatcher: StationDispatcher
    if rule in (FOLLOW, BY_RANK) and not randomness.scatter:
        # On standard times the schedule can be kept exactly, its crews included.
        dispatcher = FollowSchedule(by_rank=True, exact_crews=True)
    else:
        dispatcher = station_dispatcher_for(plant, rule)
    final_state, schedule = recorded_run(plant, state, dispatcher, randomness)
    outcome = flow_of(plant).measure(plant, state, final_state)
    return SingleRun(outcome, schedule_result(scenario, schedule))


def put_in_force(scenario: Scenario, saved: SavedSchedule) -> Scenario:
    """Make a solved schedule the state's plan, if it fits the plant and its ranks can be kept.

    The orders that it leaves unplanned are put on hold.
    """
    # It may have been solved under any sublot rule, and "free" forbids none of them.
    plant = with_sublot_rule(scenario.plant, "free")
    state = scenario.state
    for order in saved.unplanned.keys() & state.orders.keys():
        state.orders[order].status = "held"

    whole = saved.schedule(state.now)
    operations = [
        operation for operation in whole.operations if operation.order not in saved.unplanned
    ]
    schedule = Schedule(operations, whole.tending)
    state.plan = Plan(method="replay", schedule=schedule)
    _check_fit(plant, state, schedule)
    if not plant.crewed:
        _check_for_deadlock(plant, state, schedule)
    return Scenario(plant, state)


def _check_fit(plant: Plant, state: State, schedule: Schedule) -> None:
    """Refuse a schedule that was made for other orders, stations or workers."""
    causes = find_gaps(plant, state, schedule)
    for row in schedule.tending:
        if row.worker not in plant.workers or row.station not in plant.work_stations:
            causes.append(f"{row.worker} or {row.station} is unknown")
    if causes:
        problems = [InputProblem("--schedule", cause, "Solve this plant again") for cause in causes]
        raise InputError(*problems[:MAX_LISTED_PROBLEMS])


def _check_for_deadlock(plant: Plant, state: State, schedule: Schedule) -> None:
    """Refuse ranks that contradict the routings: a run by them stops before the work is done.

    With a roster, a run may also stop because the shifts are over, so this test proves nothing.
    """
    _, done = recorded_run(plant, state, FollowSchedule(by_rank=True))
    if len(done.operations) < len(schedule.operations):
        cause = "its stations wait for one another in a circle"
        raise bad_input("--schedule", cause, "Correct the order of its starts")
