"""What the daemon learns from the times of finished steps."""

import random

import pytest

from twin.state.learning import learned_plant

MANY = {
    "orders": "order,product,quantity | O1,Q,1000",
    "skills": "worker,product,percent | Ana,Q,100 | Ben,Q,100",
}


def expected(daemon, worker):
    return learned_plant(daemon.controller.tables, daemon.state).duration(
        ("Q", 1), "B1", worker=worker
    )


def test_estimates_converge_survive_a_restart_and_grant_nothing(local):
    daemon = local(rule="quota", **MANY)
    scatter = random.Random(1)
    for _ in range(38):
        for name, true in ("Ana", 7.0), ("Ben", 4.5):
            daemon.do_step(name, daemon.take(name), true * scatter.gauss(1, 0.1))
    daemon = local(rule="quota", **MANY)
    assert [expected(daemon, name) for name in ("Ana", "Ben")] == pytest.approx([7, 4.5], rel=0.05)
    assert {row["worker"] for row in daemon.boss("learned")["skills"]} == {"Ana", "Ben"}
    assert daemon.take("Cy") is None
    assert daemon.state.earned == 76 * 5


def test_one_sample_is_shrunk_toward_the_table(local):
    daemon = local(rule="quota", **MANY)
    daemon.do_step("Ana", daemon.take("Ana"), 7)
    assert 5 < expected(daemon, "Ana") < 6


def test_breaks_pauses_gaps_and_outliers_teach_nothing(local):
    daemon = local(rule="quota", breaks="shift,start,end | T1,06:02,06:03", **MANY)
    daemon.do_step("Ana", daemon.take("Ana"), 9)
    daemon.begin("Ana", job := daemon.take("Ana"))
    daemon.worker("Ana", "paused", 11, job=job)
    daemon.worker("Ana", "resumed", 12, job=job)
    daemon.worker("Ana", "finished", 19, job=job, station="B1")
    daemon.worker("Ana", "finished", 27, job=daemon.take("Ana"), station="B1")
    daemon.do_step("Ana", daemon.take("Ana"), 60)
    assert (daemon.state.finished, expected(daemon, "Ana")) == (4, 5)


def test_learning_can_be_switched_off_and_a_new_table_value_wins(local):
    daemon = local(rule="quota", **MANY)
    daemon.do_step("Ana", daemon.take("Ana"), 7)
    assert expected(local("[learning]\nenabled = false", **MANY), "Ana") == 5
    assert expected(local(routings="product,step,station,minutes | Q,1,B1,8", **MANY), "Ben") == 8


@pytest.mark.parametrize("true", [50, 0.5])
def test_a_table_that_is_far_off_is_told_and_learned_past(local, true):
    daemon = local(rule="quota", **MANY)
    for _ in range(2):
        daemon.do_step("Ana", daemon.take("Ana"), true)
    assert expected(daemon, "Ana") == 5
    assert "table_time_off" not in daemon.alerts
    for _ in range(3):
        daemon.do_step("Ana", daemon.take("Ana"), true)
    assert expected(daemon, "Ana") == pytest.approx(true)
    assert daemon.state.alerts["table_time_off:Q 1 B1"].count == 1


def test_scans_that_are_made_together_after_the_work_teach_nothing(local):
    daemon = local(rule="quota", **MANY)
    for _ in range(6):
        daemon.do_step("Ana", daemon.take("Ana"), 2 / 60)
    assert expected(daemon, "Ana") == 5
    assert "table_time_off" not in daemon.alerts
