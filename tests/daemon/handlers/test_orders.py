"""Orders are added, imported, changed, put on hold and cancelled."""

from tests.support.local import code
from tests.support.plants import MONDAY
from tests.support.queued_shop import ONE_STEP


def test_hold_resume_reprioritise_and_cancel(local):
    daemon = local(rule="quota")
    daemon.boss("hold_order", order="O1")
    assert daemon.take("Ana") is None
    daemon.boss("resume_order", order="O1")
    daemon.boss("add_order", order="O2", product="P", quantity=3)
    daemon.boss("change_order", order="O2", priority=2)
    assert daemon.take("Ana") == "O2.1"
    daemon.begin("Ana", "O2.1")
    assert daemon.boss("cancel_order", order="O2")["running"] == 1
    assert daemon.take("Ben") == "O1.1"
    daemon.worker("Cy", "next_job")
    assert code(daemon.boss("change_order", order="O1", quantity=1)) == "too_few"


def test_importing_twice_adds_nothing(local):
    daemon = local(rule="quota")
    orders = [
        {"order": "O1", "product": "P", "quantity": 99},
        {"order": "N", "product": "Q", "quantity": 1},
    ]
    first, second = (daemon.boss("import_orders", orders=orders) for _ in range(2))
    assert (first["added"], second["added"], second["differing"]) == (["N"], [], ["O1"])
    assert code(daemon.boss("add_order", order="N", product="Q", quantity=2)) == "order_exists"


def test_whole_numbers_may_be_floats_and_a_due_day_lasts_to_its_end(running_shop):
    daemon = running_shop(ONE_STEP)
    assert daemon.station("A", "finished", job="O1/1.1", good=10.0, scrap=1e0)["remaining"] == 89
    assert code(daemon.station("A", "finished", job="O1/1.1", good=1.5)) == "invalid"
    terms = {"product": "P", "quantity": 12.0, "priority": 2.0, "due": "2027-01-04"}
    daemon.boss("add_order", order="N1", **terms)
    daemon.boss("import_orders", orders=[{"order": "N2", **terms}])
    daemon.boss("change_order", order="O2", due="2027-01-04")
    dues = {daemon.state.orders[name].terms.due for name in ("N1", "N2", "O2")}
    assert dues == {MONDAY + 18 * 60}
    assert daemon.order("N1")["quantity"] == 12


def test_a_late_weight_is_given_changed_and_removed(local):
    daemon = local(rule="quota", orders="order,product,quantity,late_weight | O1,P,10,2.5")
    daemon.boss("add_order", order="O2", product="P", quantity=3, late_weight=7)
    weights = [order.terms.late_weight for order in daemon.state.orders.values()]
    assert weights == [2.5, 7]
    daemon.boss("change_order", order="O1", late_weight=0)
    daemon.boss("change_order", order="O2", late_weight=None)
    assert [order.terms.late_weight for order in daemon.state.orders.values()] == [0, None]


def test_an_own_routing_serves_its_order_and_no_other(local):
    daemon = local(
        flow="queued",
        rule="fif",
        routings="product,step,station,minutes,order | P,1,A,1, | Jig,10,B1,5,O2",
        orders="order,product,quantity | O1,P,10 | O2,Jig,1",
    )
    assert daemon.boss("change_order", order="O2", quantity=2)["ok"]
    for product in daemon.controller.plant.routings.keys() - {"P"} | {"Jig"}:
        refused = daemon.boss("add_order", order="O3", product=product, quantity=1)
        assert code(refused) == "unknown_product"


def test_pieces_that_are_started_for_planned_scrap_do_not_bind_the_quantity(local):
    # 80 good pieces at a yield of 80 % need a lot of 100.
    daemon = local(
        flow="queued",
        rule="fif",
        routings="product,step,station,minutes,yield_percent | P,1,A,1,80",
        orders="order,product,quantity | O1,P,80",
    )
    assert daemon.station("A", "next_job")["quantity"] == 100
    assert daemon.boss("change_order", order="O1", quantity=90)["ok"]
    assert daemon.boss("change_order", order="O1", quantity=80)["ok"]
    assert code(daemon.boss("change_order", order="O1", quantity=79)) == "too_few"


def test_a_quantity_may_be_lowered_as_far_as_the_overrun_covers(local):
    # 10 pieces are under way. That is 8 and 25 % more, but more than 7 and 25 %.
    daemon = local("[orders]\noverrun_percent = 25", flow="queued", rule="fif")
    daemon.station("A", "next_job")
    assert code(daemon.boss("change_order", order="O1", quantity=7)) == "too_few"
    assert daemon.boss("change_order", order="O1", quantity=8)["ok"]


def test_each_step_of_a_lot_may_have_another_qualified_worker(local):
    daemon = local(
        flow="queued",
        rule="fif",
        routings="product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,B2,1",
        workers="worker | Ana | Ben",
        shifts="shift,start,end | T1,06:00,14:00",
        roster="shift,worker | T1,Ana | T1,Ben",
        skills="worker,station,percent | Ana,A,100 | Ben,B1,100",
    )
    daemon.boss("add_order", order="O2", product="Q", quantity=1)
    assert [key for key in daemon.state.alerts if "qualified" in key] == ["nobody_qualified:O2"]
