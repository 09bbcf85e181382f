"""What the corrections of both flows share."""

from tests.support.local import code
from tests.support.plants import stamp


def test_a_correction_is_a_new_event_with_who_and_when(local):
    daemon = local(rule="quota")
    assert code(daemon.boss("correct", order="O1", finished=11, reason="x")) == "too_many"
    daemon.boss("correct", 7, order="O1", finished=2, reason="found on the shelf")
    (entry,) = daemon.boss("history", text="shelf")["entries"]
    assert (entry["events"][0]["by"], entry["at"], daemon.state.finished) == ("Sue", stamp(7), 2)
