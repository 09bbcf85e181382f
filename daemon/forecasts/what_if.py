"""The changes of a what-if. Each is a supervisor's message, tried on a copy of the state.

The real handlers do the work, so a what-if changes just what the message itself would change.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from daemon.context import HandlerContext, check_known
from daemon.handlers import orders, supervision
from twin.protocol.message_types import MESSAGE_TYPES
from twin.protocol.requests import parse
from twin.protocol.wire import JsonObject
from twin.state.model import State

_HANDLERS: dict[str, Callable[[HandlerContext, Any], object]] = {
    "absence": supervision.absence,
    "downtime": supervision.downtime,
    "overtime": supervision.overtime,
    "add_order": orders.add_order,
    "change_order": orders.change_order,
    "hold_order": orders.change_status,
    "cancel_order": orders.change_status,
}
"""The messages that can be a change."""


def state_after(context: HandlerContext, state: State, changes: Iterable[JsonObject]) -> State:
    """A copy of `state` after these messages, or the Refusal of the first that cannot be made."""
    # The trial's events, notices and causes for a replan are thrown away with it.
    trial = replace(context, state=state.copy(), at=state.now, events=[], notices=[], causes=[])
    message_types = MESSAGE_TYPES[context.flow.name]["supervisor"]
    for fields in changes:
        type_name = check_known("change", str(fields.get("type")), _HANDLERS)
        request = parse(message_types[type_name].request, fields)
        _HANDLERS[type_name](trial, request)
    return trial.state
