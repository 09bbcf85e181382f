"""Reloads under step numbers, own routings, groups of machines and subcontractors."""

import pytest

from tests.support import plants
from tests.support.reloads import do_first_step, next_station
from twin.errors import InputError

PLATER = "station,kind | A, | B1, | Plater,outside | Other,outside"


def routing(*steps):
    """A routings table for product P, from steps such as `10,A` or `10,A,O1`."""
    rows = (f"P,1,{step}{',' * (2 - step.count(','))}" for step in steps)
    return " | ".join(["product,minutes,step,station,order", *rows])


USUAL = ("10,A", "20,B1", "30,B2")


@pytest.mark.parametrize(
    "steps",
    [
        ("5,C", *USUAL),
        ("1,A", "2,B1", "3,B2"),
        ("20,A", "30,B1", "40,B2"),
        (*USUAL, "10,B1,O1", "20,A,O1", "30,B2,O1"),
    ],
    ids=["a step before it", "numbers that are gone", "shifted numbers", "an own routing"],
)
def test_begun_work_that_would_lose_its_place_is_refused(start, edit, steps):
    d = start(routings=routing(*USUAL))
    do_first_step(d)
    with pytest.raises(InputError, match="Put it back"):
        edit(d, routings=routing(*steps))


def test_a_carried_piece_goes_on_when_steps_behind_and_ahead_of_it_change(start, edit, flow):
    d = start(routings=routing(*USUAL))
    do_first_step(d)
    changed = routing("20,B1", "25,C", "30,B2")
    if flow == "queued":
        with pytest.raises(InputError, match="no longer has step 10"):
            edit(d, routings=changed)
    else:
        edit(d, routings=changed)
        assert next_station(d) == "B1" and "routing_changed" in d.alerts


def test_an_own_routing_may_come_and_go_where_the_passed_steps_stay(start, edit):
    d = start(routings=routing(*USUAL))
    do_first_step(d)
    edit(d, routings=routing(*USUAL, "10,A,O1", "20,C,O1", "30,B2,O1"))
    d.replan()
    edit(d, routings=routing(*USUAL))
    assert next_station(d) == "B1"


def test_an_own_routing_is_remembered_into_the_next_shift(start, edit):
    d = start(routings=routing("10,B1", "20,A", "10,A,O1", "20,B1,O1"))
    do_first_step(d)
    d.boss("status", 1500)
    with pytest.raises(InputError, match="skip or repeat"):
        edit(d, routings=routing("10,B1", "20,A"))


def test_the_own_routing_of_a_cancelled_order_may_go_with_its_row(start, edit):
    orders = "order,product,quantity | O1,P,10 | O2,Q,1"
    others = " | Q,1,1,C,"
    d = start(routings=routing("10,A,O1", "20,B1,O1") + others, orders=orders)
    do_first_step(d)
    if not d.controller.plant.queued:
        d.worker("Ana", "clock_out")
    edit(d, routings=routing() + others, orders="order,product,quantity | O2,Q,1")
    d.replan()
    assert d.order()["status"] == "cancelled"
    assert d.boss("resume_order", order="O1")["error"]["code"] == "unknown_product"


def mills(count):
    return {
        "stations": f"station,machines | Mill,{count} | B1,",
        "routings": routing("10,Mill", "20,B1"),
    }


def begin_at(d, station):
    """Start the first job at a station, and give a function that finishes it under some name."""
    if d.controller.plant.queued:
        job = d.station(station, "next_job")["job"]
        d.station(station, "started", job=job)
        return lambda name: d.station(name, "finished", 10, job=job)
    job = d.take("Ana")
    d.worker("Ana", "started", job=job, station=station)
    return lambda name: d.worker("Ana", "finished", 10, job=job, station=name)


@pytest.mark.parametrize(("before", "after"), [(1, 2), (2, 1)])
def test_a_machine_keeps_its_job_under_its_new_name(start, edit, before, after):
    names = {1: "Mill", 2: "Mill 1"}
    d = start(**mills(before))
    finish = begin_at(d, names[before])
    d.replan()
    edit(d, **mills(after))
    d.replan()
    assert d.boss("status")["stations"][names[after]]["state"] == "busy"
    assert finish(names[after])["ok"]
    assert next_station(d) == "B1" and "routing_changed" not in d.alerts


def test_a_machine_that_has_a_job_cannot_go(start, edit):
    d = start(**mills(2))
    begin_at(d, "Mill 2")
    with pytest.raises(InputError, match="needs Mill 2 for step 10"):
        edit(d, **mills(1))


@pytest.mark.parametrize(
    ("stations", "subcontractor", "words"),
    [
        (PLATER, "Other", "needs Plater for step 10"),
        ("station | B1 | Plater", "Plater", "cease to be a subcontractor"),
    ],
)
def test_a_subcontractor_that_has_work_must_stay(start, edit, stations, subcontractor, words):
    d = start(
        stations=PLATER,
        routings=routing("10,Plater", "20,B1"),
        progress="order,step,good,station | O1,10,0,Plater",
    )
    d.boss("status", 0)
    with pytest.raises(InputError, match=words):
        edit(d, stations=stations, routings=routing(f"10,{subcontractor}", "20,B1"))


def test_work_goes_on_under_new_waits_yields_hours_and_rosters(start, edit):
    people = {
        "workers": "worker | Ana",
        "shifts": "shift,start,end | T1,06:00,14:00",
        "roster": "shift,worker,until | T1,Ana,2027-02-01",
    }
    d = start(routings=routing("10,A", "20,B1"))
    do_first_step(d)
    routings = (
        "product,step,station,minutes,wait_minutes,yield_percent | P,10,A,1,5,90 | P,20,B1,1,9,80"
    )
    edit(d, routings=routings, station_shifts="station,shift | B1,T1", **people)
    d.replan()
    assert d.boss("status")["forecast"]["orders"]["O1"]["finish_p50"]


def test_pieces_in_quarantine_keep_their_place(local):
    d = local(flow="queued", rule="fif", routings=routing("10,A"))
    d.station("A", "started", job=d.station("A", "next_job")["job"])
    assert d.station("A", "quarantine", 1, job="O1/10.1", quantity=10, reason="burrs")["ok"]
    with pytest.raises(InputError, match="O1/10.1 are in quarantine"):
        d.reload(plants.plant(flow="queued", routings=routing("20,A")))
