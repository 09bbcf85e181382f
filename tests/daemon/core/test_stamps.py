"""How far the time that a sender gives is believed."""

import pytest

from daemon.core.stamps import is_plausible
from tests.support import plants
from tests.support.plants import MONDAY
from twin.times import DAY


@pytest.mark.parametrize(
    ("clock", "ahead", "expected"),
    [
        ("wall", -60, True),
        ("wall", -DAY, False),
        ("wall", 60, False),
        ("events", 30 * DAY, True),
        ("events", 300 * DAY, False),
        ("events", -MONDAY, False),
    ],
)
def test_a_stamp_is_plausible_near_the_daemons_time(clock, ahead, expected):
    assert is_plausible(plants.plant(), clock, MONDAY, MONDAY + ahead) is expected


def test_a_report_that_comes_late_is_dated_by_its_stamp(local):
    daemon = local(rule="quota")
    job = daemon.take("Ana")
    daemon.begin("Ana", job)
    daemon.worker("Ben", "clock_in", 14)
    daemon.worker("Ana", "finished", 10, job=job, station="A")
    assert daemon.state.workers["Ana"].worked == 10
