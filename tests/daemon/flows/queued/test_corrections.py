"""A correction restores the lot."""

import pytest

from floortwin.api.reporting import report_of
from tests.support.local import code
from tests.support.queued_shop import ONE_STEP, counts, offered
from twin.protocol.notices import CorrectedNotice


@pytest.mark.parametrize("make_up", ["waits", "next_job", "started"])
def test_corrected_scrap_goes_back_to_the_lot_and_shrinks_the_make_up(
    running_shop, make_up, tmp_path
):
    daemon = running_shop()
    daemon.station("A", "finished", 100, job="O1/1.1", scrap=50, reason="burr")
    if make_up != "waits":
        daemon.station("A", make_up, job="O1/1.1+1")
    assert daemon.boss("correct", order="O1", scrapped=5, reason="typed 50 for 5")["scrapped"] == 5
    assert (offered(daemon, "A"), offered(daemon, "B1")) == (("O1/1.1+1", 5), ("O1/2.1", 95))
    assert daemon.station("B1", "finished", 195, job="O1/2.1", good=95)["done"]
    assert counts(daemon, "finished", "scrapped", "running", "written_off") == (95, 5, 5, 0)
    assert (daemon.state.stations["A"].good, daemon.state.stations["A"].scrap) == (95, 5)
    report = report_of(str(tmp_path / "journal.db"), None, None, None)
    assert report.scrapped == 5
    assert [row.pieces for row in report.scrap] == [5]


def test_a_correction_reaches_a_lot_that_has_left_the_floor(running_shop):
    daemon = running_shop()
    daemon.station("A", "finished", 100, job="O1/1.1", scrap=50)
    daemon.station("B1", "finished", 195, job="O1/2.1")
    daemon.boss("correct", order="O1", scrapped=5, reason="typed 50 for 5")
    assert counts(daemon) == (50, 5, 45)
    assert offered(daemon, "B1") == ("O1/2.1", 45)


def test_a_correction_finds_the_large_entry_behind_a_later_small_one(running_shop):
    daemon = running_shop()
    daemon.station("A", "finished", 100, job="O1/1.1", scrap=50)
    daemon.station("B1", "scrapped", 110, job="O1/2.1", quantity=2)
    daemon.boss("correct", order="O1", scrapped=7, reason="typed 50 for 5")
    assert [daemon.state.stations[name].scrap for name in ("A", "B1")] == [5, 2]


def test_scrap_that_wrongly_ended_a_sublot_comes_back_unmade(running_shop):
    daemon = running_shop(ONE_STEP)
    assert daemon.station("A", "scrapped", 10, job="O1/1.1", quantity=100)["done"]
    daemon.boss("correct", order="O1", scrapped=10, reason="typed 100 for 10")
    assert counts(daemon) == (0, 10, 90)


@pytest.mark.parametrize(
    ("right", "then"),
    [
        ({"scrapped": 50}, (50, 50, 0)),
        ({"scrapped": 0}, (100, 0, 0)),
        ({"finished": 10}, (10, 5, 85)),
        ({"finished": 90, "scrapped": 10}, (90, 10, 0)),
        ({"finished": 98, "scrapped": 2}, (98, 2, 0)),
    ],
)
def test_corrections_at_the_last_step(running_shop, right, then):
    daemon = running_shop(ONE_STEP)
    daemon.station("A", "finished", 100, job="O1/1.1", scrap=5)
    assert daemon.boss("correct", order="O1", reason="miscounted", **right)["ok"]
    assert counts(daemon) == then
    assert daemon.state.finished == daemon.state.earned == then[0]


def test_a_sublots_own_count_can_be_corrected(running_shop):
    daemon = running_shop()
    daemon.station("A", "finished", 10, job="O1/1.1", good=100)
    assert code(daemon.boss("correct", job="O1/1.1", finished=101, reason="x")) == "too_many"
    assert daemon.boss("correct", job="O1/1.1", finished=10, reason="typed 100")["finished"] == 10
    assert (offered(daemon, "A"), offered(daemon, "B1")) == (("O1/1.1", 90), None)


def test_pieces_that_were_made_before_their_withdrawal_are_still_counted(running_shop):
    daemon = running_shop(ONE_STEP)
    daemon.station("A", "finished", 100, job="O1/1.1", scrap=50)
    daemon.station("A", "started", job="O1/1.1+1")
    daemon.boss("correct", 120, order="O1", scrapped=5, reason="typed 50 for 5")
    assert daemon.notices[-1].notice == CorrectedNotice("O1/1.1+1", quantity=5)
    assert daemon.station("A", "finished", job="O1/1.1+1", good=20)["done"]
    assert counts(daemon) == (115, 5, 0)
    assert "surplus" in daemon.alerts


YIELD = "product,step,station,minutes,yield_percent | P,10,A,1,80 | P,20,B1,1,"
"""Of the 13 pieces that are started for 10, 3 are expected to be scrapped."""


def test_pieces_that_were_started_for_a_yield_are_no_surplus(fifo_shop):
    daemon = fifo_shop(routings=YIELD)
    daemon.station("A", "finished", 13, job="O1/10.1", scrap=2)
    assert daemon.boss("correct", order="O1", scrapped=1, reason="one was good")["ok"]
    assert counts(daemon, "running", "written_off") == (12, 0)
    daemon.station("B1", "finished", 30, job="O1/20.1", scrap=2)
    assert daemon.boss("correct", order="O1", finished=12, scrapped=1, reason="good")["ok"]
    assert code(daemon.boss("correct", order="O1", finished=14, reason="typo")) == "too_many"


def test_a_make_up_lot_with_a_yield_is_withdrawn_whole(fifo_shop):
    daemon = fifo_shop(routings=YIELD)
    daemon.station("A", "finished", 13, job="O1/10.1", scrap=11)
    assert offered(daemon, "A") == ("O1/10.1+1", 10)
    daemon.boss("correct", job="O1/10.1", scrapped=1, reason="1, not 11")
    assert (counts(daemon, "running"), offered(daemon, "A")) == ((12,), None)


def test_a_cancelled_lot_with_a_yield_goes_on_where_it_stood(fifo_shop):
    daemon = fifo_shop(routings=YIELD)
    daemon.station("A", "finished", 13, job="O1/10.1")
    daemon.boss("cancel_order", order="O1")
    daemon.boss("resume_order", order="O1")
    assert offered(daemon, "B1") == ("O1/20.1", 13)
