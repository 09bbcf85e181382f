"""The command that describes floortwin's JSON to other programs."""

import json
from typing import Annotated

from typer import Argument, Typer

from floortwin.console.options import Json

commands = Typer()


@commands.command()
def schema(
    name: Annotated[
        str | None,
        Argument(
            help="One part: requests, replies, notices, alerts or results, or one of their"
            " members, such as replies.status."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Print the JSON Schema of messages and results.

    Example: floortwin schema results.solve
    """
    from floortwin.api.schema import schema_part, whole_schema

    document = whole_schema() if name is None else schema_part(name)
    print(json.dumps(document, indent=None if as_json else 2))
