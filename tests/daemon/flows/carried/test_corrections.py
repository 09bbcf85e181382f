"""A correction brings a carried piece back where it stood."""

import pytest

from tests.support.local import code

ONE_PIECE = "order,product,quantity | O1,P,1"


@pytest.fixture
def daemon(local):
    return local(rule="quota", orders=ONE_PIECE)


@pytest.mark.parametrize("replacement_is_given", [False, True])
def test_a_piece_that_was_no_scrap_goes_on_where_it_stood(daemon, replacement_is_given):
    daemon.do_step("Ana", job := daemon.take("Ana"), 10)
    daemon.worker("Ana", "scrapped", job=job)
    if replacement_is_given:
        assert daemon.take("Ben") == "O1.2"
    daemon.boss("correct", order="O1", scrapped=0, reason="wrong key")
    reply = daemon.worker("Ana", "next_job")
    assert (reply["job"], reply["step"], daemon.take("Ben")) == (job, 2, None)
    assert daemon.do_step("Ana", job, 20)["done"]
    assert (daemon.order()["scrapped"], daemon.state.stations["A"].scrap) == (0, 0)


def test_a_piece_is_not_made_twice_if_its_replacement_is_begun(daemon):
    daemon.worker("Ana", "scrapped", job=daemon.take("Ana"))
    daemon.begin("Ana", daemon.take("Ana"))
    daemon.boss("correct", order="O1", scrapped=0, reason="wrong key")
    assert (daemon.order()["running"], daemon.order()["written_off"]) == (1, 1)
    assert "surplus" in daemon.alerts


def test_a_piece_that_was_wrongly_finished_is_put_back_at_its_step(daemon):
    job = daemon.take("Ana")
    daemon.do_step("Ana", job, 10)
    daemon.do_step("Ana", job, 1)
    assert code(daemon.boss("correct", job="O1.7", step=2, reason="x")) == "unknown_job"
    assert daemon.boss("correct", job=job, step=2, reason="scanned too soon")["ok"]
    assert (daemon.state.finished, daemon.state.earned, daemon.take("Ana")) == (0, 0, job)
    assert daemon.do_step("Ana", job, 20)["done"]
    assert daemon.state.finished == 1
