"""Lots that dry or are away show as such, and can be reported ready early or late."""

import pytest

from tests.support.local import code
from tests.support.plants import stamp
from tests.support.queued_shop import counts, offered, run_and_report
from tests.support.real_shop import PAINT_SHOP, PLATING_SHOP, is_at, run, station_status, waits


@pytest.fixture
def painted(fifo_shop):
    """O1 is painted at minute 10, and so dries until 130."""
    daemon = fifo_shop(**PAINT_SHOP)
    run_and_report(daemon, "Booth", 10)
    return daemon


@pytest.fixture
def sent(fifo_shop):
    """O1 goes to the plater at minute 10, and so is expected at 610."""
    daemon = fifo_shop(**PLATING_SHOP)
    run_and_report(daemon, "Saw", 10)
    assert offered(daemon, "Plater") == ("O1/20.1", 10)
    assert daemon.station("Plater", "started", job="O1/20.1")["ok"]
    return daemon


def test_a_job_has_the_number_name_and_instructions_of_its_step(fifo_shop):
    daemon = fifo_shop(**PAINT_SHOP)
    job = daemon.station("Booth", "next_job")
    assert (job["step"], job["operation"], job["instructions"]) == (10, "Paint", "Two coats")
    onward = daemon.station("Booth", "next_station", job="O1/10.1")
    assert (onward["step"], onward["operation"]) == (20, "Glue")
    assert "instructions" not in onward
    assert code(daemon.station("Booth", "started", job="O1/1.1")) == "unknown_job"


def test_a_lot_that_dries_is_shown_and_given_to_nobody(painted):
    assert waits(painted) == [("O1/10.1", "drying", 10, stamp(130))]
    assert station_status(painted, "Booth")["waits"][0]["job"] == "O1/10.1"
    assert station_status(painted, "Bench")["queue"] == []
    onward = painted.station("Booth", "next_station", job="O1/10.1")
    assert (onward["station"], onward["state"], onward["until"]) == ("Bench", "drying", stamp(130))
    assert is_at(painted.station("Bench", "next_job")["retry_at"], 130)
    assert painted.station("Bench", "next_job", 130)["job"] == "O1/20.1"
    assert waits(painted) == []


def test_an_order_is_done_only_after_its_last_wait(painted):
    painted.now = 130
    run(painted, "Bench", "O1/20.1", 10)
    assert (counts(painted, "status"), waits(painted)) == (
        ("open",),
        [("O1/20.1", "drying", 10, stamp(170))],
    )
    assert painted.boss("ready", job="O1/20.1", minutes=60)["until"] == stamp(200)
    assert painted.boss("status", 199)["orders"]["O1"]["status"] == "open"
    assert painted.boss("status", 200)["orders"]["O1"]["status"] == "done"


@pytest.mark.parametrize("job", ["O1/10.1", "O1/20.1"])
def test_a_lot_may_be_dry_early_by_its_own_name_or_the_next(painted, job):
    assert painted.station("Bench", "ready", 50, job=job)["until"] == stamp(50)
    assert offered(painted, "Bench") == ("O1/20.1", 10)
    assert painted.station("Bench", "started", job="O1/20.1")["ok"]
    assert not painted.alerts
    assert code(painted.boss("ready", job="O1/10.1")) == "not_waiting"


def test_a_lot_that_is_still_wet_is_taken_back(painted):
    assert painted.station("Bench", "next_job", 130)["job"] == "O1/20.1"
    assert painted.station("Bench", "ready", job="O1/20.1", until=stamp(200))["ok"]
    assert is_at(painted.station("Bench", "next_job")["retry_at"], 200)
    assert code(painted.boss("ready", job="O1/10.1", until=stamp(300), minutes=5)) == "invalid"


@pytest.mark.parametrize("report", ["started", "finished"])
def test_work_on_a_wet_lot_is_accepted_with_an_alert(painted, report):
    assert painted.station("Bench", report, 60, job="O1/20.1")["ok"]
    assert painted.alerts >= {"wait_cut_short"}
    assert "O1/10.1" not in [wait[0] for wait in waits(painted)]


