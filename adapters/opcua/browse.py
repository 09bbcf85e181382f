"""A server's tree, and a guess at which of its variables describe stations."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from asyncua import Client, ua

from adapters.connections import OpcUaServer
from adapters.feeds.mapping import STATE_MAPS, as_key
from adapters.opcua.nodes import Addresses, plain
from adapters.opcua.security import session

MAX_NODES = 5000
_SIGNALS = {
    "scrap": re.compile(r"scrap|reject|defect|bad"),
    "good": re.compile(r"good|count|produced|processed"),
    "state": re.compile(r"state|status"),
}


@dataclass
class Branch:
    """`value` is None for all but variables."""

    name: str
    node: str
    value: str | None = None
    children: list["Branch"] = field(default_factory=list)


async def browse(server: OpcUaServer, folder: Path, own: Path, start: str, depth: int) -> Branch:
    """The tree under `start`, breadth first up to `MAX_NODES`, without the server's diagnostics."""
    async with session(server, folder, own) as client:
        addresses = Addresses(client, await client.get_namespace_array())
        top = (await addresses.find(start)).nodeid
        root = Branch(start, addresses.spell(top))
        level, seen = [(root, top)], {top}
        for _ in range(depth):
            level, parents = [], level
            for parent, node in parents:
                for child in await addresses.children(node) if len(seen) < MAX_NODES else ():
                    if child.NodeId.NamespaceIndex and child.NodeId not in seen:
                        seen.add(child.NodeId)
                        parent.children.append(await _branch(client, addresses, child))
                        level.append((parent.children[-1], child.NodeId))
        return root


async def _branch(client: Client, addresses: Addresses, child: ua.ReferenceDescription) -> Branch:
    branch = Branch(str(child.BrowseName.Name), addresses.spell(child.NodeId))
    if child.NodeClass == ua.NodeClass.Variable:
        read = await client.get_node(child.NodeId).read_data_value(raise_on_bad_status=False)
        bad = read.StatusCode.name if read.StatusCode and not read.StatusCode.is_good() else ""
        branch.value = bad or f"{plain(read.Value.Value if read.Value else None)!s:.60}"
    return branch


def _at(branch: Branch, *names: str) -> Branch | None:
    found = next((child for child in branch.children if child.name == names[0]), None)
    return _at(found, *names[1:]) if found and names[1:] else found


def _stations(branch: Branch) -> Iterator[tuple[str, dict[str, str]]]:
    if item := _at(branch, "MachineryBuildingBlocks", "MachineryItemState", "CurrentState", "Id"):
        yield branch.name, {"state": item.node, "states": "machinery"}
        return
    found: dict[str, dict[str, str]] = {}
    for child in (each for each in branch.children if each.value is not None):
        owner, _, name = child.name.rpartition(".")
        signal = next((key for key, words in _SIGNALS.items() if words.search(name.casefold())), "")
        if signal and signal not in (keys := found.setdefault(owner or branch.name, {})):
            keys[signal] = child.node
            if signal == "state" and as_key(child.value) not in STATE_MAPS[None]:
                keys["states"] = "packml"
    yield from found.items()
    for child in branch.children:
        yield from _stations(child) if child.value is None else ()


def settings_block(server: OpcUaServer, tree: Branch) -> str:
    """The text to paste into plant.toml."""

    def pairs(values: dict[str, object]) -> list[str]:
        return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]

    lines = ["[[opcua]]", *pairs(server.model_dump(exclude_defaults=True))]
    lines.append("# Guessed from the names: check each station's name and `states`.")
    for name, keys in dict(_stations(tree)).items():
        key = (
            name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)
        )
        lines += [f"[opcua.stations.{key}]", *pairs(dict(keys))]
    return "\n".join(lines)
