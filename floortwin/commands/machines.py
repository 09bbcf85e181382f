"""Commands that help to connect machines."""

import asyncio
from pathlib import Path
from typing import Annotated

import msgspec
from pydantic import ValidationError
from typer import Argument, Option, Typer

from adapters.connections import OpcUaServer
from floortwin.console.options import Json, option
from floortwin.console.output import say, show
from twin.errors import bad_input
from twin.results.plants import BrowseResult, OpcUaNode

commands = Typer(
    help="Look into OPC UA servers.\n\nExample: floortwin opcua browse opc.tcp://plc:4840"
)


@commands.command()
def browse(
    url: Annotated[str, Argument(help="The server's endpoint.")],
    insecure: Annotated[
        bool, Option("--insecure", help="Do without signing and encryption.")
    ] = False,
    server_certificate: Annotated[str | None, option("FILE", "The certificate to trust.")] = None,
    user: Annotated[str | None, option("NAME", "Log in with this name.")] = None,
    password_file: Annotated[str | None, option("FILE", "Its password.")] = None,
    node: Annotated[str, option("NODE", "Start here: a node id or a browse path.")] = "Objects",
    depth: Annotated[int, Option(min=1, max=30, help="How many levels to show.")] = 7,
    folder: Annotated[Path, option("DIR", "Keep certificates under this plant folder.")] = Path(),
    as_json: Json = False,
) -> None:
    """Show a server's tree, and a block for plant.toml.

    Example: floortwin opcua browse opc.tcp://127.0.0.1:4840 --insecure
    """
    from adapters.opcua import browse as browsing
    from daemon.runtime.places import state_folder

    settings = {
        "endpoint": url,
        "insecure": insecure,
        "server_certificate": server_certificate,
        "username": user,
        "password_file": password_file,
    }
    try:
        server = OpcUaServer.model_validate(settings)
    except ValidationError:
        remedy = "Write it like opc.tcp://plc:4840"
        raise bad_input("URL", "this is not an endpoint", remedy) from None
    tree = asyncio.run(browsing.browse(server, Path(), state_folder(folder), node, depth))
    result = BrowseResult(
        tree=msgspec.convert(tree, OpcUaNode, from_attributes=True),
        settings=browsing.settings_block(server, tree),
    )
    show(result, as_json, _print_server)


def _print_server(result: BrowseResult) -> None:
    _print_tree(result.tree, indent="")
    say("", *result.settings.split("\n"))


def _print_tree(node: OpcUaNode, indent: str) -> None:
    if node.value is None:
        say(f"{indent}{node.name}")
    else:
        say(f"{indent}{node.name} = {node.value}    {node.node}")
    for child in node.children:
        _print_tree(child, f"{indent}  ")
