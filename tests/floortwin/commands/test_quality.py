"""A supervisor's commands about the pieces of a lot, against a real daemon."""

from tests.support.plants import stamp
from tests.support.real_shop import PAINT_SHOP
from tests.support.servers import floortwin


def test_ready_quarantine_disposition_and_rework(live, broker):
    _, terminal = live('[dispatch]\nrule = "fif"', flow="queued", **PAINT_SHOP)
    terminal.ask("station", "Booth", "finished", job="O1/10.1", at=stamp(10))

    def command(*arguments):
        return floortwin(*arguments, "--broker", broker.url, "--plant", "test")

    assert "Mon 04 Jan 09:00" in command("ready", "O1/10.1", "--until", "2027-01-04T09:00")
    assert "has 3 pieces in" in command("quarantine", "O1/10.1", 3, "--reason", "runs")
    status = " ".join(command("status").split())
    assert "O1/10.1 7 drying Booth Mon 04 Jan 09:00 O1/10.1 3 quarantine: runs" in status
    assert "1 piece of O1/10.1: scrap" in command(
        "disposition", "O1/10.1", "scrap", "--quantity", 1
    )
    assert "O1/10.1+1" in command("rework", "O1/10.1", 2, "--step", 10)
