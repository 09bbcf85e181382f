"""Some pieces of a lot are reworked or quarantined, and the rest go on."""

import pytest

from tests.support.local import code
from tests.support.plants import stamp
from tests.support.queued_shop import counts, offered, run_and_report
from tests.support.real_shop import PAINT_SHOP, waits

LINE = {"routings": "product,step,station,minutes | P,10,A,1 | P,20,B1,1 | P,30,B2,1"}


@pytest.fixture
def shop(fifo_shop):
    """The 10 pieces of O1 are through step 10, and run at step 20."""
    daemon = fifo_shop(**LINE)
    run_and_report(daemon, "A", 10)
    daemon.station("B1", "started", job=daemon.station("B1", "next_job")["job"])
    return daemon


def test_rework_goes_back_as_a_lot_of_its_own(shop):
    reply = shop.station("B1", "rework", 15, job="O1/20.1", step=10, quantity=3)
    assert (reply["rework_job"], reply["remaining"]) == ("O1/10.1+1", 7)
    assert shop.station("B1", "finished", 20, job="O1/20.1")["done"]
    assert (offered(shop, "B2"), offered(shop, "A")) == (("O1/30.1", 7), ("O1/10.1+1", 3))
    for station in ("B2", "A", "B1", "B2"):
        run_and_report(shop, station, 5)
    assert counts(shop, "finished", "scrapped", "reworked", "running") == (10, 0, 3, 0)


def test_finished_pieces_can_be_reworked_from_a_later_step(shop):
    run_and_report(shop, "B1", 10)
    run_and_report(shop, "B2", 10)
    assert code(shop.boss("rework", job="O1/20.1", step=20, quantity=2)) == "too_late"
    assert shop.boss("rework", job="O1/30.1", step=20, quantity=2)["ok"]
    assert counts(shop, "finished", "status") == (8, "open")
    assert (offered(shop, "A"), offered(shop, "B1")) == (None, ("O1/20.1+1", 2))
    assert code(shop.boss("correct", job="O1/10.1+1", scrapped=1, reason="x")) == "wrong_step"


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ({"step": 30}, "wrong_step"),
        ({"step": 1}, "wrong_step"),
        ({"step": 10, "quantity": 11}, "too_many"),
        ({"step": 10, "quantiy": 2}, "invalid"),
    ],
)
def test_rework_that_cannot_be_is_refused(shop, fields, refusal):
    assert code(shop.boss("rework", job="O1/20.1", **fields)) == refusal


@pytest.mark.parametrize("reported_first", [0, 7, 10])
def test_quarantine_before_between_or_after_the_counts(shop, fifo_shop, reported_first):
    if reported_first:
        shop.station("B1", "finished", 20, job="O1/20.1", good=reported_first)
    shop.station("B1", "quarantine", 20, job="O1/20.1", quantity=3, reason="burrs")
    shop.station("B1", "finished", job="O1/20.1")
    assert run_and_report(shop, "B2", 7)[1]["done"]

    daemon = fifo_shop(**LINE)
    assert counts(daemon, "finished", "quarantined", "status") == (7, 3, "open")
    assert daemon.order()["quarantine"][0]["reason"] == "burrs"
    assert (daemon.alerts, offered(daemon, "A")) == ({"quarantine"}, None)
    assert daemon.boss("disposition", job="O1/20.1", outcome="good")["new_jobs"] == ["O1/30.1+1"]
    run_and_report(daemon, "B2", 3)
    assert (counts(daemon), daemon.alerts) == ((10, 0, 0), set())
    assert daemon.state.stations["B1"].good == 10


def test_good_pieces_rejoin_a_lot_that_has_not_gone_on(shop):
    shop.station("B1", "quarantine", job="O1/20.1", quantity=3)
    shop.station("B1", "finished", 20, job="O1/20.1")
    assert shop.boss("disposition", job="O1/20.1", outcome="good")["new_jobs"] == []
    assert offered(shop, "B2") == ("O1/30.1", 10)


def test_pieces_that_were_taken_out_before_a_step_still_need_it(shop):
    run_and_report(shop, "B1", 10)
    shop.boss("quarantine", job="O1/30.1", quantity=4)
    run_and_report(shop, "B2", 6)
    shop.boss("disposition", job="O1/30.1", outcome="good")
    assert (counts(shop, "finished"), offered(shop, "B2")) == ((6,), ("O1/30.1+1", 4))


