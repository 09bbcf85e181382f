"""Pins, rush orders and schedules that are handed in are carried out, or an alert says why not."""

import asyncio
import json
import time

import pytest

from adapters.metrics import Metrics
from daemon.forecasts.questions import Question
from daemon.runtime.question_runner import QuestionRunner
from daemon.runtime.replanning import Replanner, adopt
from planners.replan import replan
from tests.support.local import code
from tests.support.plants import MONDAY, stamp
from tests.support.servers import floortwin

MODES = ["together", "one-station", "free"]
METHODS = ["repair", "agents", "right-shift"]
START = "2027-01-04 06:00"
ONE_STATION = "product,step,station,minutes | P,1,A,1"
TWO_WAYS = "product,step,station,minutes,sublot | P,1,B1,1,10 | P,1,B2,1.2,10"
SHORT_THEN_LONG = (
    f"order,product,quantity,release,due | O1,P,10,{START},2027-01-04 06:10 | O2,P,300,{START},"
)
ANA = {
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end,days | Day,06:00,14:00,Mon-Fri",
    "roster": "shift,worker | Day,Ana",
}
FOUR_DAYS = 4 * 1440


def orders(*lots):
    rows = (f"O{n},{product},{pieces},{START}" for n, (product, pieces) in enumerate(lots, 1))
    return " | ".join(["order,product,quantity,release", *rows])


@pytest.fixture
def shop(local):
    def start(method="repair", rule=None, mode="together", **tables):
        settings = f'sublots = "{mode}"\n[replan]\nseconds = 0.1\nmethod = "{method}"\n'
        d = local(settings, "queued", rule=rule, replans=True, **tables)
        d.boss("replan", 0)
        d.boss("status")
        return d

    return start


def begin(d, station, at=None):
    job = d.station(station, "next_job", at)["job"]
    assert d.station(station, "started", job=job)["ok"]
    return job


def run(d, station, minutes):
    job = begin(d, station)
    assert d.station(station, "finished", d.now + minutes, job=job)["done"]
    return job


def planned(d):
    """Each job's station and start, after the replan that is due."""
    d.boss("status")
    operations = d.state.plan.schedule.operations
    return {each.job: (each.station, round(each.start - MONDAY, 3)) for each in operations}


def alert(d, kind):
    d.boss("status")
    return " ".join(each.message for each in d.state.alerts.values() if each.code == kind)


def stop(d, how, station):
    if how == "breakdown":
        return d.station(station, "down", until=stamp(FOUR_DAYS))
    return d.boss("downtime", station=station, start=stamp(d.now), minutes=FOUR_DAYS)


@pytest.mark.parametrize("how", ["breakdown", "downtime"])
@pytest.mark.parametrize("mode", MODES[:2])
@pytest.mark.parametrize(
    "control", [{"method": method} for method in METHODS] + [{"rule": "fif"}], ids=str
)
def test_a_stop_frees_the_rest_of_a_step(shop, how, mode, control):
    d = shop(mode=mode, routings=TWO_WAYS, orders=orders(("P", 40)), **control)
    run(d, "B1", 10)
    assert d.station("B2", "next_job")["job"] is None
    stop(d, how, "B1")
    assert {station for station, _ in planned(d).values()} == {"B2"}
    assert run(d, "B2", 12) == "O1/1.2"
    d.boss("downtime", station="B1", start=stamp(0), minutes=2 * FOUR_DAYS, cancel=True)
    d.station("B1", "up")
    assert planned(d) == {"O1/1.3": ("B2", 22), "O1/1.4": ("B2", 34)}
    assert d.station("B1", "next_job")["job"] is None


@pytest.mark.parametrize("mode", MODES)
def test_the_rest_of_a_step_leaves_a_sublot_behind_in_a_broken_station(shop, mode):
    d = shop(mode=mode, routings=TWO_WAYS, orders=orders(("P", 30)))
    begin(d, "B1")
    stop(d, "breakdown", "B1")
    assert sorted(planned(d).values()) == [("B1", FOUR_DAYS), ("B2", 0), ("B2", 12)]


