"""What a worker is told about replies and notices."""

import pytest

from twin.protocol.feedback import Feedback, announcement, feedback_on
from twin.protocol.instructions import WorkerMessage
from twin.protocol.notices import CountedNotice, WithdrawnNotice

FINISHED = WorkerMessage(id="7", type="finished", job="J", station="A")


@pytest.mark.parametrize(
    ("reply", "feedback"),
    [
        ({"error": {"code": "not_ready", "message": "wait"}}, Feedback("Not yet: wait", "warning")),
        ({"error": {"code": "too_many", "message": "fewer"}}, Feedback("fewer", "bad")),
        ({"job": None, "reason": "no work"}, Feedback("no work", "warning")),
        ({"done": True}, Feedback("✓ J is finished", "good")),
        ({"done": False, "remaining": 3}, Feedback()),
    ],
)
def test_a_reply_is_put_into_words(reply, feedback):
    assert feedback_on(FINISHED, reply) == feedback


def test_after_a_step_of_a_piece_the_terminal_asks_for_the_next_station():
    follow_up = feedback_on(FINISHED, {"done": False}).follow_up
    assert follow_up == WorkerMessage(id="7+", type="next_station", job="J")


def test_only_a_notice_that_calls_for_action_is_announced():
    assert announcement(WithdrawnNotice("J", "it is scrap")) == "Put it down: it is scrap"
    assert announcement(CountedNotice("J", done=True)) == ""
