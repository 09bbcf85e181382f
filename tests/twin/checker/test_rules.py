"""The checker's statement of the rules agrees with the plant's."""

from itertools import product

import pytest

from tests.support.plants import MONDAY, plant, random_queued
from twin.checker.duties import shifts_by_worker
from twin.checker.rules import Rules
from twin.floor.shifts import crew, horizon
from twin.flows.opening import initial_state
from twin.state import events as ev
from twin.state.apply import apply

SHOP = {
    "stations": "station,x,y | A,0,0 | B1,30,40 | B2,,",
    "routings": "product,step,station,minutes | P,1,A,1 | P,2,B1,2 | P,2,B2,3 | Q,1,B1,1",
    "travel": "from,to,minutes | A,B2,4 | B1,A,0",
    "setups": "station,from_product,from_step,to_product,to_step,minutes | ,,,,,1 | B1,,,,,2"
    " | ,P,,,,3 | ,,,Q,,4 | ,P,,Q,,5 | B2,,,Q,,6 | B1,P,2,Q,1,7 | ,,,P,2,8",
}
STEPS = [("P", 1, "O1"), ("P", 2, "O1"), ("Q", 1, "O2")]


@pytest.fixture(scope="module")
def rules():
    shop = plant(flow="queued", **SHOP)
    return Rules(shop, initial_state(shop, MONDAY))


def test_setups(rules):
    for change in product(rules.plant.stations, [None, *STEPS], STEPS):
        assert rules.setup_minutes(*change) == rules.plant.setup(*change)


def test_lags(rules):
    stations = list(rules.plant.stations)
    for way in product(STEPS, [None, "Gone", *stations], stations):
        assert rules.lag_minutes(*way) == pytest.approx(rules.plant.lag(*way))


def test_durations(rules):
    for step in STEPS:
        for station in rules.able_stations(step):
            expected = rules.plant.duration(step, station, 7)
            assert rules.processing_minutes(step, station, 7) == expected


@pytest.mark.parametrize("overtime", [0, 30])
@pytest.mark.parametrize("absent", [False, True])
def test_duties(overtime, absent):
    shop = random_queued(1, crews=True)
    state = initial_state(shop, MONDAY)
    shift = shop.calendar.dated[0]
    apply(state, ev.ClockedIn(MONDAY, "W0", shift, None))
    apply(state, ev.OvertimeSet(MONDAY, shift.id, shift.end + overtime))
    apply(state, ev.AbsenceMarked(MONDAY, "W0", MONDAY + 10, MONDAY + 60, absent))
    apply(state, ev.ClockedOut(MONDAY + 10, "W0", 10))
    apply(state, ev.Ticked(shift.end + 5))
    expected = {}
    for coming in horizon(shop, state):
        for name in crew(shop, state, coming):
            expected.setdefault(name, []).append(coming)
    assert shifts_by_worker(Rules(shop, state)) == expected
