"""A worker in a queued plant without a roster, who names no station."""

import pytest

TWO_ORDERS = {
    "workers": "worker | Ana",
    "routings": "product,step,station,minutes | P,1,A,1 | P,2,B1,2 | Q,1,B2,3",
    "orders": "order,product,quantity,release | O1,P,10,2027-01-04 06:00 | O2,Q,4,2027-01-04 06:00",
}


@pytest.fixture(params=[False, True], ids=["before the first plan", "with a schedule"])
def shop(local, request):
    return local("[replan]\nseconds = 0.05", "queued", replans=request.param, **TWO_ORDERS)


def test_my_work_lists_the_stations_that_have_work_and_changes_nothing(shop):
    mine = shop.worker("Ana", "my_work")
    ready = [(task["station"], task["job"]) for task in mine["tasks"] if task["here"]]
    assert ready == [("A", "O1/1.1"), ("B2", "O2/1.1")]
    assert mine["stations"][:2] == ["A", "B2"]
    assert not any(station.working for station in shop.state.stations.values())


def test_next_job_leads_through_all_the_work_without_an_alert(shop):
    done = []
    while job := (reply := shop.worker("Ana", "next_job"))["job"]:
        assert reply["station"] == reply["stations"][0]
        assert shop.worker("Ana", "next_job")["job"] == job
        assert shop.worker("Ana", "started", job=job)["ok"]
        assert shop.worker("Ana", "finished", shop.now + 12, job=job)["done"]
        done.append(job)
    assert sorted(done) == ["O1/1.1", "O1/2.1", "O2/1.1"]
    assert (shop.state.finished, reply["reason"], shop.alerts) == (14, "no order is open", set())


def test_a_station_that_is_down_and_an_order_that_is_held_are_not_offered(shop):
    shop.station("A", "down")
    assert shop.worker("Ana", "my_work")["station"] == "B2"
    assert shop.worker("Ana", "my_work", station="A")["reason"] == "A is down"
    shop.boss("hold_order", order="O2")
    for kind in ("my_work", "next_job"):
        reply = shop.worker("Ana", kind)
        assert reply["job"] is None
        assert "down: A" in reply["reason"]