@pytest.mark.parametrize("mode", MODES[:2])
@pytest.mark.parametrize(("stop_minutes", "station"), [(50, "B1"), (150, "B1"), (250, "B2")])
def test_a_step_leaves_a_stopped_station_only_if_all_of_it_ends_sooner(
    shop, mode, stop_minutes, station
):
    """The step takes 100 minutes on B1 and 300 on B2, where its first sublot would end sooner."""
    routings = "product,step,station,minutes,sublot | P,1,B1,1,10 | P,1,B2,3,10 | R,1,A,1,"
    d = shop("right-shift", mode=mode, routings=routings, orders=orders(("P", 100), ("R", 30)))
    begin(d, "A")
    d.station("B1", "down", until=stamp(stop_minutes))
    assert planned(d)["O1/1.1"][0] == station
    assert d.station("B2", "next_job")["job"] == ("O1/1.1" if station == "B2" else None)


def test_a_sublot_that_is_given_out_can_be_pinned_only_where_it_is(shop):
    d = shop(routings=TWO_WAYS, orders=orders(("P", 10)))
    job = d.station("B1", "next_job")["job"]
    assert code(d.boss("pin", job=job, station="B2")) == "too_late"
    assert d.boss("pin", job=job, station="B1")["station"] == d.state.pins[job].station == "B1"


def test_a_short_downtime_does_not_part_a_step(shop):
    d = shop(routings=TWO_WAYS, orders=orders(("P", 30)))
    run(d, "B1", 10)
    d.boss("downtime", station="B1", start=stamp(10), minutes=15)
    assert d.station("B2", "next_job")["job"] is None
    assert planned(d)["O1/1.2"] == ("B1", 25)


@pytest.mark.parametrize("rule", [None, "rank", "fif"])
def test_a_pin_takes_the_rest_of_a_begun_step_along(shop, rule):
    d = shop(rule=rule, routings=TWO_WAYS, orders=orders(("P", 30)))
    run(d, "B1", 10)
    assert d.boss("pin", job="O1/1.2", station="B2")["ok"]
    assert code(d.boss("pin", job="O1/1.3", station="B1")) == "wrong_station"
    assert d.station("B1", "next_job")["job"] is None
    assert [run(d, "B2", 12), run(d, "B2", 12)] == ["O1/1.2", "O1/1.3"]


@pytest.mark.parametrize("rule", [None, "fif"])
@pytest.mark.parametrize("how", ["breakdown", "downtime", "pause"])
def test_a_step_whose_pieces_are_stuck_gives_its_station_to_other_work(shop, rule, how):
    routings = "product,step,station,minutes,sublot | P,1,A,2,5 | P,2,B1,1,5 | Q,1,B1,1,"
    d = shop(rule=rule, routings=routings, orders=orders(("P", 15)))
    run(d, "A", 10)
    stuck = begin(d, "A")
    run(d, "B1", 5)
    d.boss("add_order", order="Long", product="Q", quantity=400)
    assert d.station("B1", "next_job")["coming"]["job"] == "O1/2.2"
    if how == "pause":
        d.station("A", "paused", job=stuck)
    else:
        stop(d, how, "A")
        assert planned(d)["Long/1.1"] == ("B1", 15)
    assert d.station("B1", "next_job")["job"] == "Long/1.1"


def test_very_long_work_waits_for_a_repair_only_while_other_stations_run(shop):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,B1,1 | R,1,B2,1"
    d = shop("right-shift", routings=routings, orders=orders(("P", 10), ("Q", 2000), ("R", 30)))
    d.boss("set_schedule", operations=[["O1/1.1", "A"], ["O1/2.1", "B1"], ["O2/1.1", "B1"]])
    other = begin(d, "B2")
    d.station("A", "down", until=stamp(100))
    assert planned(d)["O2/1.1"] == ("B1", 120)
    waiting = d.station("B1", "next_job")
    assert (waiting["job"], waiting["retry_at"][:16]) == (None, stamp(30)[:16])
    d.station("B2", "finished", 30, job=other)
    assert d.station("B1", "next_job")["job"] == "O2/1.1"


