"""A real OPC UA server that shows the simulated stations' PackML states."""

import json
import logging
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from contextlib import asynccontextmanager

from asyncua import Server, ua

from floortwin.demo.ports import LOOPBACK
from twin.plant.model import Plant

NAMESPACE = "urn:floortwin:demo"

# The numbers that PackML gives these states.
IDLE = 4
EXECUTE = 6
ABORTED = 9

SetState = Callable[[str, int], Coroutine[None, None, None]]
"""Takes a station and its new PackML state."""


def with_feeds(plant: Plant) -> list[str]:
    """List the stations that the server shows. A subcontractor has no machine here."""
    return [name for name in plant.work_stations if name not in plant.outside]


def feed_settings(port: int, stations: Iterable[str]) -> str:
    """Write the section of plant.toml by which a daemon reads this server."""
    lines = ["", "[[opcua]]", f'endpoint = "{_endpoint(port)}"', "insecure = true"]
    for station in stations:
        lines.append(f"[opcua.stations.{json.dumps(station)}]")
        lines.append(f'state = "nsu={NAMESPACE};s={station}.State"')
        lines.append('states = "packml"')
    return "\n".join(lines) + "\n"


@asynccontextmanager
async def machine_server(port: int, stations: Iterable[str]) -> AsyncIterator[SetState]:
    """Serve one state for each station while the block runs, and give the function that sets it."""
    logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    server = Server()
    await server.init()
    server.set_endpoint(_endpoint(port))
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    namespace = await server.register_namespace(NAMESPACE)
    variables = {}
    for station in stations:
        machine = await server.nodes.objects.add_object(namespace, station)
        node_id = f"ns={namespace};s={station}.State"
        variables[station] = await machine.add_variable(node_id, f"{namespace}:State", IDLE)

    async def set_state(station: str, state: int) -> None:
        await variables[station].write_value(state)

    async with server:
        yield set_state


def _endpoint(port: int) -> str:
    return f"opc.tcp://{LOOPBACK}:{port}"
