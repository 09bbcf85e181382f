"""The rules of a real routing, as the workers of a carried plant meet them."""

from functools import partial

import pytest

from floortwin.flows.carried.floor import CarriedFloor
from floortwin.terminals import Terminals
from tests.support.carried_shops import random_real_carried
from tests.support.local import LocalDaemon, code
from tests.support.plants import MONDAY, stamp
from twin.flows.opening import initial_state
from twin.simulation.randomness import Randomness
from twin.state.learning import learned_plant

PAINTING = (
    "product,step,station,minutes,wait_minutes,operation,instructions"
    " | P,10,A,10,60,Paint,Two coats | P,20,B1,5,,,"
)
PLATING = {
    "stations": "station,kind | A, | B1, | Plater,outside",
    "routings": "product,step,station,minutes | P,10,Plater,100 | P,20,B1,5",
}
ONE_PIECE = "order,product,quantity | O1,P,1"


@pytest.fixture
def start(local):
    return lambda **tables: local(rule="quota", **{"orders": ONE_PIECE} | tables)


def test_a_worker_is_told_the_steps_number_name_and_instructions(start):
    daemon = start(routings=PAINTING)
    daemon.worker("Ana", "clock_in")
    for reply in (
        daemon.worker("Ana", "next_job"),
        daemon.worker("Ana", "next_station", job="O1.1"),
    ):
        assert (reply["step"], reply["operation"], reply["instructions"]) == (
            10,
            "Paint",
            "Two coats",
        )
    daemon.do_step("Ana", "O1.1", 10)
    second = daemon.worker("Ana", "next_job", 70)
    assert (second["step"], second["position"], second["steps"]) == (20, 2, 2)
    assert second["fetch_from"] == "A" and not {"operation", "instructions"} & second.keys()


def test_rework_and_corrections_take_the_tables_numbers(start):
    daemon = start(routings="product,step,station,minutes | P,10,A,1 | P,20,B1,1 | P,30,B2,1")
    daemon.do_step("Ana", daemon.take("Ana"), 1)
    assert "of 10, 20" in daemon.worker("Ana", "rework", job="O1.1", step=1)["error"]["message"]
    assert daemon.worker("Ana", "rework", job="O1.1", step=10)["step"] == 10
    assert code(daemon.boss("correct", job="O1.1", step=3, reason="scan")) == "wrong_step"
    assert daemon.boss("correct", job="O1.1", step=30, reason="scan")["step"] == 30


def test_a_skipped_report_is_guessed_across_a_gap_in_the_numbers(start):
    daemon = start(routings="product,step,station,minutes | P,10,A,1 | P,20,B1,1")
    daemon.begin("Ana", daemon.take("Ana"))
    assert daemon.worker("Ana", "finished", 5, job="O1.1", station="B1")["done"]


def test_a_piece_that_has_not_begun_is_withdrawn_whatever_its_first_step_is_called(start):
    daemon = start(routings=PAINTING)
    daemon.take("Ana")
    assert daemon.boss("cancel_order", order="O1")["running"] == 0


def test_a_piece_that_dries_is_put_aside_until_it_is_dry(start):
    daemon = start(routings=PAINTING)
    reply = daemon.do_step("Ana", daemon.take("Ana"), 10)
    assert (reply["until"], reply["put_aside"]) == (stamp(70), "O1.1 has to wait until Mon 07:10")
    assert code(daemon.worker("Ana", "next_station", job="O1.1")) == "not_ready"
    assert daemon.take("Ben", 69) is None
    assert code(daemon.boss("reassign", job="O1.1", worker="Ben")) == "not_ready"
    assert daemon.take("Ben", 70) == "O1.1"


def test_a_wait_can_be_made_longer_and_ended_early(start):
    daemon = start(routings=PAINTING)
    daemon.do_step("Ana", daemon.take("Ana"), 10)
    assert daemon.boss("ready", job="O1.1", minutes=100)["until"] == stamp(110)
    assert daemon.take("Ben", 80) is None
    daemon.worker("Ben", "ready", job="O1.1")
    assert daemon.take("Ben") == "O1.1"
    assert code(daemon.worker("Ben", "ready", job="O1.1")) == "not_waiting"


def test_work_on_a_piece_that_is_not_dry_counts_and_raises_an_alert(start):
    daemon = start(routings=PAINTING)
    daemon.do_step("Ana", daemon.take("Ana"), 10)
    assert daemon.worker("Ana", "started", 20, job="O1.1", station="B1")["ok"]
    assert "wait_cut_short" in daemon.alerts


def send_off(daemon):
    job = daemon.take("Ana")
    assert daemon.worker("Ana", "next_station", job=job)["outside"]
    return daemon.worker("Ana", "started", job=job, station="Plater")


@pytest.mark.parametrize("report", [{"type": "ready"}, {"type": "finished", "station": "Plater"}])
def test_a_piece_stays_at_the_subcontractor_until_it_is_reported_back(start, report):
    daemon = start(**PLATING)
    assert send_off(daemon)["until"] == stamp(100)
    daemon = start(**PLATING)
    assert daemon.take("Ana", 120) is None and "overdue" in daemon.alerts
    assert daemon.send("worker", "Ben", {"id": "back", "job": "O1.1", **report})["ok"]
    assert "overdue" not in daemon.alerts
    assert daemon.worker("Ana", "finished", job="O1.1", station="Plater")["late"]
    assert daemon.worker("Ana", "next_job")["step"] == 20


def test_a_late_return_makes_the_expected_stay_longer(start):
    daemon = start(**PLATING)
    send_off(daemon)
    daemon.boss("ready", 140, job="O1.1")
    (learned,) = daemon.boss("learned")["routings"]
    assert learned["station"] == "Plater" and 100 < learned["minutes"] < 140


