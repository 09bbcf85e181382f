from dataclasses import replace

from planners.forecast.drift import widened
from planners.forecast.runs import run_twin
from planners.replan import new_plan
from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state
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


def test_a_finish_after_the_shift_stays_after_it():
    floor = plant(shifts="shift,start,end | T1,06:00,14:00 | T2,14:00,15:00")
    state = initial_state(floor, MONDAY)
    run = replace(run_twin(floor, state, "quota", Randomness()), finish={"dry": MONDAY + 900})
    early, middle, late = (
        run.finish["dry"] - MONDAY for run in widened(floor, state, [run] * 3, 0.1)
    )
    # Of the 900 minutes, 540 are in shifts. The factors are 0.908, 1 and 1.102.
    assert (round(early), middle, round(late - DAY)) == (490 + 360, 900, 55)
