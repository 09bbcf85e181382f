"""Which handler takes a message.

`twin.protocol.message_types` says who may send what, with the types of request and reply. Here
each of those messages gets its handler: a common one, or one of the plant's flow.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from daemon.context import HandlerContext, check_known, machines_named
from daemon.flow_interface import DaemonFlow
from daemon.flows.lookup import FLOWS, flow_of
from daemon.handlers import attendance, orders, stations, supervision
from daemon.views.learned import learned
from daemon.views.plant import about_plant
from daemon.views.status import status
from twin.plant.model import Plant
from twin.protocol.message_types import MESSAGE_TYPES
from twin.protocol.replies.base import EmptyReply, Reply
from twin.protocol.requests import Message, Refusal

Handler = Callable[[HandlerContext, Any], Reply]
"""Takes a request of the type that the protocol names for its message."""


class Route(NamedTuple):
    """How one type of message is read and answered."""

    message: type[Message]
    """The type of the request."""
    handler: Handler | None
    """None if the ledger answers it, from the journal or by way of the background process."""
    query: bool = False
    """A query changes nothing and is not stored."""


def _ping(context: HandlerContext, _: Message) -> EmptyReply:
    return EmptyReply()


_COMMON_HANDLERS: Mapping[str, Mapping[str, Handler | None]] = {
    "worker": {
        "clock_in": attendance.clock_in,
        "clock_out": attendance.clock_out,
        "help": attendance.call_for_help,
    },
    "station": {
        "down": stations.down,
        "up": stations.up,
    },
    "supervisor": {
        "ping": _ping,
        "status": status,
        "plant": about_plant,
        "learned": learned,
        "history": None,
        "forecast": None,
        "what_if": None,
        "front": None,
        "add_order": orders.add_order,
        "import_orders": orders.import_orders,
        "change_order": orders.change_order,
        "hold_order": orders.change_status,
        "resume_order": orders.change_status,
        "cancel_order": orders.change_status,
        "absence": supervision.absence,
        "downtime": supervision.downtime,
        "overtime": supervision.overtime,
        "acknowledge": supervision.acknowledge,
        "replan": supervision.replan,
    },
}


def _routes_of(flow: DaemonFlow[HandlerContext]) -> dict[str, dict[str, Route]]:
    """Join the protocol with the handlers. A message that has none fails here, at import."""
    routes = {}
    for role, message_types in MESSAGE_TYPES[flow.name].items():
        handlers = {**_COMMON_HANDLERS[role], **flow.handlers[role]}
        routes[role] = {
            name: Route(message_type.request, handlers[name], message_type.query)
            for name, message_type in message_types.items()
        }
    return routes


ROUTES = {name: _routes_of(flow) for name, flow in FLOWS.items()}
"""By the plant's flow, the sender's role and the message's `type`."""


def route(plant: Plant, role: str, sender: str, type_name: object) -> Route:
    """The route of a message. Refuses an unknown sender, and a type that it may not send."""
    flow = flow_of(plant).name
    routes_by_role = ROUTES[flow]
    routes = routes_by_role[check_known("role", role, routes_by_role)]
    if role == "worker":
        check_known(role, sender, plant.workers)
    elif role == "station":
        machines_named(plant, sender)
    if not isinstance(type_name, str):
        raise Refusal("malformed", "give the message a `type`")
    if type_name not in routes and any(type_name in others for others in routes_by_role.values()):
        raise Refusal("forbidden", f"a {role} cannot send {type_name!r} in this plant")
    if type_name not in routes:
        _check_is_of_no_other_flow(flow, type_name)
    return routes[check_known("type", type_name, routes)]


def _check_is_of_no_other_flow(flow: str, type_name: str) -> None:
    for other, routes_by_role in ROUTES.items():
        if any(type_name in routes for routes in routes_by_role.values()):
            text = f"{type_name!r} is for {other} plants, and the flow of this one is {flow}"
            raise Refusal("unknown_type", text)