def test_what_is_learned_keeps_a_workers_paces_at_the_stations_apart(start):
    # She takes just her 8 minutes at A, and so is still expected to take 15 at B1.
    daemon = start(
        routings="product,step,station,minutes | P,1,A,10 | P,2,B1,10",
        skills="worker,product,station,percent | Ana,,A,120 | Ana,,B1,50",
    )
    daemon.do_step("Ana", daemon.take("Ana"), 8)
    plant = learned_plant(daemon.controller.tables, daemon.state)
    assert daemon.state.times
    assert plant.duration(("P", 1, ""), "A", worker="Ana") == pytest.approx(8)
    assert plant.duration(("P", 2, ""), "B1", worker="Ana") == pytest.approx(15)


def test_scrap_at_a_subcontractor_is_replaced(start):
    daemon = start(**PLATING)
    send_off(daemon)
    assert daemon.worker("Ben", "finished", 50, job="O1.1", station="Plater", scrap=1)["scrapped"]
    assert daemon.take("Ana") == "O1.2"


def test_a_piece_of_a_cancelled_order_is_written_off_when_it_comes_back(start):
    daemon = start(**PLATING)
    send_off(daemon)
    assert daemon.boss("cancel_order", order="O1")["running"] == 1
    daemon.boss("ready", 50, job="O1.1")
    assert not daemon.state.jobs


def test_a_report_may_name_the_group_of_a_machine(start):
    daemon = start(
        stations="station,machines | Mill,2",
        routings="product,step,station,minutes | P,1,Mill,10",
        orders="order,product,quantity | O1,P,2",
    )
    for name in ("Ana", "Ben"):
        daemon.worker(name, "started", job=daemon.take(name), station="Mill")
    assert [job.station for job in daemon.state.jobs.values()] == ["Mill 1", "Mill 2"]
    assert daemon.worker("Ben", "finished", 10, job="O1.2", station="Mill")["done"]
    assert daemon.state.stations["Mill 2"].good == 1 and "other_station" not in daemon.alerts


def test_work_at_a_machine_without_the_skill_counts_and_raises_an_alert(start):
    daemon = start(
        routings="product,step,station,minutes | P,1,B1,10 | P,1,B2,10",
        skills="worker,product,station,percent | Ana,,B2,100",
    )
    assert daemon.worker("Ana", "next_station", job=daemon.take("Ana"))["station"] == "B2"
    assert daemon.worker("Ana", "started", job="O1.1", station="B1")["ok"]
    assert "not_qualified" in daemon.alerts


def test_a_worker_is_freed_of_a_piece_whose_station_closes(start):
    daemon = start(
        shifts="shift,start,end | T1,06:00,14:00 | T2,14:00,22:00 | Booth,06:00,06:05",
        station_shifts="station,shift | A,Booth",
    )
    daemon.begin("Ana", daemon.take("Ana"))
    assert daemon.worker("Ana", "next_job", 6)["job"] is None
    assert "closed for the rest of your shift" in daemon.notices[-1].notice.reason
    assert daemon.state.jobs["O1.1"].progress == 0.5


def test_an_own_routing_is_shown_under_its_product(local):
    daemon = local(
        "[replan]\nseconds = 0.1",
        rule="quota",
        replans=True,
        routings="product,step,station,minutes,order | P,1,A,10, | P,5,B1,5,O2",
        orders="order,product,quantity,priority | O1,P,2,0 | O2,P,3,1",
    )
    daemon.worker("Ana", "clock_in")
    job = daemon.worker("Ana", "next_job")
    assert (job["order"], job["product"], job["step"]) == ("O2", "P", 5)
    assert daemon.boss("status")["plan"]["shifts"][0]["quantities"] == {"P": 5}


@pytest.mark.parametrize("seed", range(12))
def test_a_simulated_floor_with_breakdowns_runs_to_its_end(tmp_path, stack, seed):
    plant = random_real_carried(seed)
    daemon = LocalDaemon(plant, tmp_path / "journal.db", rule="quota", replans=seed % 4 == 0)
    stack.callback(daemon.close)
    daemon.boss("status", 0)
    terminals = Terminals(daemon.send)
    randomness = Randomness(seed, 0.2, 3, 10)
    start = initial_state(plant, MONDAY)
    end = CarriedFloor(plant, start, terminals, randomness, terminals.report_station).run()

    def counts(state):
        return {order.id: (order.finished, order.scrapped) for order in state.orders.values()}

    assert counts(daemon.state) == counts(end)
    assert daemon.journal.recover()[0].jobs == daemon.state.jobs


@pytest.mark.parametrize("sender", ["supervisor", "subcontractor"])
def test_a_supervisor_or_the_subcontractor_reports_a_piece_back(start, sender):
    daemon = start(**PLATING)
    daemon.take("Ana")
    assert code(daemon.boss("finished", job="O1.1")) == "forbidden"
    daemon.worker("Ana", "started", job="O1.1", station="Plater")
    assert code(daemon.station("B1", "finished", 90, job="O1.1")) == "forbidden"
    send = daemon.boss if sender == "supervisor" else partial(daemon.station, "Plater")
    assert send("finished", job="O1.1")["ok"]
    assert send("finished", job="O1.1")["late"]
    assert daemon.worker("Ana", "next_job")["step"] == 20


def test_a_rework_is_of_one_piece(start):
    daemon = start(routings="product,step,station,minutes | P,10,A,1 | P,20,B1,1")
    daemon.do_step("Ana", daemon.take("Ana"), 1)
    assert code(daemon.worker("Ana", "rework", job="O1.1", step=10, quantity=5)) == "too_many"
    assert daemon.worker("Ana", "rework", job="O1.1", step=10, quantity=1)["step"] == 10
    assert daemon.order()["reworked"] == 1
