"""Tables that unfinished work cannot go on under are refused."""

import pytest

from tests.support import plants
from tests.support.reloads import do_first_step, next_station, routing
from twin.errors import InputError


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


def test_only_a_worker_with_a_piece_in_hand_blocks_their_removal(local):
    d = local(rule="quota")
    d.take("Ana")
    d.worker("Ben", "clock_in")
    with pytest.raises(InputError, match="Ana holds O1.1"):
        d.reload(plants.plant(workers="worker | Ben", roster="shift,worker | T1,Ben"))
    d.reload(plants.plant(workers="worker | Ana", roster="shift,worker | T1,Ana"))
    assert not d.state.workers["Ben"].present and "worker_removed" in d.alerts
