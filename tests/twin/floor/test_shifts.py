"""The shifts that are to come, and who works in them."""

from tests.support.plants import MONDAY, plant
from twin.floor.attendance import clocked_out
from twin.floor.shifts import crew, default_start, horizon
from twin.flows.opening import initial_state
from twin.state import events as ev
from twin.state.apply import apply
from twin.times import DAY


def test_the_horizon_of_weekly_shifts_is_a_week():
    floor = plant(shifts="shift,start,end | T1,06:00,14:00 | T2,14:00,22:00")
    assert len(horizon(floor, initial_state(floor, MONDAY))) == 2 * 7


def test_overtime_keeps_a_shift_in_the_horizon():
    floor = plant()
    state = initial_state(floor, MONDAY + 500)
    assert [shift.id for shift in horizon(floor, state)] == ["T2"]
    apply(state, ev.OvertimeSet(state.now, "T1", MONDAY + 540))
    assert [shift.id for shift in horizon(floor, state)] == ["T1", "T2"]


def test_a_crew_gains_who_came_and_loses_who_went_home():
    floor = plant()
    state = initial_state(floor, MONDAY)
    shift = horizon(floor, state)[0]
    apply(state, ev.ClockedIn(MONDAY, "Ana", shift, None))
    apply(state, ev.ClockedIn(MONDAY, "Cy", shift, None))
    apply(state, clocked_out(state, "Ana", MONDAY + 60))
    assert crew(floor, state, shift) == ["Ben", "Cy"]


def test_work_begins_with_the_first_shift_that_a_dated_roster_staffs():
    floor = plant(
        shifts="shift,start,end | Day,06:00,14:00",
        roster="shift,worker,from | Day,Ana,2027-01-04",
    )
    assert default_start(floor, today=MONDAY - 100 * DAY) == MONDAY
