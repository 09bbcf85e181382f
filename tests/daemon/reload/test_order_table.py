"""A change to the orders table never cancels or repeats an order in silence."""

import pytest

from tests.support.reloads import do_first_step, routing
from twin.errors import InputError

FOUR = "order,product,quantity | O1,P,10 | O2,P,20 | O3,P,30 | O4,P,40"


def statuses(d):
    return [order.status for order in d.state.orders.values()]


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
