"""A lot's pieces are good only when they are reported, and a correction restores the lot."""

import pytest

from floortwin.api.reporting import report_of
from tests.support.local import code
from tests.support.plants import MONDAY
from twin.flows.queued.actions import minutes_left
from twin.flows.queued.lots import find_job
from twin.protocol.notices import CorrectedNotice

LINE = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,A,1"
ONE_STEP = "product,step,station,minutes | P,1,A,1 | Q,1,A,1"
ORDERS = "order,product,quantity,release,priority | O1,P,100,2027-01-04 06:00,1 | O2,Q,1,,0"


@pytest.fixture
def shop(local):
    """A daemon under first-in-first-out, with station A running the 100 pieces of O1."""

    def start(routings=LINE, settings="", **tables):
        d = local(settings, "queued", rule="fif", routings=routings, orders=ORDERS, **tables)
        assert d.station("A", "started", job=d.station("A", "next_job")["job"])["ok"]
        return d

    return start


def counts(d, *keys):
    return tuple(d.order()[key] for key in keys or ("finished", "scrapped", "running"))


def offered(d, station):
    reply = d.station(station, "next_job")
    return reply["job"] and (reply["job"], reply["quantity"])


def learned(d):
    rows = d.boss("learned")["routings"]
    return {(row["product"], row["step"]): (row["minutes"], row["samples"]) for row in rows}


def test_starting_other_work_finishes_nothing_and_the_true_count_is_taken(shop):
    d = shop(ONE_STEP)
    d.station("A", "finished", 3, job="O1/1.1", good=3)
    d.station("A", "started", 4, job="O2/1.1")
    assert counts(d) == (3, 0, 97) and "interrupted" in d.alerts
    assert d.station("A", "finished", 110, job="O1/1.1", good=94, scrap=3)["done"]
    assert counts(d) == (97, 3, 0) and "interrupted" not in d.alerts
    assert d.state.stations["A"].working == ["O2/1.1"]


def test_interrupted_pieces_are_offered_again(shop):
    d = shop(ONE_STEP)
    d.station("A", "finished", 3, job="O1/1.1", good=3)
    d.station("A", "started", 4, job="O2/1.1")
    d.station("A", "finished", 5, job="O2/1.1")
    assert offered(d, "A") == ("O1/1.1", 97)


def test_a_start_that_a_later_one_overtook_interrupts_nothing(shop):
    d = shop(ONE_STEP)
    d.station("A", "started", 10, job="O2/1.1")
    assert d.station("A", "started", 5, job="O1/1.1")["late"]
    assert d.state.stations["A"].working == ["O2/1.1"]


def test_the_next_step_runs_on_the_pieces_that_are_through(shop):
    d = shop()
    d.station("A", "finished", 40, job="O1/1.1", good=40)
    assert d.station("B1", "started", 41, job="O1/2.1")["ok"]
    assert offered(d, "A") == ("O1/1.1", 60)
    assert code(d.station("B1", "finished", 50, job="O1/2.1", good=41)) == "not_ready"
    assert d.station("B1", "finished", 81, job="O1/2.1")["remaining"] == 60
    assert counts(d, "finished", "guessed") == (40, 0) and offered(d, "B1") is None
    assert d.station("A", "finished", 100, job="O1/1.1", good=55, scrap=5)["done"]
    assert offered(d, "B1") == ("O1/2.1", 55)


def test_a_step_that_has_just_begun_is_not_guessed_finished(shop):
    d = shop()
    assert d.station("B1", "started", 2, job="O1/2.1")["ok"]
    assert offered(d, "A") == ("O1/1.1", 100) and counts(d, "guessed") == (0,)


@pytest.mark.parametrize("next_step_ends_first", [False, True])
def test_a_guess_is_marked_teaches_nothing_and_gives_way(shop, next_step_ends_first):
    d = shop()
    d.station("B1", "started", 100, job="O1/2.1")
    assert counts(d, "guessed") == (100,) and d.state.stations["A"].good == 0
    assert "missing_report" in d.alerts and offered(d, "A") == ("O2/1.1", 1)
    if next_step_ends_first:
        d.station("B1", "finished", 200, job="O1/2.1")
    assert d.station("A", "finished", job="O1/1.1", good=95, scrap=5)["done"]
    d.station("B1", "finished", 200, job="O1/2.1")
    assert counts(d, "finished", "scrapped", "running", "guessed") == (95, 5, 0, 0)
    assert [d.state.stations[name].good for name in ("A", "B1")] == [95, 95]
    assert ("count_lowered" in d.alerts) == next_step_ends_first and ("P", 1) not in learned(d)


def test_a_report_of_a_part_takes_the_guess_about_the_rest_back(shop):
    d = shop()
    d.station("B1", "started", 100, job="O1/2.1")
    assert d.station("A", "finished", job="O1/1.1", good=70)["remaining"] == 30
    assert offered(d, "A") == ("O1/1.1", 30)


def test_the_twin_makes_only_the_pieces_that_are_not_guessed(shop):
    d = shop()
    d.station("B1", "scrapped", 2, job="O1/2.1", quantity=1)
    assert counts(d, "guessed") == (1,)
    d.replan()
    planned = d.state.plan.schedule.operations
    assert [each.quantity for each in planned if each.job == "O1/1.1"] == [99]


def test_late_scrap_is_taken_from_sublots_that_have_not_counted_it_yet(shop):
    d = shop("product,step,station,minutes,sublot | P,1,A,1, | P,2,B1,1,50 | Q,1,A,1,")
    d.station("B1", "started", 100, job="O1/2.2")
    d.station("B1", "finished", 150, job="O1/2.2")
    d.station("A", "finished", job="O1/1.1", scrap=5)
    assert counts(d) == (50, 5, 45) and offered(d, "B1") == ("O1/2.1", 45)


