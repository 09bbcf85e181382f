"""Reads a server's tree, and guesses which of its variables describe stations."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from asyncua import Client, ua

from adapters.connections import OpcUaServer
from adapters.feeds.states import OWN_WORDS, as_key
from adapters.opcua.nodes import AddressSpace, plain_value
from adapters.opcua.sessions import session

MAX_NODES = 5000
_SIGNAL_WORDS = {
    "scrap": re.compile(r"scrap|reject|defect|bad"),
    "good": re.compile(r"good|count|produced|processed"),
    "state": re.compile(r"state|status"),
}
"""Words in a variable's name that suggest a signal. The first match wins: ScrapCount is scrap."""
_MACHINERY_STATE_PATH = ("MachineryBuildingBlocks", "MachineryItemState", "CurrentState", "Id")
"""Where a machine that follows OPC 40001-1 has its state."""
_BARE_TOML_KEY = re.compile(r"[A-Za-z0-9_-]+")

_StationKeys = dict[str, str]
"""The keys and values of one `[opcua.stations.NAME]`."""


@dataclass
class Branch:
    """A node with all that was found under it."""

    name: str
    node: str
    """Its address."""
    value: str | None = None
    """A variable's value as text, or its status if that is bad. None for any other node."""
    children: list["Branch"] = field(default_factory=list)


async def browse(
    server: OpcUaServer, folder: Path, state_folder: Path, start: str, depth: int
) -> Branch:
    """Return the tree under the address `start`, read breadth first up to about `MAX_NODES`.

    Nodes of the standard's own namespace, such as the server's diagnostics, are left out.
    """
    async with session(server, folder, state_folder) as client:
        addresses = await AddressSpace.of(client)
        root_id = (await addresses.find(start)).nodeid
        root = Branch(start, addresses.address_of(root_id))
        seen = {root_id}
        level = [(root, root_id)]
        for _ in range(depth):
            next_level = []
            for parent, parent_id in level:
                if len(seen) >= MAX_NODES:
                    break
                for child in await addresses.children(parent_id):
                    if child.NodeId.NamespaceIndex == 0 or child.NodeId in seen:
                        continue
                    seen.add(child.NodeId)
                    branch = await _read_branch(client, addresses, child)
                    parent.children.append(branch)
                    next_level.append((branch, child.NodeId))
            level = next_level
        return root


async def _read_branch(
    client: Client, addresses: AddressSpace, child: ua.ReferenceDescription
) -> Branch:
    branch = Branch(str(child.BrowseName.Name), addresses.address_of(child.NodeId))
    if child.NodeClass != ua.NodeClass.Variable:
        return branch
    reported = await client.get_node(child.NodeId).read_data_value(raise_on_bad_status=False)
    if reported.StatusCode and not reported.StatusCode.is_good():
        branch.value = reported.StatusCode.name
    else:
        value = plain_value(reported.Value.Value) if reported.Value else None
        branch.value = f"{value!s:.60}"
    return branch


def settings_block(server: OpcUaServer, tree: Branch) -> str:
    """Return the text to paste into plant.toml: the server, and the stations guessed in `tree`."""
    lines = ["[[opcua]]"]
    lines += _toml_lines(server.model_dump(exclude_defaults=True))
    lines.append("# Guessed from the names: check each station's name and `states`.")
    stations = dict(_guess_stations(tree))
    for name, keys in stations.items():
        table = name if _BARE_TOML_KEY.fullmatch(name) else _toml_value(name)
        lines.append(f"[opcua.stations.{table}]")
        lines += _toml_lines(keys)
    return "\n".join(lines)


def _toml_lines(values: Mapping[str, object]) -> list[str]:
    return [f"{key} = {_toml_value(value)}" for key, value in values.items()]


def _toml_value(value: object) -> str:
    """Write a text or a boolean, which look the same in TOML as in JSON."""
    return json.dumps(value, ensure_ascii=False)


def _guess_stations(branch: Branch) -> Iterator[tuple[str, _StationKeys]]:
    """Yield the name and keys of whatever looks like a station, at or under a branch."""
    if state := _descendant(branch, _MACHINERY_STATE_PATH):
        yield branch.name, {"state": state.node, "states": "machinery"}
        return
    yield from _guess_from_variables(branch).items()
    for child in branch.children:
        if child.value is None:
            yield from _guess_stations(child)


def _descendant(branch: Branch, path: tuple[str, ...]) -> Branch | None:
    for name in path:
        matches = [child for child in branch.children if child.name == name]
        if not matches:
            return None
        branch = matches[0]
    return branch


def _guess_from_variables(branch: Branch) -> dict[str, _StationKeys]:
    """Guess from the names of a branch's own variables.

    They belong to the branch, unless a name like `Press.State` tells another station.
    """
    stations: dict[str, _StationKeys] = {}
    for child in branch.children:
        if child.value is None:
            continue
        prefix, _, name = child.name.rpartition(".")
        signal = _guess_signal(name)
        if signal is None:
            continue
        keys = stations.setdefault(prefix or branch.name, {})
        if signal in keys:
            continue
        keys[signal] = child.node
        if signal == "state" and as_key(child.value) not in OWN_WORDS:
            keys["states"] = "packml"
    return stations


def _guess_signal(name: str) -> str | None:
    for signal, words in _SIGNAL_WORDS.items():
        if words.search(name.casefold()):
            return signal
    return None
