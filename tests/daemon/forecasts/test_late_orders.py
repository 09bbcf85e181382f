"""Which orders show as late, in forecasts, in alerts and on the screen."""

import json
from types import SimpleNamespace

import floortwin
from tests.support.lateness import FLOWS, SETTINGS, WEEKLY, orders, prospects
from tests.support.plants import plant
from tui.picture import Picture
from twin.protocol.replies.status import StatusReply
from twin.protocol.wire import read_reply

START = "2027-01-04 06:00"
FAR = orders(
    "SPRING,P,100,2027-01-04 06:00,2027-04-05 14:00",
    "SOON,Q,60,2027-01-04 06:00,2027-01-27 14:00",
    "LATER,P,2,2027-03-01 06:00,2027-03-02 14:00",
    "ENDLESS,Q,4,2027-01-04 06:00,9000-12-31 00:00",
)
TOO_MUCH = orders("BIG,P,150,2027-01-04 06:00,2027-01-22 14:00")


def on_screen(daemon, order):
    picture = Picture(SimpleNamespace())
    picture.status = read_reply(daemon.boss("status"), StatusReply)
    return picture.standing(order)


@FLOWS
def test_orders_beyond_the_horizon_are_on_time_where_they_fit(local, flow):
    d = local(SETTINGS, flow, replans=True, **WEEKLY, orders=FAR)
    status = prospects(d)
    change = d.boss("what_if", changes=[{"type": "downtime", "station": "A", "minutes": 30}])
    floor = plant(SETTINGS, flow, **WEEKLY, orders=FAR)
    simulated = [floortwin.simulate(floor, runs=runs) for runs in (None, 3)]
    for found in (d.boss("forecast"), change["before"], change["after"], *simulated):
        assert {name: each["on_time"] for name, each in found["orders"].items()} == dict.fromkeys(
            status, 1
        )
        json.dumps(found, allow_nan=False)
    assert [on_screen(d, name) for name in status] == ["open"] * 4
    assert "late_order" not in d.alerts
    assert "2027-01-25" < status["SPRING"]["finish_p50"] < "2027-02-04"
    assert status["LATER"]["finish_p90"].startswith("2027-03-01")


@FLOWS
def test_an_order_that_cannot_make_a_date_beyond_the_horizon_is_late(local, flow):
    d = local(SETTINGS, flow, replans=True, **WEEKLY, orders=TOO_MUCH)
    big = prospects(d)["BIG"]
    assert big["on_time"] == 0 and "2027-01-26" < big["finish_p50"] < "2027-02-02"
    assert on_screen(d, "BIG") == "late"
    assert "Fri 22 Jan 14:00" in d.state.alerts["late_order:BIG"].message
    floor = plant(SETTINGS, flow, **WEEKLY, orders=TOO_MUCH)
    assert floortwin.simulate(floor, runs=3)["orders"]["BIG"]["on_time"] == 0


@FLOWS
def test_an_order_due_after_the_last_dated_shift_is_at_risk_and_not_late(local, flow):
    dated = WEEKLY | {"shifts": "shift,start,end | Day,2027-01-04 06:00,2027-01-04 14:00"}
    d = local(SETTINGS, flow, replans=True, **dated, orders=TOO_MUCH)
    assert prospects(d)["BIG"]["why"] == "the shifts table ends before it is done"
    assert on_screen(d, "BIG") == "at risk" and "late_order" not in d.alerts


def test_orders_beyond_the_horizon_share_the_workers_as_later_plans_will():
    """Each station keeps one of the three workers busy; in turn they would take twice as long."""
    names = ["Ana", "Ben", "Cy"]
    tables = WEEKLY | {
        "workers": "worker | " + " | ".join(names),
        "roster": "shift,worker | " + " | ".join(f"Day,{name}" for name in names),
        "orders": orders(
            f"O1,P,150,{START},2027-02-03 14:00", f"O2,Q,150,{START},2027-02-04 14:00"
        ),
    }
    found = floortwin.simulate(plant(SETTINGS, **tables), runs=3)["orders"]
    assert [each["on_time"] for each in found.values()] == [1, 1]