def test_a_subcontractor_has_any_number_of_lots_and_no_oee(sent):
    run_and_report(sent, "Saw", 4)
    assert sent.station("Plater", "started", job="O2/20.1")["ok"]
    plater = station_status(sent, "Plater")
    assert (plater["state"], plater["jobs"]) == ("busy", ["O1/20.1", "O2/20.1"])
    assert waits(sent) == [("O1/20.1", "away", 10, stamp(610))]
    assert sent.station("Plater", "finished", 500, job="O2/20.1", scrap=1)["done"]
    plater = station_status(sent, "Plater")
    assert plater["jobs"] == ["O1/20.1"]
    assert plater["oee"] == {
        "availability": None,
        "effectiveness": None,
        "quality": 0.75,
        "oee": None,
    }
    assert not sent.alerts


def test_a_lot_comes_back_in_parts(sent):
    assert sent.station("Plater", "finished", 300, job="O1/20.1", good=6)["remaining"] == 4
    assert waits(sent) == [("O1/20.1", "away", 4, stamp(610))]
    assert sent.station("Bench", "finished", 900, job="O1/30.1")["remaining"] == 4
    assert sent.station("Plater", "finished", job="O1/20.1")["done"]
    assert offered(sent, "Bench") == ("O1/30.1", 4)


def test_a_lot_comes_back_that_nobody_reported_sent(fifo_shop):
    daemon = fifo_shop(**PLATING_SHOP)
    run(daemon, "Saw", "O1/10.1", 10)
    assert daemon.station("Plater", "finished", 700, job="O1/20.1")["done"]
    assert offered(daemon, "Bench") == ("O1/30.1", 10)
    assert [row["step"] for row in daemon.boss("learned")["routings"]] == [10]


def test_the_next_step_shows_that_a_lot_is_back(sent):
    assert sent.station("Bench", "started", 100, job="O1/30.1")["ok"]
    assert (waits(sent), counts(sent, "guessed")) == ([], (10,))


def test_an_overdue_return_is_told_once_and_cleared(sent, fifo_shop):
    assert sent.boss("status", 610)["alerts"] == []
    (alert,) = sent.boss("status", 611)["alerts"]
    assert (alert["code"], alert["subject"]) == ("overdue", "O1/20.1")
    assert sent.order()["waits"][0]["overdue"]
    sent.boss("acknowledge", alert=alert["id"])
    daemon = fifo_shop(**PLATING_SHOP)
    assert daemon.boss("status", 620)["alerts"] == []
    daemon.boss("ready", job="O1/20.1", until=stamp(700))
    assert [alert["code"] for alert in daemon.boss("status", 701)["alerts"]] == ["overdue"]
    daemon.boss("ready", job="O1/20.1")
    assert not daemon.alerts
    assert offered(daemon, "Bench") == ("O1/30.1", 10)


def test_a_cancelled_lot_is_written_off_when_it_is_back(sent):
    sent.boss("cancel_order", order="O1")
    assert len(waits(sent)) == 1
    assert code(sent.station("Plater", "paused", job="O1/20.1")) == "not_your_job"
    sent.station("Plater", "finished", 600, job="O1/20.1")
    assert counts(sent, "running", "written_off") == (0, 10)


def test_a_correction_reaches_a_lot_that_is_away(sent):
    assert sent.boss("correct", job="O1/10.1", scrapped=3, reason="miscounted")["ok"]
    assert waits(sent) == [("O1/20.1", "away", 7, stamp(610))]
    assert sent.boss("correct", job="O1/10.1", scrapped=10, reason="all bad")["ok"]
    assert station_status(sent, "Plater")["jobs"] == []


def test_a_supervisor_reports_only_a_subcontractors_job_finished(sent):
    assert code(sent.boss("finished", 500, job="O2/10.1")) == "forbidden"
    assert sent.boss("finished", job="O1/20.1", good=9, scrap=1)["done"]
    assert offered(sent, "Bench") == ("O1/30.1", 9)


@pytest.mark.parametrize("is_dry_early", [False, True])
def test_the_reported_part_of_a_sublot_dries(fifo_shop, is_dry_early):
    daemon = fifo_shop(**PAINT_SHOP)
    run(daemon, "Booth", daemon.station("Booth", "next_job")["job"], 6, good=6)
    assert waits(daemon) == [("O1/10.1", "drying", 6, stamp(126))]
    if is_dry_early:
        assert daemon.boss("ready", 7, job="O1/10.1")["ok"]
    daemon.station("Bench", "started", 8, job="O1/20.1")
    assert ("wait_cut_short" in daemon.alerts) != is_dry_early
