"""The reason that is given for an order's lateness."""

import pytest

from tests.support.lateness import FLOWS, WEEKLY, orders, prospects
from tests.support.plants import stamp

TEN_MINUTES = WEEKLY | {"routings": "product,step,station,minutes | P,1,A,10 | Q,1,A,10"}
UNATTENDED = {"workers": None, "shifts": None, "roster": None}
START = "2027-01-04 06:00"
EVERY_KIND = pytest.mark.parametrize(
    ("flow", "people"), [("carried", {}), ("queued", {}), ("queued", UNATTENDED)]
)


def why(local, flow, tables, *rows, act=lambda daemon: None):
    settings = "[replan]\nseconds = 0.2\n[twin]\nforecast_runs = 19"
    d = local(settings, flow, replans=True, **TEN_MINUTES | tables | {"orders": orders(*rows)})
    d.boss("replan")
    act(d)
    return prospects(d)["O1"]["why"]


@EVERY_KIND
@pytest.mark.parametrize(
    ("row", "words"),
    [
        (f"O1,P,6,{START},2027-01-04 07:00", "its own work fills the time: 60 min of the 60 min"),
        (f"O1,P,6,{START},2027-01-04 07:01", "its own work fills the time"),
        (f"O1,P,60,{START},2027-01-04 07:00", "its own work fills the time"),
        ("O1,P,6,2027-01-04 09:30,2027-01-04 10:00", "released only 30 min before it is due"),
        ("O1,P,6,2027-01-04 10:00,2027-01-04 10:00", "released at or after its due time"),
    ],
)
def test_an_order_alone_is_not_said_to_wait_for_others(local, flow, people, row, words):
    assert words in why(local, flow, people, row, "O2,Q,1,2027-01-05 06:00,")


@EVERY_KIND
@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda d: d.boss("hold_order", order="O1"), "it is on hold"),
        (lambda d: d.station("A", "down", until=stamp(90)), "A, which it passes, is down for 90"),
        (lambda d: d.boss("downtime", station="A", start=stamp(30), minutes=200), "down for 90"),
        (lambda d: d.boss("replan", 130), "its due time has passed"),
    ],
    ids=["held", "breakdown", "planned stop", "past"],
)
def test_what_befalls_an_order_is_its_reason(local, flow, people, act, words):
    assert words in why(local, flow, people, f"O1,P,6,{START},2027-01-04 08:00", act=act)


@EVERY_KIND
def test_a_stop_of_a_station_that_it_can_do_without_is_not_blamed(local, flow, people):
    routings = {"routings": "product,step,station,minutes | P,1,A,60 | P,1,B,60"}
    row = f"O1,P,1,{START},2027-01-04 07:00"
    reason = why(local, flow, people | routings, row, act=lambda d: d.station("B", "down"))
    assert "its own work" in reason


@FLOWS
@pytest.mark.parametrize(
    ("tables", "row", "words"),
    [
        ({}, f"O1,P,60,{START},2027-01-05 06:30", "shifts with a qualified worker leave 8.5 h"),
        ({}, "O1,P,1,2027-01-04 15:00,2027-01-05 05:00", "no shift is left before it is due"),
        (
            {
                "workers": "worker | Ana | Ben",
                "skills": "worker,product,percent | Ana,Q,100 | Ben,P,100",
                "shifts": "shift,start,end | Day,06:00,14:00 | Late,14:00,22:00",
                "roster": "shift,worker | Day,Ana | Late,Ben",
            },
            f"O1,P,1,{START},2027-01-04 12:00",
            "nobody who is qualified for P works before it is due",
        ),
    ],
)
def test_missing_shifts_and_workers_are_named(local, flow, tables, row, words):
    assert words in why(local, flow, tables, row, f"O2,Q,1,{START},")


def why_behind_other_work(local, flow, tables):
    """O2 is more urgent and takes 100 of the 120 minutes that O1 has for its own 60."""
    rows = f"O1,P,6,{START},2027-01-04 08:00,0 | O2,Q,10,{START},2027-01-04 07:40,5"
    tables = (
        TEN_MINUTES | tables | {"orders": f"order,product,quantity,release,due,priority | {rows}"}
    )
    return prospects(local("[replan]\nseconds = 0.2", flow, replans=True, **tables))["O1"]["why"]


@EVERY_KIND
def test_other_work_at_its_station_is_named(local, flow, people):
    reason = why_behind_other_work(local, flow, people)
    assert reason.startswith("more work is ahead of it than fits; A is busy")


@FLOWS
def test_workers_who_are_busy_at_other_stations_are_named(local, flow):
    routings = {"routings": "product,step,station,minutes | P,1,A,10 | Q,1,B,10"}
    reason = why_behind_other_work(local, flow, routings)
    assert reason == "the qualified workers have more to do than fits before then"


def test_a_pin_that_holds_an_order_back_is_named(local):
    def pin(d):
        d.boss("pin", job="O1/1.1", station="A", start=stamp(100))

    reason = why(local, "queued", UNATTENDED, f"O1,P,6,{START},2027-01-04 08:00", act=pin)
    assert reason == "O1/1.1 waits for the time that it is pinned to"
