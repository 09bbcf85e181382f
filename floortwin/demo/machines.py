"""A real OPC UA server that shows the simulated stations' PackML states."""

import logging
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from contextlib import asynccontextmanager

from asyncua import Server, ua

NAMESPACE = "urn:floortwin:demo"
IDLE, EXECUTE, ABORTED = 4, 6, 9


def feed_settings(port: int, stations: Iterable[str]) -> str:
    blocks = (
        f'[opcua.stations.{name}]\nstate = "nsu={NAMESPACE};s={name}.State"\nstates = "packml"\n'
        for name in stations
    )
    return (
        f'\n[[opcua]]\nendpoint = "opc.tcp://127.0.0.1:{port}"\ninsecure = true\n{"".join(blocks)}'
    )


@asynccontextmanager
async def machine_server(
    port: int, stations: Iterable[str]
) -> AsyncIterator[Callable[[str, int], Coroutine[None, None, None]]]:
    """Gives the function that sets a station's state."""
    logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    server = Server()
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    index, nodes = await server.register_namespace(NAMESPACE), {}
    for name in stations:
        machine = await server.nodes.objects.add_object(index, name)
        nodes[name] = await machine.add_variable(
            f"ns={index};s={name}.State", f"{index}:State", IDLE
        )

    async def set_state(station: str, state: int) -> None:
        await nodes[station].write_value(state)

    async with server:
        yield set_state
