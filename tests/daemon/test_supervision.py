import pytest

from tests.support import plants
from tests.support.local import code
from tests.support.plants import stamp
from twin.errors import InputError
from twin.protocol.notices import AssignedNotice, WithdrawnNotice


@pytest.fixture
def d(local):
    return local(rule="quota")


def test_hold_resume_reprioritise_and_cancel(d):
    d.boss("hold_order", order="O1")
    assert d.take("Ana") is None
    d.boss("resume_order", order="O1")
    d.boss("add_order", order="O2", product="P", quantity=3)
    d.boss("change_order", order="O2", priority=2)
    assert d.take("Ana") == "O2.1"
    d.begin("Ana", "O2.1")
    assert d.boss("cancel_order", order="O2")["running"] == 1
    assert d.take("Ben") == "O1.1"
    d.worker("Cy", "next_job")
    assert code(d.boss("change_order", order="O1", quantity=1)) == "too_few"


def test_importing_twice_adds_nothing(d):
    orders = [
        {"order": "O1", "product": "P", "quantity": 99},
        {"order": "N", "product": "Q", "quantity": 1},
    ]
    first, second = (d.boss("import_orders", orders=orders) for _ in range(2))
    assert (first["added"], second["added"], second["differing"]) == (["N"], [], ["O1"])
    assert code(d.boss("add_order", order="N", product="Q", quantity=2)) == "order_exists"


def test_absence_and_reassignment_free_the_piece(d):
    job = d.take("Ana")
    d.worker("Ben", "clock_in")
    d.boss("reassign", job=job, worker="Ben")
    assert [type(sent.notice) for sent in d.notices] == [WithdrawnNotice, AssignedNotice]
    assert (d.take("Ana"), d.take("Ben")) == ("O1.2", job)
    assert d.boss("absence", worker="Ben")["end"] == stamp(480)
    assert d.state.jobs[job].phase == "parked"


def test_downtime_and_overtime(d):
    d.boss("downtime", station="A", start=stamp(10), minutes=20)
    assert [d.boss("status", at)["stations"]["A"]["state"] for at in (5, 15, 35)] == [
        "idle",
        "down",
        "idle",
    ]
    assert d.boss("overtime", minutes=60)["end"] == stamp(540)
    assert d.worker("Ana", "clock_in")["until"] == stamp(540)


def test_a_correction_is_a_new_event_with_who_and_when(d):
    assert code(d.boss("correct", order="O1", finished=11, reason="x")) == "too_many"
    d.boss("correct", 7, order="O1", finished=2, reason="found on the shelf")
    (entry,) = d.boss("history", text="shelf")["entries"]
    assert (entry["events"][0]["by"], entry["at"], d.state.finished) == ("Sue", stamp(7), 2)


def test_a_reload_adds_orders_and_keeps_a_supervisors_change(d):
    d.boss("change_order", order="O1", priority=4)
    d.reload(plants.plant(orders="order,product,quantity | O1,P,12 | O2,Q,1"))
    orders = d.boss("status")["orders"]
    assert (orders["O1"]["quantity"], orders["O1"]["priority"], orders["O2"]["quantity"]) == (
        12,
        4,
        1,
    )


def test_an_edit_that_pulls_the_floor_from_under_a_job_is_refused(d):
    job = d.take("Ana")
    d.do_step("Ana", job, 10)
    with pytest.raises(InputError, match="O1.1 is at step 2"):
        d.reload(plants.plant(routings="product,step,station,minutes | P,1,A,10"))
    assert d.do_step("Ana", job, 20)["done"]


def test_an_old_journal_replays_after_the_plant_has_changed(d, local):
    job = d.take("Ana")
    d.do_step("Ana", job, 10), d.do_step("Ana", job, 20)
    d.worker("Ana", "clock_out")
    changed = local(
        stations="station | Z",
        routings="product,step,station,minutes | P,1,Z,1",
        workers="worker | Ben",
        roster="shift,worker | T1,Ben",
    )
    assert (changed.state.finished, changed.state.earned) == (1, 30)


def test_a_what_if_shows_the_effect_and_changes_nothing(d):
    d.worker("Ana", "clock_in")
    before = d.state.copy()
    reply = d.boss("what_if", changes=[{"type": "downtime", "station": "A", "minutes": 300}])
    ends = [reply[key]["orders"]["O1"]["finish_p50"] for key in ("before", "after")]
    assert ends[0] < stamp(200) < stamp(400) < ends[1] and d.state == before
    assert (
        code(d.boss("what_if", changes=[{"type": "absence", "worker": "Zed"}])) == "unknown_worker"
    )


def test_a_supervisor_hears_of_a_late_order_before_it_is_late(local):
    d = local(
        rule="quota", replans=True, orders="order,product,quantity,due | O1,P,10,2027-01-04 10:00"
    )
    assert d.boss("status")["forecast"]["orders"]["O1"]["on_time"] == 1
    d.station("A", "down", 1, until=stamp(200))
    assert d.boss("status")["forecast"]["orders"]["O1"]["on_time"] == 0
    assert "late_order" in d.alerts
