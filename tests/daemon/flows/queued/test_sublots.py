"""A station is given its next sublot, or is told what it waits for."""

from tests.support.plants import stamp
from tests.support.queued_shop import B1_OR_B2, EIGHT_ORDERS, QUICK, run_and_report, scheduled


def test_a_station_follows_the_schedule_and_says_what_it_waits_for(replanning_shop):
    daemon = replanning_shop(travel="from,to,minutes | A,B1,2")
    waiting = daemon.station("B1", "next_job")
    assert (waiting["job"], waiting["coming"]["job"]) == (None, "O1/2.1")
    assert run_and_report(daemon, "A", 5)[1]["done"]
    assert daemon.station("A", "next_station", job="O1/1.1")["station"] == "B1"
    assert daemon.station("B1", "next_job")["retry_at"][:16] == stamp(7)[:16]
    reply = daemon.station("B1", "next_job", 7)
    assert (reply["job"], reply["quantity"], reply["why"]["rule"]) == ("O1/2.1", 5, "schedule")


def test_another_station_takes_over_from_one_that_is_down_and_says_why(local):
    daemon = local(QUICK, "queued", routings=B1_OR_B2)
    daemon.replan()
    planned = scheduled(daemon)["O1/1.1"].station
    other = {"B1": "B2", "B2": "B1"}[planned]
    assert daemon.station(other, "next_job")["job"] is None
    daemon.station(planned, "down")
    assert (
        daemon.station(other, "next_job")["why"]["summary"]
        == f"its planned station {planned} is down"
    )


def test_a_rule_as_the_control_mode(replanning_shop):
    daemon = replanning_shop('[dispatch]\nrule = "spt"', routings=B1_OR_B2, orders=EIGHT_ORDERS)
    why = daemon.station("B2", "next_job")["why"]
    assert (why["rule"], why["name"], why["runners_up"][0]["name"]) == ("spt", "O0/1.1", "O1/1.1")
