"""Each message of the protocol has one handler, and only its own role and flow may send it."""

from typing import get_args, get_type_hints

import pytest

from daemon.core.routes import ROUTES, route
from daemon.flows.lookup import FLOWS
from tests.support import plants
from twin.protocol.message_types import MESSAGE_TYPES
from twin.protocol.requests import Refusal
from twin.protocol.wire import EncodedStatus

HANDLED = [
    (flow, role, name)
    for flow, roles in ROUTES.items()
    for role, routes in roles.items()
    for name, found in routes.items()
    if found.handler
]


@pytest.mark.parametrize("flow", FLOWS)
def test_a_flow_has_no_handler_that_the_protocol_lacks(flow):
    for role, handlers in FLOWS[flow].handlers.items():
        assert handlers.keys() <= MESSAGE_TYPES[flow][role].keys()


def test_each_handler_takes_the_request_that_the_protocol_names():
    for flow, role, name in HANDLED:
        _, request, _ = get_type_hints(ROUTES[flow][role][name].handler).values()
        assert issubclass(MESSAGE_TYPES[flow][role][name].request, request), name


def test_each_handler_returns_only_replies_that_the_protocol_names_for_it():
    for flow, role, name in HANDLED:
        handler = ROUTES[flow][role][name].handler
        promised = {EncodedStatus}
        for other, found in ROUTES[flow][role].items():
            if found.handler is handler:
                promised.update(MESSAGE_TYPES[flow][role][other].replies)
        returned = get_type_hints(handler)["return"]
        assert set(get_args(returned) or [returned]) <= promised, name


@pytest.mark.parametrize(
    ("role", "sender", "type_name", "code"),
    [
        ("guest", "Ana", "clock_in", "unknown_role"),
        ("worker", "Zed", "clock_in", "unknown_worker"),
        ("station", "Z", "down", "unknown_station"),
        ("worker", "Ana", None, "malformed"),
        ("worker", "Ana", "add_order", "forbidden"),
        ("supervisor", "Sue", "pin", "unknown_type"),
    ],
)
def test_a_message_without_a_route_is_refused(role, sender, type_name, code):
    with pytest.raises(Refusal) as refused:
        route(plants.plant(), role, sender, type_name)
    assert refused.value.code == code


def test_a_type_of_the_other_flow_is_said_to_be_for_that():
    with pytest.raises(Refusal, match="'quarantine' is for queued plants"):
        route(plants.plant(), "worker", "Ana", "quarantine")
