"""A count of one sublot changes what is guessed and left in the others."""

import pytest

from tests.support.queued_shop import counts, learned, offered


@pytest.mark.parametrize("next_step_ends_first", [False, True])
def test_a_guess_is_marked_teaches_nothing_and_gives_way(running_shop, next_step_ends_first):
    daemon = running_shop()
    daemon.station("B1", "started", 100, job="O1/2.1")
    assert counts(daemon, "guessed") == (100,)
    assert daemon.state.stations["A"].good == 0
    assert "missing_report" in daemon.alerts
    assert offered(daemon, "A") == ("O2/1.1", 1)
    if next_step_ends_first:
        daemon.station("B1", "finished", 200, job="O1/2.1")
    assert daemon.station("A", "finished", job="O1/1.1", good=95, scrap=5)["done"]
    daemon.station("B1", "finished", 200, job="O1/2.1")
    assert counts(daemon, "finished", "scrapped", "running", "guessed") == (95, 5, 0, 0)
    assert [daemon.state.stations[name].good for name in ("A", "B1")] == [95, 95]
    assert ("count_lowered" in daemon.alerts) == next_step_ends_first
    assert ("P", 1) not in learned(daemon)


def test_a_report_of_a_part_takes_the_guess_about_the_rest_back(running_shop):
    daemon = running_shop()
    daemon.station("B1", "started", 100, job="O1/2.1")
    assert daemon.station("A", "finished", job="O1/1.1", good=70)["remaining"] == 30
    assert offered(daemon, "A") == ("O1/1.1", 30)


def test_the_twin_makes_only_the_pieces_that_are_not_guessed(running_shop):
    daemon = running_shop()
    daemon.station("B1", "scrapped", 2, job="O1/2.1", quantity=1)
    assert counts(daemon, "guessed") == (1,)
    daemon.replan()
    planned = daemon.state.plan.schedule.operations
    assert [each.quantity for each in planned if each.job == "O1/1.1"] == [99]


def test_late_scrap_is_taken_from_sublots_that_have_not_counted_it_yet(running_shop):
    daemon = running_shop("product,step,station,minutes,sublot | P,1,A,1, | P,2,B1,1,50 | Q,1,A,1,")
    daemon.station("B1", "started", 100, job="O1/2.2")
    daemon.station("B1", "finished", 150, job="O1/2.2")
    daemon.station("A", "finished", job="O1/1.1", scrap=5)
    assert counts(daemon) == (50, 5, 45)
    assert offered(daemon, "B1") == ("O1/2.1", 45)
