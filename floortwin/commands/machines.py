"""Commands that help to connect machines."""

import asyncio
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from pydantic import ValidationError
from typer import Argument, Option, Typer

from adapters.connections import OpcUaServer
from floortwin.console.options import Json, text
from floortwin.console.output import Result, say, show
from twin.errors import bad_input

commands = Typer(
    help="Look into OPC UA servers.\n\nExample: floortwin opcua browse opc.tcp://plc:4840"
)


@commands.command()
def browse(
    url: Annotated[str, Argument(help="The server's endpoint.")],
    insecure: Annotated[
        bool, Option("--insecure", help="Do without signing and encryption.")
    ] = False,
    server_certificate: Annotated[str | None, text("FILE", "The certificate to trust.")] = None,
    user: Annotated[str | None, text("NAME", "Log in with this name.")] = None,
    password_file: Annotated[str | None, text("FILE", "Its password.")] = None,
    node: Annotated[str, text("NODE", "Start here: a node id or a browse path.")] = "Objects",
    depth: Annotated[int, Option(min=1, max=30, help="How many levels to show.")] = 7,
    folder: Annotated[Path, text("DIR", "Keep certificates under this plant folder.")] = Path(),
    as_json: Json = False,
) -> None:
    """Show a server's tree, and a block for plant.toml.

    Example: floortwin opcua browse opc.tcp://127.0.0.1:4840 --insecure
    """
    from adapters.opcua import browse as browsing
    from daemon.runtime.places import state_folder

    login = {
        "server_certificate": server_certificate,
        "username": user,
        "password_file": password_file,
    }
    try:
        server = OpcUaServer.model_validate({"endpoint": url, "insecure": insecure, **login})
    except ValidationError:
        raise bad_input(
            "URL", "this is not an endpoint", "Write it like opc.tcp://plc:4840"
        ) from None
    tree = asyncio.run(browsing.browse(server, Path(), state_folder(folder), node, depth))
    show({"tree": asdict(tree), "settings": browsing.settings_block(server, tree)}, as_json, _tell)


def _tell(result: Result) -> None:
    def branches(branch: Result, indent: str) -> None:
        value = "" if branch["value"] is None else f" = {branch['value']}    {branch['node']}"
        say(f"{indent}{branch['name']}{value}")
        for child in branch["children"]:
            branches(child, f"{indent}  ")

    branches(result["tree"], "")
    say("", *result["settings"].split("\n"))
