"""Work of an order that is on hold or cancelled goes to nobody, and can come back."""

import pytest

from tests.support.queued_shop import B1_OR_B2
from twin.protocol.notices import WithdrawnNotice


def last_notice(daemon):
    return daemon.notices[-1].name, type(daemon.notices[-1].notice)


@pytest.mark.parametrize("verb", ["hold_order", "cancel_order"])
def test_a_sublot_that_was_given_and_not_started_is_withdrawn_until_the_order_resumes(
    fifo_shop, verb
):
    daemon = fifo_shop()
    job = daemon.station("A", "next_job")["job"]
    daemon.boss(verb, order="O1")
    assert last_notice(daemon) == ("A", WithdrawnNotice)
    assert daemon.station("A", "next_job")["job"] is None
    assert daemon.boss("status")["stations"]["A"]["queue"] == []
    daemon.boss("resume_order", order="O1")
    assert daemon.station("A", "next_job")["job"] == job


@pytest.mark.parametrize("verb", ["hold_order", "cancel_order"])
def test_a_piece_that_was_given_and_not_started_is_withdrawn_until_the_order_resumes(local, verb):
    daemon = local(rule="quota")
    job = daemon.take("Ana")
    daemon.boss(verb, order="O1")
    assert last_notice(daemon) == ("Ana", WithdrawnNotice)
    assert daemon.take("Ana") is None
    assert not daemon.boss("reassign", job=job, worker="Ana")["ok"]
    daemon.boss("resume_order", order="O1")
    assert daemon.take("Ana") == job
    assert daemon.order()["written_off"] == 0


@pytest.mark.parametrize("verb", ["hold_order", "cancel_order"])
def test_work_that_was_started_as_it_was_withdrawn_is_still_counted(fifo_shop, verb):
    daemon = fifo_shop(routings=B1_OR_B2)
    job = daemon.station("B1", "next_job")["job"]
    daemon.boss(verb, order="O1")
    assert daemon.station("B1", "started", job=job)["ok"]
    assert "other_job" in daemon.alerts
    assert daemon.station("B1", "finished", 10, job=job)["done"]
    assert daemon.state.finished == 10


def test_a_piece_that_was_started_as_it_was_written_off_is_still_counted(local):
    daemon = local(rule="quota", orders="order,product,quantity | O1,Q,3")
    job = daemon.take("Ana")
    daemon.boss("cancel_order", order="O1")
    assert daemon.worker("Ana", "finished", 5, job=job, station="B1")["done"]
    assert (daemon.order()["finished"], daemon.order()["written_off"]) == (1, 0)


def test_a_cancelled_lot_is_written_off_once_it_rests_and_keeps_its_progress(fifo_shop):
    daemon = fifo_shop()
    daemon.station("A", "started", job=daemon.station("A", "next_job")["job"])
    assert daemon.boss("cancel_order", order="O1")["running"] == 10
    daemon.station("A", "finished", 5, job="O1/1.1")
    assert (daemon.order()["running"], daemon.order()["written_off"], daemon.state.lots) == (
        0,
        10,
        {},
    )
    daemon.boss("resume_order", order="O1")
    assert daemon.station("B1", "next_job")["job"] == "O1/2.1"


def test_a_cancelled_piece_is_written_off_once_it_is_put_down_and_its_order_closes(local):
    daemon = local(rule="quota", shifts="shift,start,end | T1,06:00,14:00 | T2,14:00,22:00")
    daemon.begin("Ana", daemon.take("Ana"))
    assert daemon.boss("cancel_order", order="O1")["running"] == 1
    daemon.worker("Ana", "clock_out", 2)
    assert (daemon.order()["running"], daemon.order()["written_off"]) == (0, 1)
    daemon.boss("replan", 15 * 1440)
    assert not daemon.state.orders
