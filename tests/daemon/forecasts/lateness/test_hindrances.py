"""A rule of the routing is named where it is what makes an order late."""

import pytest

from daemon.forecasts.lateness.causes import Causes
from planners.carried.rules import worker_dispatcher_for
from planners.forecast.runs import run_twin
from planners.forecast.summary import summarise
from planners.queued.rules import station_dispatcher_for
from tests.support.carried_shops import random_real_carried
from tests.support.lateness import FLOWS, WEEKLY, orders, prospects
from tests.support.plants import MONDAY, stamp
from tests.support.real_shops import random_shop
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.opening import initial_state
from twin.flows.queued.simulation import QueuedTwin
from twin.simulation.randomness import Randomness

SETTINGS = "[replan]\nseconds = 0.1\n[twin]\nforecast_runs = 5"
PLATER = "station,kind | A, | B, | Plater,outside"
PLATING = "product,step,station,minutes | P,10,A,10 | P,20,Plater,300 | P,30,B,10"
TWO_STEPS = "product,step,station,minutes | P,10,A,10 | P,20,B,10"
TWO_SHIFTS = {
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end,days | Day,06:00,14:00,Mon-Fri | Late,14:00,22:00,Mon-Fri",
    "roster": "shift,worker | Day,Ana | Late,Ben",
}


@pytest.fixture
def shop(local):
    """Makes a daemon whose order O1 is for two pieces by Monday 10:00."""

    def start(flow, **tables):
        usual = WEEKLY | {"orders": orders("O1,P,2,2027-01-04 06:00,2027-01-04 10:00")}
        rule = "quota" if flow == "carried" else "edd"
        return local(SETTINGS, flow, rule=rule, replans=True, **usual | tables)

    return start


def why(daemon):
    return prospects(daemon)["O1"]["why"]


@FLOWS
def test_drying_is_named_with_its_step(shop, flow):
    routings = (
        "product,step,station,minutes,wait_minutes,operation | P,10,A,10,240,Paint | P,20,B,10,,"
    )
    assert why(shop(flow, routings=routings)) == "it has to wait 4.0 h after step 10 (Paint)"


@FLOWS
def test_the_wait_of_an_orders_own_routing_is_named(shop, flow):
    routings = "product,step,station,minutes,wait_minutes,order | P,1,A,1,, | P,5,B,10,300,O1"
    assert why(shop(flow, routings=routings)) == "it has to wait 5.0 h after step 5"


@FLOWS
def test_a_subcontractor_is_named(shop, flow):
    said = why(shop(flow, stations=PLATER, routings=PLATING))
    assert said.startswith("step 20 takes") and said.endswith("at the subcontractor Plater")


@FLOWS
def test_pieces_that_are_away_are_said_to_be(shop, flow):
    progress = "order,step,good,station | O1,20,0,Plater"
    daemon = shop(flow, stations=PLATER, routings=PLATING, progress=progress)
    assert why(daemon).startswith("it is at the subcontractor Plater for step 20, for")


@FLOWS
def test_a_stations_own_hours_are_named(shop, flow):
    daemon = shop(flow, routings=TWO_STEPS, station_shifts="station,shift | B,Late", **TWO_SHIFTS)
    assert why(daemon) == "step 20 needs B, whose own hours let it work at no time before it is due"


@FLOWS
def test_hours_that_other_orders_fill_are_not_blamed_alone(shop, flow):
    # B works 2 hours a day. O1 needs half an hour of them, after the 2 hours of O2.
    daemon = shop(
        flow,
        routings="product,step,station,minutes | P,10,B,30 | Q,10,B,30",
        shifts=WEEKLY["shifts"] + " | Short,06:00,08:00,Mon-Fri",
        station_shifts="station,shift | B,Short",
        orders="order,product,quantity,due,priority"
        " | O1,P,1,2027-01-04 14:00,0 | O2,Q,4,2027-01-04 09:00,1",
    )
    assert why(daemon) == "more work is ahead of it than fits into the hours of B"


def test_a_crew_is_named(shop):
    routings = "product,step,station,minutes,crew_size | P,10,A,10, | P,20,B,10,2"
    roster = "shift,worker | Day,Ana | Late,Ben | Late,Ana"
    said = why(shop("queued", routings=routings, **TWO_SHIFTS | {"roster": roster}))
    assert said == "step 20 needs a crew of 2, and so many are there at no time before it is due"


def test_a_skill_at_a_station_is_named(shop):
    skills = "worker,product,station,percent | Ana,,A,100 | Ben,,B,100"
    said = why(shop("queued", routings=TWO_STEPS, skills=skills, **TWO_SHIFTS))
    assert said.startswith("step 20 needs a worker who may use B, and one is there at no time")


@FLOWS
def test_a_short_wait_is_not_blamed_for_too_much_work(shop, flow):
    routings = "product,step,station,minutes,fixed_minutes,wait_minutes | P,10,A,150,20,5"
    assert why(shop(flow, routings=routings)).startswith("its own work fills the time")


@FLOWS
def test_a_what_if_takes_the_rules_into_account(shop, flow):
    # With A down for the first hour, all that follows is an hour later.
    daemon = shop(flow, stations=PLATER, routings=PLATING.replace("300", "100"))
    change = {"type": "downtime", "station": "A", "start": stamp(0), "minutes": 60}
    reply = daemon.boss("what_if", changes=[change])
    before, after = (reply[side]["orders"]["O1"]["finish_p50"] for side in ("before", "after"))
    assert stamp(110) < before < stamp(280) and before < after


def test_pieces_in_quarantine_are_named(shop):
    daemon = shop("queued", routings=TWO_STEPS)
    daemon.worker("Ana", "clock_in")
    daemon.station("A", "started", job="O1/10.1")
    daemon.station("A", "quarantine", 5, job="O1/10.1", quantity=2, reason="burrs")
    assert why(daemon) == "it has 2 pieces in quarantine, which need a disposition"


@FLOWS
def test_any_order_of_a_floor_at_work_gets_a_cause_in_plain_words(flow):
    for seed in range(40):
        if flow == "carried":
            plant, rule = random_real_carried(seed), "quota"
            twin = CarriedTwin(
                plant, initial_state(plant, MONDAY), worker_dispatcher_for(plant, rule)
            )
        else:
            plant, rule = random_shop(seed), "edd"
            twin = QueuedTwin(
                plant, initial_state(plant, MONDAY), station_dispatcher_for(plant, rule)
            )
        state = twin.run(MONDAY + seed)
        causes = Causes(
            plant, state, summarise(state, [run_twin(plant, state, rule, Randomness())])
        )
        for order in state.orders.values():
            for minutes in (5, 40, 200):
                said = causes.why_late(order, state.now + minutes)
                assert not {"inf", "nan", "None"} & set(said.split()), said
                assert " -" not in said and "  " not in said and not said.startswith(","), said
