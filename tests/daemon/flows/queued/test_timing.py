"""Which times of sublots are learned from."""

import pytest

from tests.support.queued_shop import ONE_STEP, learned, run_and_report


@pytest.mark.parametrize(("kind", "part"), [("scrapped", {}), ("finished", {"good": 10})])
def test_a_report_in_mid_run_does_not_bend_the_learned_time(running_shop, kind, part):
    daemon = running_shop(ONE_STEP)
    daemon.station("A", kind, 50, job="O1/1.1", **part)
    daemon.station("A", "finished", 100, job="O1/1.1")
    assert learned(daemon) == {("P", 1): (1.0, 1)}
    assert daemon.state.stations["A"].worked == 100


def test_setups_are_reported_and_not_learned_as_work(replanning_shop):
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,A,1"
    daemon = replanning_shop(
        routings=routings,
        orders="order,product,quantity,priority | O1,P,9,1 | O2,Q,9,0",
        setups="minutes | 20",
    )
    run_and_report(daemon, "A", 9)
    assert daemon.station("A", "next_job")["setup_minutes"] == 20
    assert daemon.boss("status")["stations"]["A"]["state"] == "setup"
    daemon.station("A", "setup_finished", 30)
    run_and_report(daemon, "A", 18)
    learned = {row["product"]: row["minutes"] for row in daemon.boss("learned")["routings"]}
    assert learned["P"] == 1 < learned["Q"] < 1.2
    assert daemon.state.stations["A"].set_up == 21
