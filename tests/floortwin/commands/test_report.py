"""What a report says of batches, quarantine, lateness and the stations of a real shop."""

import pytest

from floortwin.api.reporting import report_of
from tests.support.queued_shop import run_and_report
from tests.support.real_shop import PLATING_SHOP
from tests.support.servers import floortwin

ONE_STEP = "product,step,station,minutes | P,10,A,1"


@pytest.fixture
def report(tmp_path):
    return lambda batch=None: report_of(str(tmp_path / "journal.db"), None, None, None, batch)


def test_a_batch_finds_its_orders(fifo_shop, report, tmp_path):
    orders = "order,product,quantity | O1,P,2 | O2,P,2 | O3,P,2"
    daemon = fifo_shop(routings=ONE_STEP, orders=orders)
    for batch in ("H-7", 4711, "H-7"):
        run_and_report(daemon, "A", 2, batch=batch)
    assert not daemon.station("A", "finished", job="O1/10.1", good=9, batch="refused")["ok"]
    assert [row.batches for row in report().orders] == [["H-7"], ["4711"], ["H-7"]]
    assert [row.order for row in report("H-7").orders] == ["O1", "O3"]
    printed = floortwin("report", "--db", tmp_path / "journal.db", "--batch", "4711")
    assert "batch 4711 is in O2: 2 pieces finished" in printed


def test_a_carried_piece_has_a_batch_too(local, report):
    daemon = local(rule="quota")
    daemon.worker("Ana", "started", job=daemon.take("Ana"), station="A", batch="SN 1")
    assert [row.order for row in report("SN 1").orders] == ["O1"]


def test_rework_quarantine_and_weighted_lateness(fifo_shop, report):
    orders = (
        "order,product,quantity,due,late_weight"
        " | O1,P,10,2027-01-04 06:05,2 | O2,P,1,2027-01-04 06:20,"
    )
    daemon = fifo_shop(routings=ONE_STEP, orders=orders)
    run_and_report(daemon, "A", 10)
    run_and_report(daemon, "A", 15)
    daemon.boss("quarantine", 30, job="O1/10.1", quantity=4, reason="burrs")
    daemon.boss("disposition", job="O1/10.1", outcome="scrap", quantity=1)
    daemon.boss("disposition", 45, job="O1/10.1", outcome="rework", quantity=2)
    result = report()
    (row,) = result.quarantine
    assert (row.pieces, row.scrap, row.rework, row.waiting) == (4, 1, 2, 1)
    assert [(each.station, each.reason, each.pieces) for each in result.scrap] == [
        ("A", "burrs", 1)
    ]
    # O1 is still open at minute 45: 40 late x 2. O2 ended at 25: 5 late x 4 to the power of 0.
    assert (result.finished, result.reworked, result.weighted_lateness) == (7, 2, 85)


def test_progress_is_no_output_and_a_subcontractor_has_no_oee(fifo_shop, report):
    progress = "order,step,good | O1,10,10 | O2,30,4"
    daemon = fifo_shop(**PLATING_SHOP, progress=progress)
    daemon.station("Plater", "started", 10, job="O1/20.1")
    daemon.station("Plater", "finished", 300, job="O1/20.1", good=4)
    result = report()
    assert (result.finished, result.stations[0].oee, result.stations[0].quality) == (0, None, 1)
    (job,) = result.handover
    assert (job.job, job.step, job.state) == ("O1/20.1", 20, "away")
    assert job.until == "2027-01-04T15:10:00+00:00"


def test_closed_hours_do_not_lower_availability(fifo_shop, report):
    daemon = fifo_shop(
        routings="product,step,station,minutes | P,10,A,6",
        shifts="shift,start,end | Early,06:00,08:00 | Day,06:00,18:00",
        station_shifts="station,shift | A,Early",
    )
    run_and_report(daemon, "A", 60)
    daemon.boss("replan", 2 * 1440)
    # It worked for 60 minutes of two shifts of 120.
    assert report().stations[0].availability == 0.25
