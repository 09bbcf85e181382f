"""A message may name a group of machines, or one of them."""

import pytest

from tests.support.local import code
from tests.support.real_shop import MILLS, station_status


@pytest.fixture
def mills(fifo_shop):
    return fifo_shop(**MILLS)


def states(daemon):
    return [station_status(daemon, name)["state"] for name in ("Mill 1", "Mill 2")]


def test_a_group_gets_a_job_for_each_free_machine(mills):
    given = [mills.station("Mill", "next_job") for _ in range(2)]
    assert [(reply["job"], reply["station"]) for reply in given] == [
        ("O2/10.1", "Mill 1"),
        ("O3/10.1", "Mill 2"),
    ]
    mills.station("Mill", "setup_finished", 20, job="O3/10.1")
    assert states(mills) == ["setup", "busy"]
    mills.station("Mill", "started", job="O3/10.1")
    assert mills.station("Mill", "next_job")["job"] == "O2/10.1"
    mills.station("Mill", "started", job="O2/10.1")
    assert mills.station("Mill", "next_job")["job"] is None
    assert mills.station("Mill", "paused", job="O3/10.1")["ok"]
    assert mills.station("Mill", "finished", 30, job="O3/10.1")["done"]
    assert (states(mills), mills.alerts) == (["busy", "idle"], set())


def test_a_job_that_was_not_given_goes_to_a_free_machine(mills):
    mills.station("Mill 1", "started", job="O1/10.1")
    mills.station("Mill", "started", job="O2/10.1")
    assert station_status(mills, "Mill 2")["jobs"] == ["O2/10.1"]
    assert code(mills.station("Mil", "next_job")) == "unknown_station"


def test_a_worker_may_name_the_group(fifo_shop):
    daemon = fifo_shop(**MILLS, workers="worker | Ana")
    daemon.station("Mill 1", "down")
    job = daemon.worker("Ana", "next_job", station="Mill")
    assert job["station"] == "Mill 2"
    assert daemon.worker("Ana", "finished", 40, job=job["job"], station="Mill")["done"]
    assert station_status(daemon, "Mill 2")["good"] == job["quantity"]


def test_a_stop_of_a_group_is_one_of_all_its_machines(mills):
    mills.station("Mill", "down")
    assert states(mills) == ["down", "down"]
    mills.station("Mill 2", "up", 1)
    assert states(mills) == ["down", "idle"]
    mills.station("Mill", "up", 2)
    mills.boss("downtime", station="Mill", minutes=60)
    assert states(mills) == ["down", "down"]
    mills.boss("downtime", station="Mill", cancel=True)
    assert states(mills) == ["idle", "idle"]


def test_a_pin_and_a_schedule_may_name_a_group(local):
    daemon = local(flow="queued", **MILLS)
    daemon.station("Mill 1", "down")
    assert daemon.boss("pin", job="O1/10.1", station="Mill")["station"] == "Mill 2"
    assert code(daemon.boss("pin", job="O1/20.1", station="Mill")) == "wrong_station"
    # O1 is pinned and takes 10 minutes. The 4 and 2 of the others are together still less.
    daemon.boss("set_schedule", operations=[[f"O{n}/10.1", "Mill"] for n in (1, 2, 3)])
    assert [station for _, station in daemon.state.master] == ["Mill 2", "Mill 1", "Mill 1"]