@pytest.mark.parametrize("rule", [None, "rank", "fif"])
@pytest.mark.parametrize("mode", MODES)
def test_a_sublot_that_is_set_aside_holds_up_nothing(shop, rule, mode):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,A,1 | Q,2,B1,1"
    urgent = f"order,product,quantity,release,priority | O1,P,10,{START},1 | O2,Q,20,{START},"
    d = shop(rule=rule, mode=mode, routings=routings, orders=urgent)
    d.station("A", "paused", 5, job=begin(d, "A"), free=True)
    if rule != "fif":
        assert [planned(d)[job] for job in ("O2/1.1", "O1/1.1")] == [("A", 5), ("A", 65)]
    assert [run(d, "A", 20), run(d, "B1", 20)] == ["O2/1.1", "O2/2.1"]
    for station in ("A", "B1"):
        reply = d.station(station, "next_job", 500)
        assert (reply["job"], reply["coming"]) == (None, None)
    d.station("A", "resumed", job="O1/1.1")
    assert d.station("A", "next_job")["job"] == "O1/1.1"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("due", [None, stamp(30), stamp(5000)])
@pytest.mark.parametrize("crews", [{}, ANA], ids=["unattended", "crewed"])
def test_a_rush_order_goes_before_frozen_work(shop, method, due, crews):
    d = shop(method, routings=ONE_STATION, orders=SHORT_THEN_LONG, **crews)
    d.worker("Ana", "clock_in")
    job = begin(d, "A")
    d.boss("add_order", 5, order="Rush", product="P", quantity=1, priority=9, due=due)
    assert planned(d)["Rush/1.1"] == ("A", 10)
    d.station("A", "finished", 10, job=job)
    d.boss("replan")
    assert d.station("A", "next_job")["job"] == "Rush/1.1"
    assert not alert(d, "rush_waits")


@pytest.mark.parametrize("method", METHODS)
def test_a_raised_priority_goes_first_at_every_step(shop, method):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,A,1 | R,1,B1,1"
    d = shop(method, routings=routings, orders=orders(("Q", 300), ("R", 300), ("P", 5)))
    d.boss("set_schedule", operations=[["O1/1.1", "A"], ["O2/1.1", "B1"]])
    assert planned(d)["O3/1.1"] == ("A", 300)
    d.boss("change_order", order="O3", priority=1)
    assert [planned(d)[job] for job in ("O3/1.1", "O3/2.1")] == [("A", 0), ("B1", 5)]
    assert d.station("B1", "next_job")["coming"]["job"] == "O3/2.1"


def test_a_rush_order_that_is_on_time_anyway_makes_no_other_order_late(shop):
    d = shop("right-shift", routings=ONE_STATION, orders=SHORT_THEN_LONG)
    d.boss("add_order", order="Rush", product="P", quantity=5, priority=9, due=stamp(5000))
    assert planned(d)["O1/1.1"] == ("A", 0)


def test_the_frozen_zone_gives_way_to_a_higher_priority_after_a_breakdown(shop):
    routings = "product,step,station,minutes | P,1,B1,1 | P,1,B2,1 | Q,1,B2,1"
    lots = f"order,product,quantity,release,priority | O1,P,10,{START},1 | O2,Q,300,{START},"
    d = shop(routings=routings, orders=lots)
    stop(d, "breakdown", "B1")
    assert planned(d) == {"O1/1.1": ("B2", 0), "O2/1.1": ("B2", 10)}


