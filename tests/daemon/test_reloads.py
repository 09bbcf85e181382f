"""A change to the tables never cancels, skips or repeats work in silence."""

import pytest

from adapters.files import steady
from tests.support import plants
from tests.support.local import code
from twin.errors import InputError

STATIONS = "station | A | B1 | B2 | C"
FOUR = "order,product,quantity | O1,P,10 | O2,P,20 | O3,P,30 | O4,P,40"
FLOWS = ["carried", "queued"]


def routing(*stations):
    rows = (f"P,{step},{name},1" for step, name in enumerate(stations, 1))
    return "product,step,station,minutes | " + " | ".join(rows)


@pytest.fixture(params=FLOWS)
def flow(request):
    return request.param


@pytest.fixture
def start(local, flow):
    rule = "quota" if flow == "carried" else "fif"
    return lambda **tables: local(flow=flow, rule=rule, **{"stations": STATIONS} | tables)


@pytest.fixture
def edit(flow):
    return lambda d, **tables: d.reload(plants.plant(flow=flow, **{"stations": STATIONS} | tables))


def do_first_step(d):
    if d.controller.plant.queued:
        d.station("A", "finished", d.now + 10, job=d.station("A", "next_job")["job"])
    else:
        d.do_step("Ana", d.take("Ana"), 1)


def next_station(d):
    if not d.controller.plant.queued:
        return d.worker("Ana", "next_station", job=d.take("Ana"))["station"]
    return next(name for name in d.controller.plant.stations if d.station(name, "next_job")["job"])


def statuses(d):
    return [order.status for order in d.state.orders.values()]


@pytest.mark.parametrize("by_restart", [False, True])
@pytest.mark.parametrize(
    "stations", [("B1", "B2"), ("C", "A", "B1", "B2"), ("B1", "A", "B2"), ("B1", "B2", "C")]
)
def test_an_edit_that_would_skip_or_repeat_a_step_is_refused(start, edit, stations, by_restart):
    d = start(routings=routing("A", "B1", "B2"))
    do_first_step(d)
    with pytest.raises(InputError, match="Put it back"):
        if by_restart:
            start(routings=routing(*stations))
        else:
            edit(d, routings=routing(*stations))


def test_a_station_that_only_finished_steps_used_can_go(start, edit):
    d = start(routings=routing("A", "B1", "B2"))
    do_first_step(d)
    edit(d, routings=routing("C", "B1", "B2"), stations="station | B1 | B2 | C")
    d.replan()
    assert next_station(d) == "B1" and "routing_changed" not in d.alerts


def test_a_change_to_the_steps_ahead_is_followed_and_told(start, edit):
    d = start(routings=routing("A", "B1", "B2"))
    do_first_step(d)
    edit(d, routings=routing("A", "B2", "B1"))
    assert next_station(d) == "B2"
    assert "now go A > B2 > B1" in d.state.alerts["routing_changed:P"].message


def test_cancelled_work_blocks_nothing_and_is_not_made_again_in_silence(start, edit):
    d = start(routings=routing("A", "B1"))
    do_first_step(d)
    d.boss("cancel_order", order="O1")
    if not d.controller.plant.queued:
        d.worker("Ana", "clock_out")
    edit(d, routings=routing("C", "A", "B1"))
    d = start(routings=routing("C", "A", "B1"))
    d.boss("resume_order", order="O1")
    assert next_station(d) == "C" and "made_again" in d.alerts


def test_an_order_and_its_product_can_leave_together(start, edit):
    d = start(routings=routing("A", "B1"))
    assert next_station(d) == "A"
    edit(d, routings="product,step,station,minutes | Q,1,C,1", orders="order,product,quantity")
    assert (d.order()["status"], d.order()["running"]) == ("cancelled", 0)
    assert code(d.boss("resume_order", order="O1")) == "unknown_product"


@pytest.mark.parametrize(
    ("before", "between", "after"),
    [(None, None, "open"), ("hold", None, "held"), ("cancel", None, "cancelled")]
    + [(None, "cancel", "cancelled")],
)
def test_a_row_that_comes_back_undoes_only_its_own_absence(start, edit, before, between, after):
    d = start(orders=FOUR)
    if before:
        d.boss(f"{before}_order", order="O1")
    edit(d, orders=FOUR.replace(" | O1,P,10", ""))
    assert d.order()["status"] == "cancelled"
    if between:
        d.boss(f"{between}_order", order="O1")
    d = start(orders=FOUR)
    assert d.order()["status"] == after and "order_removed" not in d.alerts


