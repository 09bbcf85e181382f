"""A lot that is under way takes the later steps of a changed routing."""

import pytest

from tests.support import plants
from tests.support.queued_shop import offered
from twin.errors import InputError

STATIONS = "station | A | B | C"


def tables(*steps):
    """Product P from steps such as `10,A`, which may go on with a sublot, a wait and an order."""
    rows = (f"P,1,{step}{',' * (4 - step.count(','))}" for step in steps)
    heading = "product,minutes,step,station,sublot,wait_minutes,order"
    return {"stations": STATIONS, "routings": " | ".join([heading, *rows])}


@pytest.fixture
def shop(local):
    return lambda *steps, rule="fif": local(flow="queued", rule=rule, **tables(*steps))


def edit(d, *steps):
    d.reload(plants.plant(flow="queued", **tables(*steps)))


def begin(d, station):
    job = d.station(station, "next_job")["job"]
    assert d.station(station, "started", job=job)["ok"]
    return job


def run(d, station, **counts):
    """Do the station's next job, and give its name and pieces."""
    reply = d.station(station, "next_job")
    assert d.station(station, "finished", d.now + 5, job=begin(d, station), **counts)["ok"]
    return reply["job"], reply["quantity"]


def totals(d):
    return tuple(d.order()[key] for key in ("finished", "running", "scrapped"))


@pytest.mark.parametrize("rule", ["fif", "schedule"])
def test_steps_come_and_go_after_the_one_that_runs(shop, rule):
    d = shop("10,A", "20,B", "30,C", rule=rule)
    d.replan()
    job = begin(d, "A")
    edit(d, "10,A", "15,C", "20,B", "40,A")
    d.station("A", "finished", 10, job=job)
    assert d.boss("status")["ok"] and "routing_changed" in d.alerts
    assert run(d, "C") == ("O1/15.1", 10)  # The plan in force does not have this step.
    d.replan()
    assert [run(d, "B"), run(d, "A")] == [("O1/20.1", 10), ("O1/40.1", 10)]
    assert totals(d) == (10, 0, 0)


def test_an_own_routing_is_taken_at_a_start_and_is_replayed(shop):
    d = shop("10,A", "20,B")
    run(d, "A", good=7, scrap=3)
    own = ("10,A", "20,B", "10,A,,,O1", "15,C,4,,O1", "20,B,,,O1")
    shop(*own)
    d = shop(*own)
    # Sublots of 4, 4 and 2, of which the last 3 pieces are scrap.
    assert [run(d, "C"), run(d, "C"), run(d, "B")] == [
        ("O1/15.1", 4),
        ("O1/15.2", 3),
        ("O1/20.1", 7),
    ]
    assert totals(d) == (7, 0, 3)


def test_finished_pieces_stay_finished_when_a_step_is_appended(shop):
    d = shop("10,A,4")
    run(d, "A")
    edit(d, "10,A,4", "20,B,3")
    assert totals(d) == (4, 6, 0)
    run(d, "A")
    run(d, "A")
    # Sublots of 3, 3, 3 and 1, less the first 4 pieces.
    assert [run(d, "B") for _ in range(3)] == [("O1/20.2", 2), ("O1/20.3", 3), ("O1/20.4", 1)]
    assert totals(d) == (10, 0, 0)


def test_pieces_through_the_new_last_step_are_finished_after_its_wait(shop):
    d = shop("10,A,,60", "20,B")
    run(d, "A")
    edit(d, "10,A,,60")
    state = d.controller.state
    assert totals(d) == (10, 0, 0) and not state.lots
    assert state.orders["O1"].ready == pytest.approx(state.now + 60)
    assert d.boss("status")["finished"] == 10


def test_a_pin_goes_with_its_step_and_others_stay(shop):
    d = shop("10,A", "20,B", "30,C")
    begin(d, "A")
    assert d.boss("pin", job="O1/20.1", station="B")["ok"]
    assert d.boss("pin", job="O1/30.1", station="C")["ok"]
    edit(d, "10,A", "30,C")
    assert list(d.controller.state.pins) == ["O1/30.1"] and "pin_dropped" in d.alerts


def test_pieces_in_quarantine_follow_the_new_steps(shop):
    d = shop("10,A", "20,B")
    run(d, "A")
    d.boss("quarantine", job="O1/10.1", quantity=2)
    edit(d, "10,A", "15,C", "20,B")
    d.boss("disposition", job="O1/10.1", outcome="good")
    assert offered(d, "C") == ("O1/15.1", 10) and totals(d) == (0, 10, 0)


def test_a_lot_that_was_written_off_comes_back_with_the_new_steps(shop):
    d = shop("10,A", "20,B")
    run(d, "A")
    d.boss("cancel_order", order="O1")
    edit(d, "10,A", "15,C", "20,B")
    assert totals(d) == (0, 0, 0)
    d.boss("resume_order", order="O1")
    assert offered(d, "C") == ("O1/15.1", 10) and totals(d) == (0, 10, 0)


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        (("10,A", "15,C", "20,B"), "step 20 of 'P', so the routing cannot get a step 15 before"),
        (("10,A", "30,C"), "step 20 of 'P', and the table no longer has step 20"),
        (("10,A", "20,B", "30,C"), None),
    ],
)
def test_begun_steps_keep_their_number_and_place(shop, steps, words):
    d = shop("10,A", "20,B")
    run(d, "A")
    d.station("B", "next_job")
    if words is None:
        edit(d, *steps)
    else:
        with pytest.raises(InputError, match=words):
            edit(d, *steps)


def test_a_step_that_is_done_cannot_come_again_under_a_later_number(shop):
    d = shop("10,A", "20,B")
    run(d, "A")
    with pytest.raises(InputError, match="step 10 of 'P', and would skip or repeat"):
        edit(d, "10,C", "20,A", "30,B")


def test_steps_that_count_from_one_cannot_come_or_go(shop):
    d = shop("1,A", "2,B")
    begin(d, "A")
    with pytest.raises(InputError, match="through 2 steps of 'P', and the table has 3"):
        edit(d, "1,A", "2,B", "3,C")