def test_a_disposition_in_parts(shop):
    run_and_report(shop, "B1", 10)
    run_and_report(shop, "B2", 10)
    shop.boss("quarantine", job="O1/30.1", quantity=6)
    assert code(shop.boss("disposition", job="O1/30.1", outcome="good", quantity=7)) == "too_many"
    assert code(shop.boss("disposition", job="O1/20.1", outcome="good")) == "unknown_job"
    shop.boss("disposition", job="O1/30.1", outcome="scrap", quantity=1)
    shop.boss("disposition", job="O1/30.1", outcome="rework", quantity=2)
    assert shop.boss("disposition", job="O1/30.1", outcome="good")["quantity"] == 3
    assert counts(shop, "finished", "scrapped", "reworked", "running") == (7, 1, 2, 2)
    assert (offered(shop, "B2"), offered(shop, "A")) == (("O1/30.1+1", 2), ("O1/10.1+2", 1))


def test_a_correction_cannot_scrap_what_is_in_quarantine(shop):
    shop.boss("quarantine", job="O1/20.1", quantity=8)
    assert shop.boss("correct", job="O1/10.1", scrapped=5, reason="typo")["scrapped"] == 2
    assert counts(shop, "scrapped", "quarantined", "running") == (2, 8, 8)


def test_released_pieces_go_on_drying(fifo_shop):
    daemon = fifo_shop(**PAINT_SHOP)
    run_and_report(daemon, "Booth", 10)
    daemon.boss("quarantine", job="O1/10.1", quantity=2)
    daemon.station("Bench", "started", 20, job="O1/20.1")
    daemon.boss("disposition", job="O1/10.1", outcome="good")
    assert waits(daemon) == [("O1/10.1+1", "drying", 2, stamp(130))]


def test_a_plan_has_the_rework_and_leaves_out_the_quarantine(replanning_shop):
    daemon = replanning_shop(**LINE, travel="from,to,minutes | B1,A,5")
    run_and_report(daemon, "A", 10)
    run_and_report(daemon, "B1", 10)
    daemon.boss("rework", job="O1/20.1", step=20, quantity=2)
    daemon.boss("quarantine", job="O1/20.1", quantity=3)
    planned = {row[0]: row[2] for row in daemon.boss("schedule")["operations"]}
    assert planned == {"O1/30.1": 5, "O1/20.1+1": 2, "O1/30.1+1": 2}
    assert daemon.alerts == {"quarantine"}


@pytest.mark.parametrize(
    ("fields", "scrapped", "reworked", "quarantined"),
    [
        ({"job": "O1/20.1", "disposition": "Scrap"}, 3, 0, 0),
        ({"job": "O1/20.1", "action": "REWORK", "step": "0010"}, 0, 3, 0),
        ({"order": "O1", "decision": "scrap", "quantity": 2}, 2, 0, 1),
        ({"order": "O1", "good": 1, "scrap": 1, "rework": 1, "step": 10}, 1, 1, 0),
    ],
)
def test_the_forms_of_a_disposition(shop, fields, scrapped, reworked, quarantined):
    shop.station("B1", "quarantine", job="O1/20.1", quantity=2)
    shop.station("B1", "quarantine", job="O1/20.1", quantity=1)
    assert shop.boss("disposition", **fields)["quarantined"] == quarantined
    assert counts(shop, "scrapped", "reworked") == (scrapped, reworked)


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ({"outcome": "good"}, "invalid"),
        ({"order": "O1"}, "invalid"),
        ({"order": "O1", "outcome": "good", "result": "scrap"}, "invalid"),
        ({"order": "O1", "outcome": "good", "scrap": 1}, "invalid"),
        ({"order": "O1", "good": 2, "scrap": 2}, "too_many"),
        ({"order": "O1", "good": 1, "rework": 1, "step": 30}, "wrong_step"),
    ],
)
def test_a_disposition_that_is_unclear_is_refused(shop, fields, refusal):
    shop.station("B1", "quarantine", job="O1/20.1", quantity=3)
    assert code(shop.boss("disposition", **fields)) == refusal


@pytest.mark.parametrize("reported_first", [0, 4])
def test_good_pieces_are_reported_with_a_sublot_that_still_runs(shop, reported_first):
    if reported_first:
        shop.station("B1", "finished", 14, job="O1/20.1", good=reported_first)
    shop.station("B1", "quarantine", 15, job="O1/20.1", quantity=3)
    assert shop.boss("disposition", job="O1/20.1", outcome="good")["new_jobs"] == []
    assert shop.station("B1", "finished", 20, job="O1/20.1", good=10 - reported_first)["done"]
    assert (offered(shop, "B2"), shop.state.stations["B1"].good) == (("O1/30.1", 10), 10)
    assert counts(shop, "finished", "running") == (0, 10)
