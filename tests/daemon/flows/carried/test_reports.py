"""A carried piece passes each step once, however its reports come."""

from contextlib import closing

import pytest

from tests.support.lags import with_waits
from tests.support.local import LocalDaemon
from tests.support.plants import plant

TWICE_AT_A = "product,step,station,minutes | P,1,A,10 | P,2,A,10 | P,3,B1,10"


ONE_PIECE = "order,product,quantity | O1,P,1"


@pytest.fixture
def daemon(local):
    return local(rule="quota", orders=ONE_PIECE)


@pytest.mark.parametrize("asks_between", [False, True])
@pytest.mark.parametrize("seconds", [1, 40])
def test_a_second_scan_does_not_finish_the_next_step(local, seconds, asks_between):
    daemon = local(rule="quota", routings=TWICE_AT_A)
    job = daemon.take("Ana")
    daemon.do_step("Ana", job, 10)
    if asks_between:
        daemon.worker("Ana", "next_station", job=job)
    assert daemon.worker("Ana", "finished", 10 + seconds / 60, job=job, station="A")["late"]
    assert daemon.state.jobs[job].step == 2
    assert "late" not in daemon.worker("Ana", "finished", 20, job=job, station="A")
    assert daemon.state.jobs[job].step == 3


def test_no_good_piece_is_no_finished_step(daemon):
    daemon.begin("Ana", job := daemon.take("Ana"))
    assert daemon.worker("Ana", "finished", 5, job=job, station="A", good=0)["done"] is False
    assert (daemon.state.jobs[job].step, daemon.state.stations["A"].good) == (1, 0)


def test_a_piece_is_put_aside_for_the_lag_of_its_step(tmp_path):
    floor = with_waits(plant(orders=ONE_PIECE), {("P", 1): 30})
    with closing(LocalDaemon(floor, tmp_path / "journal.db", rule="quota")) as daemon:
        job = daemon.take("Ana")
        daemon.do_step("Ana", job, 10)
        assert daemon.worker("Ana", "next_job", 39)["job"] is None
        assert daemon.worker("Ana", "next_job", 40)["job"] == job
