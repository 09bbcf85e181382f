"""A carried piece passes each step once, and a correction brings it back where it stood."""

import pytest

from tests.support.local import code

TWICE_AT_A = "product,step,station,minutes | P,1,A,10 | P,2,A,10 | P,3,B1,10"
ONE_PIECE = "order,product,quantity | O1,P,1"


@pytest.fixture
def d(local):
    return local(rule="quota", orders=ONE_PIECE)


@pytest.mark.parametrize("asks_between", [False, True])
@pytest.mark.parametrize("seconds", [1, 40])
def test_a_second_scan_does_not_finish_the_next_step(local, seconds, asks_between):
    d = local(rule="quota", routings=TWICE_AT_A)
    job = d.take("Ana")
    d.do_step("Ana", job, 10)
    if asks_between:
        d.worker("Ana", "next_station", job=job)
    assert d.worker("Ana", "finished", 10 + seconds / 60, job=job, station="A")["late"]
    assert d.state.jobs[job].step == 2
    assert "late" not in d.worker("Ana", "finished", 20, job=job, station="A")
    assert d.state.jobs[job].step == 3


def test_no_good_piece_is_no_finished_step(d):
    d.begin("Ana", job := d.take("Ana"))
    assert d.worker("Ana", "finished", 5, job=job, station="A", good=0)["done"] is False
    assert (d.state.jobs[job].step, d.state.stations["A"].good) == (1, 0)


def guessed_first_step(d):
    d.begin("Ana", job := d.take("Ana"))
    d.worker("Ana", "started", 12, job=job, station="B1")
    assert (d.order()["guessed"], d.state.stations["A"].good, d.state.times) == (1, 0, {})
    return job


@pytest.mark.parametrize("piece_is_done", [False, True])
def test_a_guessed_step_counts_once_it_is_reported(d, piece_is_done):
    job = guessed_first_step(d)
    if piece_is_done:
        d.worker("Ana", "finished", 32, job=job, station="B1")
    for _ in range(2):
        assert d.worker("Ana", "finished", 10, job=job, station="A")["late"]
    assert (d.order()["guessed"], d.state.stations["A"].good) == (0, 1)
    assert d.order()["finished"] == piece_is_done


def test_a_guess_gives_way_to_scrap(d):
    job = guessed_first_step(d)
    d.worker("Ana", "finished", 13, job=job, station="A", scrap=1)
    assert (d.order()["scrapped"], d.state.stations["A"].scrap, d.state.jobs) == (1, 1, {})


def test_a_guess_gives_way_to_work_at_the_guessed_step(d):
    job = guessed_first_step(d)
    d.worker("Ana", "started", 13, job=job, station="A")
    assert (d.state.jobs[job].step, d.state.stations["B1"].working) == (1, [])
    assert d.order()["guessed"] == 0


@pytest.mark.parametrize("replacement_is_given", [False, True])
def test_a_piece_that_was_no_scrap_goes_on_where_it_stood(d, replacement_is_given):
    d.do_step("Ana", job := d.take("Ana"), 10)
    d.worker("Ana", "scrapped", job=job)
    if replacement_is_given:
        assert d.take("Ben") == "O1.2"
    d.boss("correct", order="O1", scrapped=0, reason="wrong key")
    reply = d.worker("Ana", "next_job")
    assert (reply["job"], reply["step"], d.take("Ben")) == (job, 2, None)
    assert d.do_step("Ana", job, 20)["done"]
    assert (d.order()["scrapped"], d.state.stations["A"].scrap) == (0, 0)


def test_a_piece_is_not_made_twice_if_its_replacement_is_begun(d):
    d.worker("Ana", "scrapped", job=d.take("Ana"))
    d.begin("Ana", d.take("Ana"))
    d.boss("correct", order="O1", scrapped=0, reason="wrong key")
    assert (d.order()["running"], d.order()["written_off"]) == (1, 1) and "surplus" in d.alerts


def test_a_piece_that_was_wrongly_finished_is_put_back_at_its_step(d):
    job = d.take("Ana")
    d.do_step("Ana", job, 10)
    d.do_step("Ana", job, 1)
    assert code(d.boss("correct", job="O1.7", step=2, reason="x")) == "unknown_job"
    assert d.boss("correct", job=job, step=2, reason="scanned too soon")["ok"]
    assert (d.state.finished, d.state.earned, d.take("Ana")) == (0, 0, job)
    assert d.do_step("Ana", job, 20)["done"] and d.state.finished == 1
