"""What a terminal tells a worker about a reply or a notice, and what it then sends by itself."""

from typing import Literal

import msgspec
from msgspec import UNSET, Struct, UnsetType

from twin.protocol.instructions import WorkerMessage
from twin.protocol.notices import (
    AssignedNotice,
    ClockedOutNotice,
    Notice,
    RedirectNotice,
    WithdrawnNotice,
)
from twin.protocol.wire import JsonObject, refusal_in

Tone = Literal["good", "warning", "bad"]


class Feedback(Struct, frozen=True):
    """What follows from the reply to a worker's message. Mostly that is nothing."""

    text: str = ""
    tone: Tone = "good"
    follow_up: WorkerMessage | None = None
    """A message to send at once, without a key."""


class _Outcome(Struct):
    """The fields that matter here, of any reply to a worker."""

    job: str | UnsetType | None = UNSET
    reason: str = ""
    done: bool = False
    remaining: int | UnsetType = UNSET
    """Only a sublot has it."""
    put_aside: str = ""
    """Only a piece has it."""


def feedback_on(message: WorkerMessage, reply: JsonObject) -> Feedback:
    """What to tell the worker once their message has its reply."""
    if refusal := refusal_in(reply):
        if refusal.code == "not_ready":
            return Feedback(f"Not yet: {refusal.message}", "warning")
        return Feedback(refusal.message, "bad")
    outcome = msgspec.convert(reply, _Outcome)
    if outcome.job is None:
        return Feedback(outcome.reason, "warning")
    if outcome.put_aside:
        return Feedback(outcome.put_aside, "good")
    if message.type != "finished":
        return Feedback()
    if outcome.done:
        return Feedback(f"✓ {message.job} is finished", "good")
    if outcome.remaining is UNSET:
        # The piece goes on to its next step, and the worker need not ask where.
        where_to = WorkerMessage(id=f"{message.id}+", type="next_station", job=message.job)
        return Feedback(follow_up=where_to)
    return Feedback()


def announcement(notice: Notice | None) -> str:
    """The words with which a notice calls for the worker's attention; empty if it does not."""
    match notice:
        case RedirectNotice():
            return f"Change of plan: {notice.reason}"
        case WithdrawnNotice():
            return f"Put it down: {notice.reason}"
        case AssignedNotice():
            return f"A job for you: {notice.reason}"
        case ClockedOutNotice():
            return f"Clocked out: {notice.reason}"
        case _:
            return ""