@pytest.mark.parametrize("rule", [None, "fif"])
@pytest.mark.parametrize("how", ["rush", "pin"])
def test_the_only_worker_is_sent_to_what_is_rushed_or_pinned(shop, rule, how):
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,B1,1"
    d = shop(rule=rule, routings=routings, orders=orders(("P", 300)), **ANA)
    d.worker("Ana", "clock_in")
    d.boss("add_order", order="Small", product="Q", quantity=2, priority=int(how == "rush"))
    if how == "pin":
        d.boss("pin", job="Small/1.1", station="B1", start=stamp(0))
    assert planned(d)["Small/1.1"] == ("B1", 0)
    assert d.worker("Ana", "next_job")["job"] == "Small/1.1"


def test_a_rush_order_behind_a_begun_step_raises_an_alert_until_it_runs(shop):
    d = shop(routings="product,step,station,minutes,sublot | P,1,A,1,10", orders=orders(("P", 20)))
    job = begin(d, "A")
    d.boss("add_order", order="Rush", product="P", quantity=1, priority=9)
    assert "after O1/1.2, whose step is begun" in alert(d, "rush_waits")
    d.station("A", "finished", 10, job=job)
    begin(d, "A")
    d.boss("replan")
    assert not alert(d, "rush_waits")


@pytest.mark.parametrize(
    "control",
    [{"method": method} for method in METHODS] + [{"rule": "rank"}, {"rule": "fif"}],
    ids=str,
)
@pytest.mark.parametrize("crews", [{}, ANA], ids=["unattended", "crewed"])
@pytest.mark.parametrize("start", [10, 100])
def test_a_pin_wins_over_work_that_has_not_started(shop, control, crews, start):
    d = shop(routings=ONE_STATION, orders=SHORT_THEN_LONG, **control, **crews)
    d.worker("Ana", "clock_in")
    job = begin(d, "A")
    d.boss("add_order", 5, order="O3", product="P", quantity=1)
    d.boss("pin", 6, job="O3/1.1", start=stamp(start))
    assert planned(d)["O3/1.1"] == ("A", start)
    d.station("A", "finished", 10, job=job)
    if start > 10:
        waiting = d.station("A", "next_job")
        assert (waiting["job"], waiting["retry_at"][:16]) == (None, stamp(start)[:16])
    assert d.station("A", "next_job", start)["job"] == "O3/1.1"
    assert not alert(d, "pin_not_kept")


@pytest.mark.parametrize("control", [{"method": "right-shift"}, {"rule": "fif"}], ids=str)
def test_work_that_fits_runs_before_a_pin(shop, control):
    d = shop(routings=ONE_STATION, orders=orders(("P", 5), ("P", 300), ("P", 30)), **control)
    d.boss("pin", job="O1/1.1", start=stamp(100))
    assert planned(d) == {"O3/1.1": ("A", 0), "O1/1.1": ("A", 100), "O2/1.1": ("A", 105)}
    assert run(d, "A", 30) == "O3/1.1"


@pytest.mark.parametrize("control", [{"method": "right-shift"}, {"rule": "fif"}], ids=str)
def test_the_steps_before_a_pin_are_done_in_time(shop, control):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,A,1"
    d = shop(routings=routings, orders=orders(("Q", 300)), **control)
    d.boss("add_order", order="O2", product="P", quantity=10)
    d.boss("pin", job="O2/2.1", start=stamp(50))
    assert planned(d)["O2/2.1"] == ("B1", 50)
    assert d.station("A", "next_job")["job"] == "O2/1.1"


@pytest.mark.parametrize(
    ("upset", "why"),
    [
        (lambda d: d.station("A", "started", job="O2/1.1"), "A has O2/1.1 until Mon 11:00"),
        (lambda d: d.station("A", "down"), "A is down"),
        (lambda d: d.boss("hold_order", order="O1"), "its order is on hold"),
        (lambda d: d.boss("change_order", order="O1", release=stamp(90)), "is not released"),
    ],
)
def test_a_pin_that_cannot_be_kept_raises_an_alert_until_it_is_taken_out(shop, upset, why):
    d = shop(routings=ONE_STATION, orders=SHORT_THEN_LONG)
    d.boss("pin", job="O1/1.1", start=stamp(20))
    assert not alert(d, "pin_not_kept")
    upset(d)
    assert why in alert(d, "pin_not_kept")
    d.boss("pin", job="O1/1.1", cancel=True)
    assert not alert(d, "pin_not_kept")


