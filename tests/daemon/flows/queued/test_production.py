"""Setups, starts and pauses of sublots, also of those that a station was not given."""

import pytest

from tests.support.local import code
from tests.support.queued_shop import B1_OR_B2, ONE_STEP, counts, offered


def test_starting_other_work_finishes_nothing_and_the_true_count_is_taken(running_shop):
    daemon = running_shop(ONE_STEP)
    daemon.station("A", "finished", 3, job="O1/1.1", good=3)
    daemon.station("A", "started", 4, job="O2/1.1")
    assert counts(daemon) == (3, 0, 97)
    assert "interrupted" in daemon.alerts
    assert daemon.station("A", "finished", 110, job="O1/1.1", good=94, scrap=3)["done"]
    assert counts(daemon) == (97, 3, 0)
    assert "interrupted" not in daemon.alerts
    assert daemon.state.stations["A"].working == ["O2/1.1"]


def test_interrupted_pieces_are_offered_again(running_shop):
    daemon = running_shop(ONE_STEP)
    daemon.station("A", "finished", 3, job="O1/1.1", good=3)
    daemon.station("A", "started", 4, job="O2/1.1")
    daemon.station("A", "finished", 5, job="O2/1.1")
    assert offered(daemon, "A") == ("O1/1.1", 97)


def test_a_start_that_a_later_one_overtook_interrupts_nothing(running_shop):
    daemon = running_shop(ONE_STEP)
    daemon.station("A", "started", 10, job="O2/1.1")
    assert daemon.station("A", "started", 5, job="O1/1.1")["late"]
    assert daemon.state.stations["A"].working == ["O2/1.1"]


def test_a_step_that_has_just_begun_is_not_guessed_finished(running_shop):
    daemon = running_shop()
    assert daemon.station("B1", "started", 2, job="O1/2.1")["ok"]
    assert offered(daemon, "A") == ("O1/1.1", 100)
    assert counts(daemon, "guessed") == (0,)


def test_the_floor_wins_but_pieces_cannot_skip_a_step(replanning_shop):
    daemon = replanning_shop()
    assert code(daemon.station("B2", "started", job="O1/2.1")) == "not_ready"
    assert code(daemon.station("B2", "started", job="O1/1.1")) == "wrong_station"
    daemon.station("A", "started", job=daemon.station("A", "next_job")["job"])
    assert daemon.station("B2", "started", 5, job="O1/2.1")["ok"]
    assert {"missing_report", "other_job"} <= daemon.alerts
    assert (daemon.state.stations["A"].good, daemon.boss("status")["orders"]["O1"]["guessed"]) == (
        0,
        5,
    )


@pytest.mark.parametrize("way_out", ["resumed", "resume_order", "started"])
def test_a_freed_sublot_stays_aside_until_it_is_resumed(fifo_shop, way_out):
    daemon = fifo_shop(routings=B1_OR_B2)
    daemon.station("B1", "started", job=(job := daemon.station("B1", "next_job")["job"]))
    daemon.station("B1", "paused", 5, job=job, free=True, reason="no material")
    assert [daemon.station(name, "next_job", 900)["job"] for name in ("B1", "B2")] == [None, None]
    assert "no material" in daemon.state.alerts[f"set_aside:{job}"].message
    if way_out == "resume_order":
        daemon.boss(way_out, order="O1")
    else:
        daemon.station("B1", way_out, job=job)
    assert daemon.station("B1", "next_job")["job"] == job
    assert "set_aside" not in daemon.alerts


@pytest.mark.parametrize("way_out", ["freed", "started elsewhere"])
def test_a_sublot_in_a_broken_machine_can_go_to_another(fifo_shop, way_out):
    daemon = fifo_shop(routings=B1_OR_B2)
    daemon.station("B1", "started", job=(job := daemon.station("B1", "next_job")["job"]))
    assert code(daemon.station("B2", "started", job=job)) == "not_your_job"
    daemon.station("B1", "down", 5)
    if way_out == "freed":
        daemon.station("B1", "paused", job=job, free=True)
    else:
        daemon.station("B2", "started", job=job)
    assert daemon.station("B2", "next_job")["job"] == job
    assert daemon.station("B1", "finished", 6, job=job, good=4)["remaining"] == 6
    assert daemon.station("B2", "finished", 12, job=job)["done"]
    assert [daemon.state.stations[name].good for name in ("B1", "B2")] == [4, 6]
