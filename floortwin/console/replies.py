"""Reads and prints the daemon's replies.

With `--json` a reply is printed as it came, so that it keeps the keys of any release of the daemon.
For people it is first read as its type.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import TYPE_CHECKING

import msgspec

from floortwin.console.output import say
from twin.errors import Failure

if TYPE_CHECKING:
    from twin.protocol.wire import JsonObject, ReplyT


def typed_reply(reply: JsonObject, reply_type: type[ReplyT]) -> ReplyT:
    """Read a reply as its type. One that does not fit comes from another release."""
    from twin.protocol.wire import read_reply  # It loads the requests' types, which is slow.

    try:
        return read_reply(reply, reply_type)
    except msgspec.ValidationError as error:
        raise Failure(
            f"The daemon's reply cannot be read: {error}."
            " Use the same release of floortwin as the daemon does."
        ) from None


def show_reply(
    reply: JsonObject, reply_type: type[ReplyT], as_json: bool, for_people: Callable[[ReplyT], None]
) -> None:
    """Print a reply, as JSON or through `for_people`."""
    if as_json:
        print(json.dumps(reply))
    else:
        for_people(typed_reply(reply, reply_type))


def confirm(reply: JsonObject, as_json: bool, sentence: str) -> None:
    """Print a reply as JSON or, for people, a sentence that does not depend on it."""
    if as_json:
        print(json.dumps(reply))
    else:
        say(sentence)
