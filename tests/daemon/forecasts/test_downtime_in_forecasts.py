"""A stop of a station shows in a what-if and in the forecast."""

from tests.support.local import code
from tests.support.plants import stamp


def test_a_what_if_shows_the_effect_and_changes_nothing(local):
    daemon = local(rule="quota")
    daemon.worker("Ana", "clock_in")
    before = daemon.state.copy()
    reply = daemon.boss("what_if", changes=[{"type": "downtime", "station": "A", "minutes": 300}])
    ends = [reply[key]["orders"]["O1"]["finish_p50"] for key in ("before", "after")]
    assert ends[0] < stamp(200) < stamp(400) < ends[1]
    assert daemon.state == before
    assert (
        code(daemon.boss("what_if", changes=[{"type": "absence", "worker": "Zed"}]))
        == "unknown_worker"
    )


def test_a_supervisor_hears_of_a_late_order_before_it_is_late(local):
    daemon = local(
        rule="quota", replans=True, orders="order,product,quantity,due | O1,P,10,2027-01-04 10:00"
    )
    assert daemon.boss("status")["forecast"]["orders"]["O1"]["on_time"] == 1
    daemon.station("A", "down", 1, until=stamp(200))
    assert daemon.boss("status")["forecast"]["orders"]["O1"]["on_time"] == 0
    assert "late_order" in daemon.alerts
