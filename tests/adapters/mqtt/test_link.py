"""The link with brokers that misbehave."""

import asyncio
from contextlib import suppress

import pytest

from adapters.mqtt.address import Broker
from adapters.mqtt.link import Link

ACCEPTED = b"\x20\x02\x00\x00"


@pytest.mark.parametrize("answer", [b"", b"\x20\x03\x00\x07\x55", b"\x90\x00"])
async def test_the_link_falls_back_when_mqtt_5_gets_silence_or_nonsense(answer, caplog):
    async def serve(reader, writer):
        with suppress(asyncio.CancelledError, ConnectionError):
            if b"MQTT\x05" in await reader.read(1024):
                writer.write(answer)
            else:
                writer.write(ACCEPTED)
                subscription = await reader.read(1024)
                writer.write(b"\x90\x03" + subscription[2:4] + b"\x01")
            await reader.read()
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        link = Link(Broker(*server.sockets[0].getsockname()), "test", ["a"], lambda _: None)
        running = asyncio.create_task(link.run())
        # Less than the keep-alive, which would end a silent connection by itself.
        await asyncio.wait_for(link.subscribed.wait(), 12)
        running.cancel()
        await asyncio.wait([running])
    assert (link.connections, link.trouble, caplog.text) == (2, "", "")
