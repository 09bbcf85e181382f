"""A carried piece changes hands or stations, and keeps its progress."""

from tests.support.plants import stamp
from twin.protocol.notices import AssignedNotice, WithdrawnNotice


def test_absence_and_reassignment_free_the_piece(local):
    daemon = local(rule="quota")
    job = daemon.take("Ana")
    daemon.worker("Ben", "clock_in")
    daemon.boss("reassign", job=job, worker="Ben")
    assert [type(sent.notice) for sent in daemon.notices] == [WithdrawnNotice, AssignedNotice]
    assert (daemon.take("Ana"), daemon.take("Ben")) == ("O1.2", job)
    assert daemon.boss("absence", worker="Ben")["end"] == stamp(480)
    assert daemon.state.jobs[job].phase == "parked"


def test_a_held_piece_is_not_handed_back_by_resumed(local):
    daemon = local(rule="quota")
    daemon.begin("Ana", job := daemon.take("Ana"))
    daemon.worker("Ana", "paused", 2, job=job, free=True)
    daemon.boss("hold_order", order="O1")
    assert daemon.worker("Ana", "resumed", job=job)["held"] is False
    assert daemon.take("Ana") is None


def test_a_piece_in_a_broken_machine_can_go_to_another_with_its_progress(local):
    daemon = local(rule="quota")
    daemon.do_step("Ana", job := daemon.take("Ana"), 10)
    assert daemon.begin("Ana", job) == "B1"
    daemon.station("B1", "down", 15)
    assert daemon.worker("Ana", "next_station", job=job)["station"] == "B2"
    assert daemon.state.jobs[job].progress == 0.25
