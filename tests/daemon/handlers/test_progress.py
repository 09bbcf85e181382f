"""The progress table is read once for each order, in a plant of either flow."""

import pytest

from tests.support import plants

ROUTINGS = "product,step,station,minutes,wait_minutes | P,10,A,10,60 | P,20,B1,20,"
ORDERS = "order,product,quantity | O1,P,10 | O2,P,10"
RULES = {"carried": "quota", "queued": "fif"}


def tables(*rows):
    progress = " | ".join(["order,step,good,scrap,station,since", *rows]) if rows else None
    return {"routings": ROUTINGS, "orders": ORDERS, "progress": progress}


@pytest.fixture(params=RULES)
def flow(request):
    return request.param


@pytest.fixture
def start(local, flow):
    """Starts a daemon with these rows of progress, and tells it the time."""

    def started(*rows):
        daemon = local(flow=flow, rule=RULES[flow], **tables(*rows))
        daemon.boss("status", 0)
        return daemon

    return started


def counts(daemon, order="O1"):
    shown = daemon.order(order)
    return shown["finished"], shown["scrapped"]


@pytest.mark.parametrize("rows", [["O1,20,4,1,,"], ["O1,20,7,0,,"], []])
def test_rows_that_were_entered_are_not_read_again(start, flow, rows):
    daemon = start("O1,20,4,1,,")
    daemon.reload(plants.plant(flow=flow, **tables(*rows)))
    assert counts(daemon) == (4, 1)
    daemon = start(*rows)
    assert counts(daemon) == (4, 1)
    assert "progress_ignored" not in daemon.alerts


def test_a_new_row_is_entered_for_an_order_that_has_not_begun(start, flow):
    daemon = start()
    daemon.reload(plants.plant(flow=flow, **tables("O2,20,3,0,,")))
    assert counts(daemon, "O2") == (3, 0)


def test_a_row_for_a_begun_order_raises_one_alert_and_changes_nothing(start, flow):
    daemon = start()
    job = daemon.take("Ana") if flow == "carried" else daemon.station("A", "next_job")["job"]
    assert job.startswith("O1")
    for _ in range(2):
        daemon.reload(plants.plant(flow=flow, **tables("O1,20,3,0,,")))
    daemon = start("O1,20,3,0,,")
    assert counts(daemon) == (0, 0)
    assert daemon.state.alerts["progress_ignored:O1"].count == 1


def test_the_rows_of_an_order_on_hold_wait_until_it_is_resumed(start, flow):
    daemon = start()
    daemon.boss("hold_order", order="O1")
    daemon.reload(plants.plant(flow=flow, **tables("O1,20,3,0,,")))
    assert counts(daemon) == (0, 0)
    daemon.boss("resume_order", order="O1")
    assert counts(daemon) == (3, 0)


def test_a_row_that_names_a_busy_machine_raises_an_alert(local):
    daemon = local(flow="queued", rule="fif", **tables())
    daemon.station("A", "started", job=daemon.station("A", "next_job")["job"])
    daemon.reload(plants.plant(flow="queued", **tables("O2,10,4,0,A,")))
    assert (
        "running at A, which has other work" in daemon.state.alerts["progress_waits:O2/10"].message
    )


def test_under_the_events_clock_a_wait_counts_from_the_first_message(local, flow):
    daemon = local(flow=flow, rule=RULES[flow], **tables("O1,10,10,0,,", "O2,20,4,0,,"))
    before = daemon.send("supervisor", "Sue", {"id": "first", "type": "status"})
    assert before["orders"]["O2"]["finished"] == 4 and daemon.state.now == 0

    daemon.boss("hold_order", 30, order="O2")
    waits = daemon.controller.new_context().flow.waits(daemon.controller.plant, daemon.state)
    assert {wait.until - plants.MONDAY for wait in waits if wait.order == "O1"} == {30 + 60}
