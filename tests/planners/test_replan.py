import pytest

import floortwin
from adapters.exports.plant_files import write_plant
from floortwin.flows.lookup import FLOWS
from planners.replan import replan
from tests.support.plants import EXAMPLES, MONDAY, random_carried
from twin.floor.shifts import horizon
from twin.flows.opening import initial_state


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
