"""The floor follows new tables, and never skips or repeats work in silence."""

from tests.support.local import code
from tests.support.reloads import do_first_step, next_station, routing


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