def test_a_paused_job_stays_among_the_tasks_and_is_offered_to_whoever_comes_next(shop):
    d = shop(routings=ONE_STATION, orders=orders(("P", 10)), **ANA)
    d.worker("Ana", "clock_in")
    job = d.worker("Ana", "next_job", station="A")["job"]
    d.worker("Ana", "started", job=job)
    d.worker("Ana", "paused", 5, job=job)
    assert [(t["job"], t["paused"]) for t in d.worker("Ana", "my_work")["tasks"]] == [(job, True)]
    d.worker("Ana", "clock_out", 480)
    d.worker("Ben", "clock_in", 1440)
    assert d.worker("Ben", "next_job")["job"] == job
    assert d.worker("Ben", "resumed", job=job)["ok"]
    assert d.worker("Ben", "finished", 1445, job=job)["done"]


def test_a_paused_job_does_not_keep_its_worker_from_other_stations(shop):
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,B1,1"
    d = shop(routings=routings, orders=orders(("P", 100), ("Q", 10)), **ANA)
    d.worker("Ana", "clock_in")
    d.worker("Ana", "started", job="O1/1.1", station="A")
    d.worker("Ana", "paused", 5, job="O1/1.1")
    assert [each["job"] for each in d.worker("Ana", "next_job")["tasks"]] == ["O2/1.1", "O1/1.1"]
    assert d.worker("Ana", "resumed", job="O1/1.1")["ok"]
    assert len(d.worker("Ana", "next_job")["tasks"]) == 1


@pytest.mark.parametrize("rule", [None, "fif"])
def test_a_station_passes_over_work_whose_worker_is_not_there(shop, rule):
    crews = ANA | {
        "roster": "shift,worker | Day,Ana | Day,Ben",
        "skills": "worker,product,percent | Ana,P,100 | Ben,Q,100",
    }
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,A,1"
    lots = f"order,product,quantity,release,priority | O1,P,10,{START},1 | O2,Q,10,{START},"
    d = shop(rule=rule, routings=routings, orders=lots, **crews)
    d.worker("Ben", "clock_in")
    assert d.worker("Ben", "next_job")["job"] == "O2/1.1"


def all_on(station, *numbers):
    return [[f"O{number}/1.1", station] for number in numbers]


def plan_in_the_making(d):
    """Begins a replan, as under the wall clock. Calling the result adopts its plan."""
    controller = d.controller
    state, cause = controller.begin_replan()
    d.replans = False

    def conclude():
        with controller.recording("replan") as context:
            adopt(context, replan(controller.tables, state, cause, controller.rule))
        d.ledger.commit()

    return conclude


@pytest.fixture
def three_lots(shop):
    return lambda **more: shop(routings=TWO_WAYS, orders=orders(*[("P", 10)] * 3), **more)


def test_a_schedule_that_comes_during_the_replan_of_another_is_laid_out_too(three_lots):
    d = three_lots()
    d.boss("set_schedule", operations=all_on("B1", 1, 2, 3))
    conclude = plan_in_the_making(d)
    d.boss("set_schedule", operations=all_on("B2", 3, 2, 1))
    conclude()
    assert d.journal.recover()[0].master == d.state.master != []
    d.replan()
    assert planned(d) == {"O3/1.1": ("B2", 0), "O2/1.1": ("B2", 12), "O1/1.1": ("B2", 24)}
    assert (d.state.plan.method, d.state.plan.moved, d.state.master) == ("master", 3, [])


def test_adopt_says_when_a_schedule_is_too_large_to_send(tmp_path):
    row = {"step": 1, "sublot": 1, "quantity": 1, "station": "A", "start": 0, "end": 1}
    rows = [row | {"order": f"{number:0200}"} for number in range(40_000)]
    (tmp_path / "large.json").write_text(json.dumps({"operations": rows}))
    said = floortwin("adopt", tmp_path / "large.json", status=2)
    assert "40,000 operations" in " ".join(said.split())


