"""amqtt's broker, made to refuse other versions of MQTT and to end its connections quietly.

amqtt speaks MQTT 3.1.1 only. It reads a whole CONNECT packet in that format before it looks at
the version, so it would wait for ever on one of MQTT 5. It also lets the errors of a broken
connection escape as tracebacks. Both are dealt with here, around amqtt.
"""

import asyncio
import logging
import traceback
from typing import Any

from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter
from amqtt.broker import Broker

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10.0
"""How long a new connection may take to send its CONNECT packet."""

_CONNECT = b"\x10"
"""The first byte of a CONNECT packet."""
_MQTT_311 = b"\x00\x04MQTT\x04"
"""The protocol name and version with which the body of a CONNECT packet of MQTT 3.1.1 starts."""
_PROTOCOL_NAMES = (b"\x00\x04MQTT", b"\x00\x06MQIsdp")
"""How it starts in any version; the second is MQTT 3.1."""
_UNACCEPTABLE_VERSION = b"\x20\x02\x00\x01"
"""A CONNACK packet with return code 1."""
_LARGEST_CONNECT = 6 * 2**16
"""Room for the five fields of up to 64 kB that a CONNECT packet may have."""

# A packet's length stands in up to four bytes, the lowest digit first.
_MOST_LENGTH_BYTES = 4
_DIGIT_BITS = 7
_DIGIT_MASK = 0x7F
_MORE_FOLLOWS = 0x80


class Amqtt(Broker):
    """amqtt's broker, which here sees only connections which begin as MQTT 3.1.1."""

    def __init__(self, config: dict[str, Any]) -> None:
        super().__init__(config)
        self._connections: set[asyncio.Task[None]] = set()

    async def shutdown(self) -> None:
        """Stop listening first, which amqtt does last: a dropped client comes straight back."""
        for server in self._servers.values():
            server.instance.close()
        await super().shutdown()

    def stream_connected(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, listener_name: str
    ) -> None:
        """Serve in a task of our own: Python 3.11 prints a traceback if its task is cancelled."""
        task = asyncio.create_task(self._serve(reader, writer, listener_name))
        self._connections.add(task)
        task.add_done_callback(self._connections.discard)

    async def _serve(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, listener_name: str
    ) -> None:
        """Hand a client of MQTT 3.1.1 to amqtt, refuse other versions, and drop anything else."""
        try:
            async with asyncio.timeout(CONNECT_SECONDS):
                header, body = await _read_connect(reader)
            if body.startswith(_MQTT_311):
                replay = _ReplayingReader(header + body, reader)
                await self.external_connected(replay, _QuietWriter(writer), listener_name)
            elif body.startswith(_PROTOCOL_NAMES):
                writer.write(_UNACCEPTABLE_VERSION)
        except Exception as error:
            log.debug("A connection to the trial broker ended with %r", error)
        finally:
            writer.close()


async def _read_connect(reader: asyncio.StreamReader) -> tuple[bytes, bytes]:
    """Read a connection's first packet, which must be CONNECT. Return its header and body."""
    header = await reader.readexactly(1)
    if header != _CONNECT:
        raise ConnectionError("the first packet is not CONNECT")
    length = 0
    for place in range(_MOST_LENGTH_BYTES):
        header += await reader.readexactly(1)
        length += (header[-1] & _DIGIT_MASK) << (_DIGIT_BITS * place)
        has_more = header[-1] & _MORE_FOLLOWS
        if not has_more:
            break
    if has_more or length > _LARGEST_CONNECT:
        raise ConnectionError("the CONNECT packet is too long")
    return header, await reader.readexactly(length)


class _ReplayingReader(StreamReaderAdapter):
    """Gives amqtt the packet that has been read already, and then the rest of the stream."""

    def __init__(self, packet: bytes, reader: asyncio.StreamReader) -> None:
        super().__init__(reader)
        self._packet = packet

    async def read(self, n: int = -1) -> bytes:
        if not self._packet:
            return bytes(await super().read(n))
        if not 0 <= n <= len(self._packet):
            raise ConnectionError("the CONNECT packet is shorter than its fields")
        data = self._packet[:n]
        self._packet = self._packet[n:]
        return data


class _QuietWriter(StreamWriterAdapter):
    """Writes nothing to a connection that is lost, since asyncio would warn of each attempt."""

    def write(self, data: bytes) -> None:
        if not self._writer.is_closing():
            super().write(data)


def silence_amqtt() -> None:
    """Keep amqtt's log, and the errors of the tasks that it forgets, out of the daemon's log."""
    for name in ("amqtt", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    loop = asyncio.get_running_loop()
    other_handler = loop.get_exception_handler()

    def handle(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        if _passed_through_amqtt(context.get("exception")):
            log.debug("A task of the trial broker ended with %r", context["exception"])
        elif other_handler:
            other_handler(loop, context)
        else:
            loop.default_exception_handler(context)

    loop.set_exception_handler(handle)


def _passed_through_amqtt(error: BaseException | None) -> bool:
    frames = traceback.walk_tb(error.__traceback__ if error else None)
    return any(frame.f_globals.get("__name__", "").startswith("amqtt.") for frame, _ in frames)
