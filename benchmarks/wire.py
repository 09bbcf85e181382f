"""The least MQTT client there can be, so that 200 of them leave the cores to the daemon."""

import asyncio
import itertools
import json
import time


def _packet(first_byte, body):
    size, head = len(body), bytes([first_byte])
    while size > 127:
        head, size = head + bytes([size & 127 | 128]), size >> 7
    return head + bytes([size]) + body


def _text(text):
    return len(text).to_bytes(2) + text.encode()


class Wire:
    """`seconds` collects the time of each reply, with its message's type."""

    def __init__(self, role, name, seconds, plant="test"):
        self.name, self._topic, self.seconds, self._ids = (
            name,
            f"floortwin/{plant}/{role}/{name}",
            seconds,
            itertools.count(),
        )

    async def connect(self, port):
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", port)
        self._writer.write(_packet(0x10, _text("MQTT") + b"\x04\x02\0\0" + _text(self.name)))
        self._writer.write(_packet(0x82, b"\0\x01" + _text(f"{self._topic}/out") + b"\x01"))
        await self._read(), await self._read()
        return self

    async def _read(self):
        first_byte, byte = await self._reader.readexactly(2)
        size, shift = byte & 127, 7
        while byte & 128:
            (byte,) = await self._reader.readexactly(1)
            size, shift = size | (byte & 127) << shift, shift + 7
        return first_byte >> 4, await self._reader.readexactly(size)

    async def ask(self, message_type, **fields):
        began = time.perf_counter()
        message = {"id": f"{began}-{next(self._ids)}", "type": message_type, **fields}
        self._writer.write(
            _packet(0x32, _text(f"{self._topic}/in") + b"\0\x02" + json.dumps(message).encode())
        )
        while True:
            packet, body = await self._read()
            if packet == 3:
                start = 2 + int.from_bytes(body[:2])
                self._writer.write(b"\x40\x02" + body[start : start + 2])
                if (reply := json.loads(body[start + 2 :]))["id"] == message["id"]:
                    self.seconds.append((message_type, time.perf_counter() - began))
                    assert reply["ok"], reply
                    return reply