def test_a_dispatch_rule_refuses_a_schedule(three_lots):
    d = three_lots(rule="spt")
    assert "rule 'spt'" in d.boss("set_schedule", operations=all_on("B2", 1))["error"]["message"]


def test_a_schedule_that_a_change_of_rule_overtook_raises_an_alert(three_lots):
    three_lots().boss("set_schedule", operations=all_on("B2", 1, 2, 3))
    d = three_lots(rule="spt")
    assert "rule 'spt'" in alert(d, "schedule_not_kept")
    assert (d.state.plan.method, d.state.plan.master, d.state.master) == ("spt", False, [])


def test_a_pin_wins_over_a_schedule_and_an_alert_says_so(three_lots):
    d = three_lots()
    d.boss("pin", job="O2/1.1", station="B1", start=stamp(0))
    d.boss("set_schedule", operations=all_on("B2", 1, 2, 3))
    assert planned(d)["O2/1.1"] == ("B1", 0)
    assert "O2/1.1 from B2 to B1" in alert(d, "schedule_not_kept")
    d.boss("set_schedule", operations=all_on("B1", 2, 1, 3))
    assert not alert(d, "schedule_not_kept")


def test_a_master_schedule_ends_with_its_orders(three_lots):
    d = three_lots()
    d.boss("set_schedule", operations=all_on("B2", 1))
    d.boss("replan")
    assert planned(d) and d.state.plan.master
    run(d, "B2", 12)
    d.boss("replan")
    assert planned(d) and not d.state.plan.master


@pytest.mark.parametrize("mode", MODES)
def test_a_plan_comes_back_to_a_floor_that_has_moved_on(shop, mode):
    d = shop(mode=mode, routings=TWO_WAYS, orders=orders(("P", 30), ("P", 20), ("P", 10)))
    conclude = plan_in_the_making(d)
    elsewhere = {"B1": "B2", "B2": "B1"}[planned(d)["O1/1.1"][0]]
    assert d.station(elsewhere, "finished", 12, job="O1/1.1")["done"]
    d.boss("cancel_order", order="O3")
    d.boss("add_order", order="O4", product="P", quantity=5)
    d.boss("pin", job="O2/1.2", station=elsewhere, start=stamp(12))
    conclude()
    assert not alert(d, "pin_not_kept")
    done = []
    for station in ("B1", "B2") * 6:
        if d.station(station, "next_job")["job"]:
            done.append(run(d, station, 10))
    assert sorted(done) == ["O1/1.2", "O1/1.3", "O2/1.1", "O2/1.2", "O4/1.1"]


def test_a_rush_order_does_not_wait_for_its_replan(shop):
    d = shop(routings=ONE_STATION, orders=SHORT_THEN_LONG)
    conclude = plan_in_the_making(d)
    d.boss("add_order", order="Rush", product="P", quantity=1, priority=9)
    conclude()
    assert d.station("A", "next_job")["why"]["summary"] == "it is a rush order"


def wait_for_file(_plant, path):
    while not path.exists():
        time.sleep(0.01)


async def test_a_replan_does_not_queue_behind_a_question(three_lots, tmp_path):
    d, woken, answers = three_lots(), asyncio.Event(), asyncio.Queue()
    replanner, version = Replanner(d.controller, Metrics(), woken.set), d.state.plan.version
    questions = QuestionRunner(d.controller)
    try:
        question = Question(wait_for_file, (tmp_path / "go",), lambda _: {"answered": True})
        questions.ask("key", question, answers.put_nowait)
        await asyncio.sleep(0)  # The question takes its process first.
        d.station("B1", "down")
        replanner.turn()
        await woken.wait()
        replanner.turn()
        assert (d.state.plan.version, answers.empty()) == (version + 1, True)
        (tmp_path / "go").touch()
        assert await answers.get() == {"answered": True}
    finally:
        replanner.stop()
        questions.stop()
