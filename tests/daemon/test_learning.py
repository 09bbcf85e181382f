import random

import pytest

from twin.state.learning import learned_plant

MANY = {
    "orders": "order,product,quantity | O1,Q,1000",
    "skills": "worker,product,percent | Ana,Q,100 | Ben,Q,100",
}


def expected(d, worker):
    return learned_plant(d.controller.tables, d.state).duration(("Q", 1), "B1", worker=worker)


def test_estimates_converge_survive_a_restart_and_grant_nothing(local):
    d, r = local(rule="quota", **MANY), random.Random(1)
    for _ in range(38):
        for name, true in ("Ana", 7.0), ("Ben", 4.5):
            d.do_step(name, d.take(name), true * r.gauss(1, 0.1))
    d = local(rule="quota", **MANY)
    assert [expected(d, name) for name in ("Ana", "Ben")] == pytest.approx([7, 4.5], rel=0.05)
    assert {row["worker"] for row in d.boss("learned")["skills"]} == {"Ana", "Ben"}
    assert d.take("Cy") is None and d.state.earned == 76 * 5


def test_one_sample_is_shrunk_toward_the_table(local):
    d = local(rule="quota", **MANY)
    d.do_step("Ana", d.take("Ana"), 7)
    assert 5 < expected(d, "Ana") < 6


def test_breaks_pauses_gaps_and_outliers_teach_nothing(local):
    d = local(rule="quota", breaks="shift,start,end | T1,06:02,06:03", **MANY)
    d.do_step("Ana", d.take("Ana"), 9)
    d.begin("Ana", job := d.take("Ana"))
    d.worker("Ana", "paused", 11, job=job), d.worker("Ana", "resumed", 12, job=job)
    d.worker("Ana", "finished", 19, job=job, station="B1")
    d.worker("Ana", "finished", 27, job=d.take("Ana"), station="B1")
    d.do_step("Ana", d.take("Ana"), 60)
    assert (d.state.finished, expected(d, "Ana")) == (4, 5)


def test_learning_can_be_switched_off_and_a_new_table_value_wins(local):
    d = local(rule="quota", **MANY)
    d.do_step("Ana", d.take("Ana"), 7)
    assert expected(local("[learning]\nenabled = false", **MANY), "Ana") == 5
    assert expected(local(routings="product,step,station,minutes | Q,1,B1,8", **MANY), "Ben") == 8


@pytest.mark.parametrize("true", [50, 0.5])
def test_a_table_that_is_far_off_is_told_and_learned_past(local, true):
    d = local(rule="quota", **MANY)
    for _ in range(2):
        d.do_step("Ana", d.take("Ana"), true)
    assert expected(d, "Ana") == 5 and "table_time_off" not in d.alerts
    for _ in range(3):
        d.do_step("Ana", d.take("Ana"), true)
    assert expected(d, "Ana") == pytest.approx(true)
    assert d.state.alerts["table_time_off:Q 1 B1"].count == 1


def test_scans_that_are_made_together_after_the_work_teach_nothing(local):
    d = local(rule="quota", **MANY)
    for _ in range(6):
        d.do_step("Ana", d.take("Ana"), 2 / 60)
    assert expected(d, "Ana") == 5 and "table_time_off" not in d.alerts
