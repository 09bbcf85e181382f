"""Stations with their own hours, steps with a crew, and machines that run unattended."""

import pytest

from tests.support.real_shop import is_at, run, station_status

EARLY = {
    "stations": "station | A",
    "routings": "product,step,station,minutes | P,10,A,6",
    "shifts": "shift,start,end,days | Early,06:00,08:00,Mon-Fri | Day,06:00,18:00,Mon-Fri",
    "station_shifts": "station,shift | A,Early",
}
PEOPLE = {
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end,days | Day,06:00,14:00,Mon-Fri",
    "roster": "shift,worker | Day,Ana | Day,Ben",
}
NIGHT_MACHINE = PEOPLE | {
    "stations": "station,attended | Robot,no",
    "skills": "worker,product,percent | Ana,P,100",
}


def tasks(daemon, worker, at=None):
    listed = daemon.worker(worker, "my_work", at)["tasks"]
    return [(task["task"], task["station"]) for task in listed]


def test_a_station_outside_its_shifts_is_idle_and_says_until_when(fifo_shop):
    daemon = fifo_shop(**EARLY)
    status = station_status(daemon, "A", 180)
    assert (status["state"], status["reason"]) == ("idle", "closed until Tue 06:00")
    assert is_at(status["opens"], 1440)
    reply = daemon.station("A", "next_job")
    assert reply["reason"] == "A is closed until Tue 06:00"
    assert is_at(reply["retry_at"], 1440)
    assert run(daemon, "A", "O1/10.1", 60)["done"]


def test_closed_hours_do_not_lower_availability(fifo_shop):
    daemon = fifo_shop(**EARLY)
    run(daemon, "A", "O1/10.1", 60)
    # It worked for 60 of its 120 minutes.
    assert station_status(daemon, "A", 600)["oee"]["availability"] == 0.5


def test_a_crew_is_told_who_it_works_with(fifo_shop):
    daemon = fifo_shop(routings="product,step,station,minutes,crew_size | P,10,A,6,2", **PEOPLE)
    for name in ("Ana", "Ben"):
        daemon.worker(name, "clock_in")
    posts = [daemon.worker(name, "next_job") for name in ("Ana", "Ben")]
    assert [(post["job"], post["with"]) for post in posts] == [
        ("O1/10.1", ["Ben"]),
        ("O1/10.1", ["Ana"]),
    ]


def test_an_unattended_machine_is_set_up_started_and_left_alone(fifo_shop):
    routings = "product,step,station,minutes,setup_minutes | P,10,Robot,100,15"
    daemon = fifo_shop(routings=routings, **NIGHT_MACHINE)
    for name in ("Ana", "Ben"):
        daemon.worker(name, "clock_in")
    assert tasks(daemon, "Ana") == [("setup", "Robot")]
    daemon.worker("Ana", "next_job", station="Robot")
    daemon.worker("Ana", "setup_finished", 15, station="Robot")
    assert (tasks(daemon, "Ana"), tasks(daemon, "Ben")) == ([("start", "Robot")], [])
    assert daemon.worker("Ana", "next_job")["job"] == "O1/10.1"
    daemon.worker("Ana", "started", job="O1/10.1")
    assert tasks(daemon, "Ana") == []
    daemon.worker("Ana", "clock_out", 480)
    # Its 1,000 minutes end in the night.
    daemon.worker("Ana", "clock_in", 1440)
    assert tasks(daemon, "Ana") == [("unload", "Robot")]


def test_nobody_is_missed_on_a_day_that_their_row_does_not_cover(fifo_shop):
    roster = "shift,worker,from | Day,Ana, | Day,Ben,2027-01-05"
    daemon = fifo_shop(**PEOPLE | {"roster": roster})
    daemon.boss("replan", 30)
    assert list(daemon.state.alerts) == ["no_show:Ana"]


def test_the_whole_crew_is_called_when_the_time_of_the_setup_has_passed(fifo_shop):
    routings = "product,step,station,minutes,setup_minutes,crew_size | P,10,A,6,5,2"
    daemon = fifo_shop(routings=routings, **PEOPLE)
    for name in ("Ana", "Ben"):
        daemon.worker(name, "clock_in")
    daemon.station("A", "next_job")
    assert (tasks(daemon, "Ana", 4), tasks(daemon, "Ben")) == ([("setup", "A")], [])
    assert tasks(daemon, "Ana", 5) == tasks(daemon, "Ben") == [("tend", "A")]


@pytest.mark.parametrize("setup", ["", "15"])
def test_in_the_night_a_machine_gets_further_sublots_and_no_new_step(fifo_shop, setup):
    routings = f"product,step,station,minutes,sublot,setup_minutes | P,10,Robot,500,1,{setup}"
    orders = "order,product,quantity,priority | O1,P,2,1 | O2,P,1,0"
    daemon = fifo_shop(routings=routings, orders=orders, **NIGHT_MACHINE)
    daemon.worker("Ben", "clock_in", 0)  # He is not qualified, and Ana is late.
    assert is_at(daemon.station("Robot", "next_job")["retry_at"], 5)
    daemon.worker("Ana", "clock_in")
    run(daemon, "Robot", daemon.station("Robot", "next_job")["job"], 500)
    assert daemon.station("Robot", "next_job")["job"] == "O1/10.2"
    run(daemon, "Robot", "O1/10.2", 500)

    reply = daemon.station("Robot", "next_job")
    assert reply["job"] is None and "O2/10.1 waits for a qualified worker" in reply["reason"]
    assert is_at(reply["retry_at"], 1440)
    assert daemon.station("Robot", "started", job="O2/10.1")["ok"]


def test_plans_go_on_through_the_night_until_the_machine_has_ended(replanning_shop):
    daemon = replanning_shop(
        routings="product,step,station,minutes | P,10,Robot,70", **NIGHT_MACHINE
    )

    def plan_age(at):
        daemon.boss("status", at)
        daemon.boss("status")
        return daemon.state.now - daemon.state.plan.made

    daemon.worker("Ana", "clock_in", 0)
    daemon.station("Robot", "started", job=daemon.station("Robot", "next_job")["job"])
    daemon.worker("Ana", "clock_out", 480)
    assert plan_age(600) == plan_age(680) == 0
    daemon.station("Robot", "finished", 700, job="O1/10.1")
    assert plan_age(700) == 0
    assert (plan_age(800), plan_age(900)) == (0, 100)
