"""Finds the nodes that plant.toml names, and makes plain values of what they hold.

An address is a node id or a browse path:

- `nsu=urn:plant;s=Press.State` names the namespace by its URI. This outlasts a restart.
- `ns=2;i=17` names it by its index, which a server may change when it restarts.
- `Objects/Press/State` follows browse names. `Objects/` may be left out, and `&/` stands for a
  slash within a name.
"""

import re

from asyncua import Client, Node, ua

_NODE_ID = re.compile(r"(?:nsu=(?P<uri>.+?);|ns=(?P<index>\d+);)?(?P<id>[isgb]=.*)", re.DOTALL)
_PATH_SEPARATOR = re.compile(r"(?<!&)/")
_INTEGER_BITS = {"SByte": 8, "Byte": 8, "Int16": 16, "UInt16": 16, "Int32": 32, "UInt32": 32}
"""The types in which a counter can be expected to wrap around."""
_CHILDREN_LISTED = 12


class NodeError(Exception):
    """A node cannot be found; the message says which part of its address is wrong."""


def plain_value(value: object) -> object:
    """Return a value without OPC UA's own types, so that a state map can look it up."""
    if isinstance(value, ua.LocalizedText):
        return value.Text
    if isinstance(value, ua.NodeId):
        return f"i={value.Identifier}" if isinstance(value.Identifier, int) else value.Identifier
    if isinstance(value, int) and not isinstance(value, bool):
        return int(value)  # It may be a member of an enumeration.
    return value


def span_of(variant: ua.Variant) -> int | None:
    """Return how many values an integer of this type can have, or None if it does not wrap."""
    bits = _INTEGER_BITS.get(variant.VariantType.name)
    return 2**bits if bits else None


class AddressSpace:
    """A server's nodes by address. It remembers what it has seen, so use it for one connection."""

    def __init__(self, client: Client, namespaces: list[str]) -> None:
        self._client = client
        self._namespaces = namespaces
        self._children: dict[ua.NodeId, list[ua.ReferenceDescription]] = {}

    @classmethod
    async def of(cls, client: Client) -> "AddressSpace":
        """Return the address space of a connected client, with its present namespaces."""
        return cls(client, await client.get_namespace_array())

    def address_of(self, node: ua.NodeId) -> str:
        """Return the node's address, in a form that outlasts a restart."""
        if not 0 < node.NamespaceIndex < len(self._namespaces):
            return node.to_string()
        without_namespace = ua.NodeId(node.Identifier, ua.Int16(0), node.NodeIdType)
        identifier = without_namespace.to_string().removeprefix("ns=0;")
        return f"nsu={self._namespaces[node.NamespaceIndex]};{identifier}"

    async def find(self, address: str) -> Node:
        """Return the node at an address, or raise NodeError.

        The server is not asked whether a node id exists. That shows when the node is used.
        """
        match = _NODE_ID.fullmatch(address)
        if not match:
            return await self._follow_path(address)
        uri = match["uri"]
        if uri is None:
            index = int(match["index"] or 0)
        elif uri in self._namespaces:
            index = self._namespaces.index(uri)
        else:
            raise NodeError(f"the server has no namespace {uri}, only {self._namespaces[1:]}")
        try:
            return self._client.get_node(ua.NodeId.from_string(f"ns={index};{match['id']}"))
        except ua.UaError:
            raise NodeError(f"{address} is not a node id") from None

    async def children(self, node: ua.NodeId) -> list[ua.ReferenceDescription]:
        """Return a node's children, each once even if several references lead to it."""
        if node not in self._children:
            references = await self._client.get_node(node).get_children_descriptions()
            by_target = {reference.NodeId: reference for reference in references}
            self._children[node] = list(by_target.values())
        return self._children[node]

    async def _follow_path(self, path: str) -> Node:
        names = [name.replace("&/", "/") for name in _PATH_SEPARATOR.split(path.strip("/"))]
        if names[0] == "Objects":
            names = names[1:]
        node = self._client.nodes.objects.nodeid
        path_so_far = "Objects"
        for name in names:
            children = await self.children(node)
            matches = [child for child in children if child.BrowseName.Name == name]
            if len(matches) != 1:
                how_many = len(matches) or "no"
                listed = children[:_CHILDREN_LISTED]
                some = ", ".join(str(child.BrowseName.Name) for child in listed)
                raise NodeError(f"{path_so_far} has {how_many} {name!r} among: {some}")
            node = matches[0].NodeId
            path_so_far += f"/{name}"
        return self._client.get_node(node)
