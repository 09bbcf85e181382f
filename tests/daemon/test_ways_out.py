"""What is held, cancelled, paused or at a broken machine goes to nobody, and has a way out."""

import pytest

from tests.support.local import code
from twin.protocol.notices import WithdrawnNotice

TWO_STATIONS = "product,step,station,minutes | P,1,B1,1 | P,1,B2,1"


@pytest.fixture
def shop(local):
    return lambda **tables: local(flow="queued", rule="fif", **tables)


def last_notice(d):
    return d.notices[-1].name, type(d.notices[-1].notice)


@pytest.mark.parametrize("verb", ["hold_order", "cancel_order"])
def test_a_sublot_that_was_given_and_not_started_is_withdrawn_until_the_order_resumes(shop, verb):
    d = shop()
    job = d.station("A", "next_job")["job"]
    d.boss(verb, order="O1")
    assert last_notice(d) == ("A", WithdrawnNotice) and d.station("A", "next_job")["job"] is None
    assert d.boss("status")["stations"]["A"]["queue"] == []
    d.boss("resume_order", order="O1")
    assert d.station("A", "next_job")["job"] == job


@pytest.mark.parametrize("verb", ["hold_order", "cancel_order"])
def test_a_piece_that_was_given_and_not_started_is_withdrawn_until_the_order_resumes(local, verb):
    d = local(rule="quota")
    job = d.take("Ana")
    d.boss(verb, order="O1")
    assert last_notice(d) == ("Ana", WithdrawnNotice) and d.take("Ana") is None
    assert not d.boss("reassign", job=job, worker="Ana")["ok"]
    d.boss("resume_order", order="O1")
    assert d.take("Ana") == job and d.order()["written_off"] == 0


@pytest.mark.parametrize("verb", ["hold_order", "cancel_order"])
def test_work_that_was_started_as_it_was_withdrawn_is_still_counted(shop, verb):
    d = shop(routings=TWO_STATIONS)
    job = d.station("B1", "next_job")["job"]
    d.boss(verb, order="O1")
    assert d.station("B1", "started", job=job)["ok"] and "other_job" in d.alerts
    assert d.station("B1", "finished", 10, job=job)["done"] and d.state.finished == 10


def test_a_piece_that_was_started_as_it_was_written_off_is_still_counted(local):
    d = local(rule="quota", orders="order,product,quantity | O1,Q,3")
    job = d.take("Ana")
    d.boss("cancel_order", order="O1")
    assert d.worker("Ana", "finished", 5, job=job, station="B1")["done"]
    assert (d.order()["finished"], d.order()["written_off"]) == (1, 0)


def test_a_cancelled_lot_is_written_off_once_it_rests_and_keeps_its_progress(shop):
    d = shop()
    d.station("A", "started", job=d.station("A", "next_job")["job"])
    assert d.boss("cancel_order", order="O1")["running"] == 10
    d.station("A", "finished", 5, job="O1/1.1")
    assert (d.order()["running"], d.order()["written_off"], d.state.lots) == (0, 10, {})
    d.boss("resume_order", order="O1")
    assert d.station("B1", "next_job")["job"] == "O1/2.1"


def test_a_cancelled_piece_is_written_off_once_it_is_put_down_and_its_order_closes(local):
    d = local(rule="quota", shifts="shift,start,end | T1,06:00,14:00 | T2,14:00,22:00")
    d.begin("Ana", d.take("Ana"))
    assert d.boss("cancel_order", order="O1")["running"] == 1
    d.worker("Ana", "clock_out", 2)
    assert (d.order()["running"], d.order()["written_off"]) == (0, 1)
    d.boss("replan", 15 * 1440)
    assert not d.state.orders


def test_a_held_piece_is_not_handed_back_by_resumed(local):
    d = local(rule="quota")
    d.begin("Ana", job := d.take("Ana"))
    d.worker("Ana", "paused", 2, job=job, free=True)
    d.boss("hold_order", order="O1")
    assert d.worker("Ana", "resumed", job=job)["held"] is False and d.take("Ana") is None


@pytest.mark.parametrize("way_out", ["resumed", "resume_order", "started"])
def test_a_freed_sublot_stays_aside_until_it_is_resumed(shop, way_out):
    d = shop(routings=TWO_STATIONS)
    d.station("B1", "started", job=(job := d.station("B1", "next_job")["job"]))
    d.station("B1", "paused", 5, job=job, free=True, reason="no material")
    assert [d.station(name, "next_job", 900)["job"] for name in ("B1", "B2")] == [None, None]
    assert "no material" in d.state.alerts[f"set_aside:{job}"].message
    if way_out == "resume_order":
        d.boss(way_out, order="O1")
    else:
        d.station("B1", way_out, job=job)
    assert d.station("B1", "next_job")["job"] == job and "set_aside" not in d.alerts


@pytest.mark.parametrize("way_out", ["freed", "started elsewhere"])
def test_a_sublot_in_a_broken_machine_can_go_to_another(shop, way_out):
    d = shop(routings=TWO_STATIONS)
    d.station("B1", "started", job=(job := d.station("B1", "next_job")["job"]))
    assert code(d.station("B2", "started", job=job)) == "not_your_job"
    d.station("B1", "down", 5)
    if way_out == "freed":
        d.station("B1", "paused", job=job, free=True)
    else:
        d.station("B2", "started", job=job)
    assert d.station("B2", "next_job")["job"] == job
    assert d.station("B1", "finished", 6, job=job, good=4)["remaining"] == 6
    assert d.station("B2", "finished", 12, job=job)["done"]
    assert [d.state.stations[name].good for name in ("B1", "B2")] == [4, 6]


def test_a_piece_in_a_broken_machine_can_go_to_another_with_its_progress(local):
    d = local(rule="quota")
    d.do_step("Ana", job := d.take("Ana"), 10)
    assert d.begin("Ana", job) == "B1"
    d.station("B1", "down", 15)
    assert d.worker("Ana", "next_station", job=job)["station"] == "B2"
    assert d.state.jobs[job].progress == 0.25
