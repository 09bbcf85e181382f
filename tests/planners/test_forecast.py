from dataclasses import replace

import pytest

import floortwin
from adapters.exports.plant_files import write_plant
from floortwin.flows.lookup import FLOWS
from planners.forecast.drift import widened
from planners.forecast.runs import run_twin
from planners.replan import new_plan, replan
from tests.support.plants import EXAMPLES, MONDAY, plant, random_carried
from twin.floor.orders import initial_state
from twin.floor.shifts import horizon
from twin.simulation.randomness import Randomness
from twin.times import DAY, NEVER


def test_widening_stretches_working_time_and_skips_the_night():
    floor = plant(
        shifts="shift,start,end | T1,2027-01-04 06:00,2027-01-04 14:00"
        " | T2,2027-01-05 06:00,2027-01-05 14:00"
    )
    state = initial_state(floor, MONDAY)
    state.plan = new_plan(floor, state, "ajw")
    finish = {"before": MONDAY - 5, "evening": MONDAY + 470, "last": MONDAY + DAY + 470}
    runs = [replace(run_twin(floor, state, "ajw", Randomness()), finish=finish)] * 3
    assert widened(floor, state, runs, 0) == runs

    early, middle, late = (run.finish for run in widened(floor, state, runs, 0.1))
    assert middle == finish and early["before"] == late["before"] == MONDAY - 5
    assert round(early["evening"] - MONDAY) == 427
    assert round(late["evening"] - MONDAY - DAY) == 38
    assert late["last"] == NEVER


def starter(folder, flow):
    write_plant(folder, *FLOWS[flow].starter("test"))
    return floortwin.load_plant(folder)


def assert_plan_and_forecast_agree(floor, start):
    """In the pieces to be made, and within one shift in when the last is."""
    state = initial_state(floor, start)
    plan, forecast = replan(floor, state, "", "lookahead")
    shifts = horizon(floor, state)
    planned = [sum(plan.shifts[shift.id].values()) for shift in shifts]
    last = max(number for number, pieces in enumerate(planned) if pieces)
    last_forecast = sum(shift.start < forecast.end for shift in shifts) - 1
    assert abs(last - last_forecast) <= 1
    assert sum(planned) == pytest.approx(forecast.finished, rel=0.03, abs=len(floor.workers))
    assert not any(plan.quotas.get(shift.id) for shift in shifts[last + 1 :])


@pytest.mark.parametrize("hours", [0, 7.9, 19, 5 * 24 + 3])
def test_plan_and_forecast_agree_on_the_carried_starter(tmp_path, hours):
    assert_plan_and_forecast_agree(starter(tmp_path, "carried"), MONDAY + 60 * hours)


@pytest.mark.parametrize("name", ["assembly", "crowded"])
def test_plan_and_forecast_agree_on_a_full_week(name):
    floor = floortwin.load_plant(EXAMPLES / name)
    assert_plan_and_forecast_agree(floor, floor.first_moment)


@pytest.mark.parametrize("seed", range(12))
def test_plan_and_forecast_agree_on_any_carried_plant(seed):
    assert_plan_and_forecast_agree(random_carried(seed), MONDAY + seed)


def test_schedule_and_forecast_agree_on_the_queued_starter(tmp_path):
    floor = starter(tmp_path, "queued")
    plan, forecast = replan(floor, initial_state(floor, MONDAY), "", "schedule")
    assert forecast.end - MONDAY == pytest.approx(plan.schedule.end - MONDAY, rel=0.1)
