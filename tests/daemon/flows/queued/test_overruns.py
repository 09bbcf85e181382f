"""A first step may report more than was ordered, as far as the plant allows."""

import pytest

from tests.support.local import code
from tests.support.queued_shop import counts, offered, run_and_report

WHOLE_LOTS = "product,step,station,minutes | P,1,A,1 | P,2,B1,1"


@pytest.fixture
def generous(local):
    """Makes a daemon in which the 10 pieces of O1 may become 13."""
    return lambda **tables: local("[orders]\noverrun_percent = 30", "queued", rule="fif", **tables)


def test_the_extra_pieces_go_on_with_their_lot(generous):
    daemon = generous(routings=WHOLE_LOTS)
    assert code(run_and_report(daemon, "A", 10, good=14)[1]) == "too_many"
    assert daemon.station("A", "finished", job="O1/1.1", good=12)["done"]
    assert daemon.station("A", "finished", job="O1/1.1", good=1)["done"]
    assert code(daemon.station("A", "finished", job="O1/1.1", good=1)) == "too_many"
    assert offered(daemon, "B1") == ("O1/2.1", 13)
    assert daemon.boss("correct", job="O1/1.1", scrapped=1, reason="bent")["ok"]
    assert code(run_and_report(daemon, "B1", 10, good=13)[1]) == "too_many"
    daemon.station("B1", "finished", job="O1/2.1")
    assert (counts(daemon), daemon.alerts) == ((12, 1, 0), set())


def test_beyond_full_sublots_they_are_a_further_one(generous):
    daemon = generous()
    assert run_and_report(daemon, "A", 5, good=7)[1]["done"]
    assert offered(daemon, "A") == ("O1/1.2", 5)
    run_and_report(daemon, "A", 5)
    jobs = [run_and_report(daemon, "B1", 5)[0] for _ in range(3)]
    assert (jobs, counts(daemon)) == (["O1/2.1", "O1/2.2", "O1/2.3"], (12, 0, 0))


def test_by_default_there_is_no_overrun(fifo_shop):
    assert code(run_and_report(fifo_shop(routings=WHOLE_LOTS), "A", 10, good=11)[1]) == "too_many"