@pytest.mark.parametrize(("kind", "part"), [("scrapped", {}), ("finished", {"good": 10})])
def test_a_report_in_mid_run_does_not_bend_the_learned_time(shop, kind, part):
    d = shop(ONE_STEP)
    d.station("A", kind, 50, job="O1/1.1", **part)
    d.station("A", "finished", 100, job="O1/1.1")
    assert learned(d) == {("P", 1): (1.0, 1)} and d.state.stations["A"].worked == 100


def test_scrap_in_mid_run_keeps_the_progress(shop):
    d = shop(ONE_STEP)
    d.station("A", "scrapped", 50, job="O1/1.1")
    plant = d.controller.plant
    assert minutes_left(plant, d.state, find_job(plant, d.state, "O1/1.1")) == 49


@pytest.mark.parametrize("make_up", ["waits", "next_job", "started"])
def test_corrected_scrap_goes_back_to_the_lot_and_shrinks_the_make_up(shop, make_up, tmp_path):
    d = shop()
    d.station("A", "finished", 100, job="O1/1.1", scrap=50, reason="burr")
    if make_up != "waits":
        d.station("A", make_up, job="O1/1.1+1")
    assert d.boss("correct", order="O1", scrapped=5, reason="typed 50 for 5")["scrapped"] == 5
    assert (offered(d, "A"), offered(d, "B1")) == (("O1/1.1+1", 5), ("O1/2.1", 95))
    assert d.station("B1", "finished", 195, job="O1/2.1", good=95)["done"]
    assert counts(d, "finished", "scrapped", "running", "written_off") == (95, 5, 5, 0)
    assert (d.state.stations["A"].good, d.state.stations["A"].scrap) == (95, 5)
    report = report_of(str(tmp_path / "journal.db"), None, None, None)
    assert report.scrapped == 5 and [row.pieces for row in report.scrap] == [5]


def test_a_correction_reaches_a_lot_that_has_left_the_floor(shop):
    d = shop()
    d.station("A", "finished", 100, job="O1/1.1", scrap=50)
    d.station("B1", "finished", 195, job="O1/2.1")
    d.boss("correct", order="O1", scrapped=5, reason="typed 50 for 5")
    assert counts(d) == (50, 5, 45) and offered(d, "B1") == ("O1/2.1", 45)


def test_a_correction_finds_the_large_entry_behind_a_later_small_one(shop):
    d = shop()
    d.station("A", "finished", 100, job="O1/1.1", scrap=50)
    d.station("B1", "scrapped", 110, job="O1/2.1", quantity=2)
    d.boss("correct", order="O1", scrapped=7, reason="typed 50 for 5")
    assert [d.state.stations[name].scrap for name in ("A", "B1")] == [5, 2]


def test_scrap_that_wrongly_ended_a_sublot_comes_back_unmade(shop):
    d = shop(ONE_STEP)
    assert d.station("A", "scrapped", 10, job="O1/1.1", quantity=100)["done"]
    d.boss("correct", order="O1", scrapped=10, reason="typed 100 for 10")
    assert counts(d) == (0, 10, 90)


@pytest.mark.parametrize(
    ("right", "then"),
    [
        ({"scrapped": 50}, (50, 50, 0)),
        ({"scrapped": 0}, (100, 0, 0)),
        ({"finished": 10}, (10, 5, 85)),
        ({"finished": 90, "scrapped": 10}, (90, 10, 0)),
        ({"finished": 98, "scrapped": 2}, (98, 2, 0)),
    ],
)
def test_corrections_at_the_last_step(shop, right, then):
    d = shop(ONE_STEP)
    d.station("A", "finished", 100, job="O1/1.1", scrap=5)
    assert d.boss("correct", order="O1", reason="miscounted", **right)["ok"]
    assert counts(d) == then and d.state.finished == d.state.earned == then[0]


def test_a_sublots_own_count_can_be_corrected(shop):
    d = shop()
    d.station("A", "finished", 10, job="O1/1.1", good=100)
    assert code(d.boss("correct", job="O1/1.1", finished=101, reason="x")) == "too_many"
    assert d.boss("correct", job="O1/1.1", finished=10, reason="typed 100")["finished"] == 10
    assert (offered(d, "A"), offered(d, "B1")) == (("O1/1.1", 90), None)


def test_pieces_that_were_made_before_their_withdrawal_are_still_counted(shop):
    d = shop(ONE_STEP)
    d.station("A", "finished", 100, job="O1/1.1", scrap=50)
    d.station("A", "started", job="O1/1.1+1")
    d.boss("correct", 120, order="O1", scrapped=5, reason="typed 50 for 5")
    assert d.notices[-1].notice == CorrectedNotice("O1/1.1+1", quantity=5)
    assert d.station("A", "finished", job="O1/1.1+1", good=20)["done"]
    assert counts(d) == (115, 5, 0) and "surplus" in d.alerts


def test_whole_numbers_may_be_floats_and_a_due_day_lasts_to_its_end(shop):
    d = shop(ONE_STEP)
    assert d.station("A", "finished", job="O1/1.1", good=10.0, scrap=1e0)["remaining"] == 89
    assert code(d.station("A", "finished", job="O1/1.1", good=1.5)) == "invalid"
    terms = {"product": "P", "quantity": 12.0, "priority": 2.0, "due": "2027-01-04"}
    d.boss("add_order", order="N1", **terms)
    d.boss("import_orders", orders=[{"order": "N2", **terms}])
    d.boss("change_order", order="O2", due="2027-01-04")
    dues = {d.state.orders[name].terms.due for name in ("N1", "N2", "O2")}
    assert dues == {MONDAY + 18 * 60} and d.order("N1")["quantity"] == 12