@pytest.mark.parametrize("kept", ["", " | O1,P,10", " | O1,P,10 | O2,P,20 | O3,P,3"])
def test_half_an_orders_table_changes_nothing(start, edit, kept):
    d = start(orders=FOUR)
    half, before = f"order,product,quantity{kept}", d.state.copy().orders
    with pytest.raises(InputError, match="half written"):
        edit(d, orders=half)
    d = start(orders=half)
    assert d.state.orders == before and "reload_refused" in d.alerts
    edit(d, orders=FOUR)
    assert "reload_refused" not in d.alerts


def test_orders_that_are_meant_to_go_can_go(start, edit):
    d = start(orders=FOUR)
    edit(d, orders=FOUR.removesuffix(" | O4,P,40"))
    assert statuses(d) == ["open", "open", "open", "cancelled"]
    edit(d, orders="order,product,quantity | N1,P,1")
    assert statuses(d) == ["cancelled"] * 4 + ["open"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_that_breaks_off_inside_a_line_is_refused(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(steady, "QUIET_SECONDS", 0)
    table = plants.write(tmp_path) / "routings.csv"
    whole = "product,step,station,minutes\nP,1,A,10\nP,2,B1,25\n"
    table.write_text(whole, encoding)
    in_force = steady.contents_of(tmp_path)
    table.write_text(whole[:-2], encoding)
    with pytest.raises(InputError, match="routings.csv: it breaks off"):
        steady.load_when_written(tmp_path, in_force)
    for meant in (whole[:-1], whole[:-2] + "\n", whole.removesuffix("P,2,B1,25\n")):
        table.write_text(meant, encoding)
        assert steady.load_when_written(tmp_path, in_force)[0].routings["P"]


def test_a_file_that_grows_while_it_is_read_is_read_again(tmp_path, monkeypatch):
    table = plants.write(tmp_path) / "orders.csv"
    rows = ["O3,P,1\n", "O2,P,1\n"]

    def load_and_append(folder):
        plant = plants.load_plant(folder)
        table.write_text(table.read_text() + (rows.pop() if rows else ""))
        return plant

    monkeypatch.setattr(steady, "QUIET_SECONDS", 0)
    monkeypatch.setattr(steady, "load_plant", load_and_append)
    assert len(steady.load_when_written(tmp_path, {})[0].orders) == 3


DAILY = {"shifts": "shift,start,end | T1,06:00,14:00 | T2,14:00,22:00"}
DONE = "order,product,quantity | O1,P,1"


def closed(start):
    """A daemon whose only order was finished 16 days ago."""
    d = start(routings=routing("A"), orders=DONE, **DAILY)
    do_first_step(d)
    d.boss("replan", 16 * 1440)
    assert not d.state.orders
    return d


def test_a_closed_number_that_comes_again_is_named_on_every_path(start, edit):
    d = closed(start)
    edit(d, routings=routing("A"), orders=DONE, **DAILY)
    assert "number_reused" not in d.alerts and not d.state.orders
    edit(d, routings=routing("A"), orders="order,product,quantity | O1,P,30", **DAILY)
    assert "number_reused" in d.alerts and not d.state.orders
    again = {"order": "O1", "product": "P", "quantity": 30}
    reply = d.boss("import_orders", orders=[again])
    assert (reply["added"], reply["differing"], reply["closed"]) == ([], ["O1"], ["O1"])
    assert "is closed" in d.boss("add_order", **again)["error"]["message"]
    assert "is closed" in d.boss("change_order", order="O1", quantity=30)["error"]["message"]


@pytest.mark.parametrize("row_stays", [False, True])
def test_the_state_shrinks_but_never_forgets_a_number_that_still_has_its_row(
    start, edit, row_stays
):
    d = closed(start)
    if not row_stays:
        edit(d, routings=routing("A"), orders="order,product,quantity", **DAILY)
    for days in (200, 400):
        d.boss("replan", days * 1440)
    state = d.state
    assert (state.orders, state.lots, state.jobs, state.routings) == ({}, {}, {}, {})
    assert len(state.tallies) == 1 and list(state.closed) == (["O1"] if row_stays else [])


def test_a_done_order_whose_row_asks_for_more_is_not_reopened_in_silence(start, edit):
    d = start(routings=routing("A"), orders=DONE)
    do_first_step(d)
    edit(d, routings=routing("A"), orders="order,product,quantity | O1,P,30")
    assert "29 more are made" in d.state.alerts["order_reopened:O1"].message


def test_only_a_worker_with_a_piece_in_hand_blocks_their_removal(local):
    d = local(rule="quota")
    d.take("Ana")
    d.worker("Ben", "clock_in")
    with pytest.raises(InputError, match="Ana holds O1.1"):
        d.reload(plants.plant(workers="worker | Ben", roster="shift,worker | T1,Ben"))
    d.reload(plants.plant(workers="worker | Ana", roster="shift,worker | T1,Ana"))
    assert not d.state.workers["Ben"].present and "worker_removed" in d.alerts
