"""Questions: the queries that take seconds, and so are answered by a background process.

The ledger makes a `Question` when the query comes, from a copy of the state as it is then.
`daemon.runtime.question_runner` has it worked out, and sends the reply.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from daemon.context import HandlerContext
from daemon.forecasts.replies import forecast_reply, front_reply, what_if_reply
from daemon.forecasts.what_if import state_after
from planners import replan
from twin.protocol.replies.base import Reply
from twin.protocol.requests import Message, WhatIf
from twin.state.model import State


class Question(NamedTuple):
    """Slow work, and how its result becomes a reply: `to_reply(work(plant, *arguments))`."""

    work: Callable[..., Any]
    """Runs in the background process, so it and its arguments must be fit for pickle."""
    arguments: tuple[object, ...]
    to_reply: Callable[[Any], Reply]
    """Runs in the daemon."""


def question_for(request: Message, context: HandlerContext, state: State, rule: str) -> Question:
    """The question that a `front`, `what_if` or `forecast` asks about the snapshot `state`.

    Raises Refusal if one of a what-if's changes would be refused.
    """
    if request.type == "front":
        return Question(replan.front, (state,), front_reply)
    if isinstance(request, WhatIf):
        changed = state_after(context, state, request.changes)
        return Question(replan.what_if, (state, changed, rule), partial(what_if_reply, context))
    return Question(replan.forecast, (state, rule), partial(forecast_reply, context))
