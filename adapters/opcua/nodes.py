"""Nodes by namespace URI or browse path, and their values as plain ones."""

import re

from asyncua import Client, Node, ua

_NODE_ID = re.compile(r"(?:nsu=(?P<uri>.+?);|ns=(?P<index>\d+);)?(?P<id>[isgb]=.*)", re.DOTALL)
_BITS = {"SByte": 8, "Byte": 8, "Int16": 16, "UInt16": 16, "Int32": 32, "UInt32": 32}


class NodeError(Exception):
    """A node cannot be found; the message says which part is wrong."""


def plain(value: object) -> object:
    if isinstance(value, ua.LocalizedText):
        return value.Text
    if isinstance(value, ua.NodeId):
        return f"i={value.Identifier}" if isinstance(value.Identifier, int) else value.Identifier
    return int(value) if isinstance(value, int) and not isinstance(value, bool) else value


def span_of(variant: ua.Variant) -> int | None:
    """How many values an integer of this type can have."""
    bits = _BITS.get(variant.VariantType.name)
    return 2**bits if bits else None


class Addresses:
    """Good for one connection: a server may number its namespaces anew when it restarts."""

    def __init__(self, client: Client, namespaces: list[str]) -> None:
        self._client, self._namespaces = client, namespaces
        self._children: dict[ua.NodeId, list[ua.ReferenceDescription]] = {}

    def spell(self, node: ua.NodeId) -> str:
        """The node's address in a form that outlasts a restart."""
        own = ua.NodeId(node.Identifier, ua.Int16(0), node.NodeIdType).to_string()
        own = own.removeprefix("ns=0;")
        known = 0 < node.NamespaceIndex < len(self._namespaces)
        return f"nsu={self._namespaces[node.NamespaceIndex]};{own}" if known else node.to_string()

    async def find(self, address: str) -> Node:
        if not (match := _NODE_ID.fullmatch(address)):
            return await self._follow(address)
        uri, index = match["uri"], int(match["index"] or 0)
        if uri is not None:
            if uri not in self._namespaces:
                raise NodeError(f"the server has no namespace {uri}, only {self._namespaces[1:]}")
            index = self._namespaces.index(uri)
        try:
            return self._client.get_node(ua.NodeId.from_string(f"ns={index};{match['id']}"))
        except ua.UaError:
            raise NodeError(f"{address} is not a node id") from None

    async def children(self, node: ua.NodeId) -> list[ua.ReferenceDescription]:
        if node not in self._children:
            found = await self._client.get_node(node).get_children_descriptions()
            self._children[node] = list({each.NodeId: each for each in found}.values())
        return self._children[node]

    async def _follow(self, path: str) -> Node:
        """Browse names from Objects, parted by `/`; `&/` is a slash within a name."""
        names = [name.replace("&/", "/") for name in re.split(r"(?<!&)/", path.strip("/"))]
        node, passed = self._client.nodes.objects.nodeid, "Objects"
        for name in names[1:] if names[0] == "Objects" else names:
            children = await self.children(node)
            found = [each for each in children if each.BrowseName.Name == name]
            if len(found) != 1:
                some = ", ".join(str(each.BrowseName.Name) for each in children[:12])
                raise NodeError(f"{passed} has {len(found) or 'no'} {name!r} among: {some}")
            node, passed = found[0].NodeId, f"{passed}/{name}"
        return self._client.get_node(node)
