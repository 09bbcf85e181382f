"""How far the time that a sender gives in `at`, its stamp, is believed.

A terminal that was offline sends its reports late, with the times at which they were made. So a
stamp in the past dates the report. But a terminal's clock may also be plainly wrong.
"""

from daemon.context import HandlerContext
from twin.plant.model import Plant
from twin.protocol.replies.base import ClockName
from twin.protocol.requests import Message
from twin.times import DAY

OLDEST_REPORT = DAY / 2
"""Under the wall clock, a stamp that is older than this is taken for a wrong clock."""
LONGEST_JUMP = 270 * DAY
"""Under the events clock, so is a stamp that is this far from the last known time."""
UNSET_CLOCK = DAY
"""A stamp up to this is on the first day of 1970, where a clock starts that was never set."""


def is_plausible(plant: Plant, clock: ClockName, now: float, stamp: float) -> bool:
    """Whether a stamp can be right. `now` is 0 if the events clock has not begun to run."""
    if clock == "wall":
        return -OLDEST_REPORT <= stamp - now <= plant.settings.floor.clock_tolerance_minutes
    last_known = now or plant.first_moment
    return stamp > UNSET_CLOCK and (last_known is None or abs(stamp - last_known) < LONGEST_JUMP)


def date_message(context: HandlerContext, message: Message) -> None:
    """Set the context's `stamp`, `trusts_stamp` and `at` from the message.

    A report from the floor is dated by a plausible stamp. Any other message is dated now.
    """
    stamp = context.to_minutes(message.at)
    if stamp is None:
        return
    now = context.state.now
    context.stamp = stamp
    context.trusts_stamp = is_plausible(context.plant, context.transient.clock, now, stamp)
    if context.trusts_stamp and context.role != "supervisor":
        context.at = min(max(stamp, _booked_until(context, message)), now)


def _booked_until(context: HandlerContext, message: Message) -> float:
    """How far the sender's work is booked. An earlier report would make a duration negative."""
    state = context.state
    until = state.worker(context.sender).since if context.role == "worker" else 0.0
    if message.type in ("down", "up"):
        return until  # These keep their own times, so that one which is overtaken is recognised.
    return max(until, state.station(context.sender).since)


def warn_of_wrong_clock(context: HandlerContext, message: Message) -> None:
    """Raise an alert, once, if the message's stamp was not believed."""
    sender = context.sender
    if context.stamp is None or context.trusts_stamp or context.has_alert("wrong_clock", sender):
        return
    text = f"{sender}'s clock says {message.at}; the time of arrival is used instead"
    context.raise_alert("wrong_clock", sender, text)
