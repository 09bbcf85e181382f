"""New tables meet orders that were changed and pieces that are under way."""

import pytest

from tests.support import plants
from twin.errors import InputError


def test_a_reload_adds_orders_and_keeps_a_supervisors_change(local):
    daemon = local(rule="quota")
    daemon.boss("change_order", order="O1", priority=4)
    daemon.reload(plants.plant(orders="order,product,quantity | O1,P,12 | O2,Q,1"))
    orders = daemon.boss("status")["orders"]
    assert (orders["O1"]["quantity"], orders["O1"]["priority"], orders["O2"]["quantity"]) == (
        12,
        4,
        1,
    )


def test_an_edit_that_pulls_the_floor_from_under_a_job_is_refused(local):
    daemon = local(rule="quota")
    job = daemon.take("Ana")
    daemon.do_step("Ana", job, 10)
    with pytest.raises(InputError, match="O1.1 is at step 2"):
        daemon.reload(plants.plant(routings="product,step,station,minutes | P,1,A,10"))
    assert daemon.do_step("Ana", job, 20)["done"]


def test_an_old_journal_replays_after_the_plant_has_changed(local):
    daemon = local(rule="quota")
    job = daemon.take("Ana")
    daemon.do_step("Ana", job, 10)
    daemon.do_step("Ana", job, 20)
    daemon.worker("Ana", "clock_out")
    changed = local(
        stations="station | Z",
        routings="product,step,station,minutes | P,1,Z,1",
        workers="worker | Ben",
        roster="shift,worker | T1,Ben",
    )
    assert (changed.state.finished, changed.state.earned) == (1, 30)
