"""A paho client driven by asyncio, which connects again by itself."""

import asyncio
import logging
import select
import socket
import ssl
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from adapters.mqtt.address import Broker

log = logging.getLogger(__name__)

IN_FLIGHT = 1000
KEEPALIVE_SECONDS = 5
SESSION_SECONDS = 7 * 24 * 3600
CONNACK_SECONDS = 1.0
"""How long a broker may first stay silent before the other version of MQTT is tried."""
DURABLE_CONNACK_SECONDS = 5.0
"""A durable link waits longer, since it gains most from MQTT 5."""
_READS_AT_ONCE = 500


class Delivery(NamedTuple):
    topic: str
    payload: bytes
    retained: bool
    mid: int
    qos: int
    connection: int


class Will(NamedTuple):
    topic: str
    payload: str


class Link:
    """With `durable`, the broker keeps messages while we are away and until we `ack` them.

    MQTT 5 is tried first, for its larger window of unacknowledged messages, then 3.1.1 if
    the broker refuses or stays silent.

    What is published without a connection is dropped: senders repeat until they have a reply.
    """

    def __init__(
        self,
        broker: Broker,
        client_id: str,
        filters: Sequence[str],
        on_message: Callable[[Delivery], None],
        on_subscribed: Callable[[], None] = lambda: None,
        on_lost: Callable[[], None] = lambda: None,
        will: Callable[[], Will] | None = None,
        durable: bool = False,
    ) -> None:
        self.broker, self._client_id, self._filters = broker, client_id, filters
        self._on_message, self._on_subscribed, self._on_lost = on_message, on_subscribed, on_lost
        self._will, self._durable = will, durable
        self.subscribed = asyncio.Event()
        self.trouble = ""
        self._version5 = True
        self._client: paho.Client | None = None
        self.connections = 0
        self._accepted = self._login_refused = self._writing = False
        self._unconfirmed = 0
        self._closed = asyncio.Event()

    async def run(self) -> None:
        """Stay connected until cancelled."""
        attempts = 0
        unanswered = 0
        while True:
            try:
                await self._serve(self._patience(unanswered))
            except OSError as error:
                self._complain(f"cannot be reached: {error.strerror or error}")
            else:
                unanswered = 0 if self._accepted or self._login_refused else unanswered + 1
                if not self._accepted:
                    self._version5 = not self._version5
                if unanswered >= 4:
                    self._complain("does not answer in MQTT 5 or 3.1.1")
            attempts = 0 if self._accepted else attempts + 1
            # The pause grows slowly, so that a broker which is just starting is found soon.
            await asyncio.sleep(min(0.05 + 0.02 * attempts, 1.0))

    def _patience(self, unanswered: int) -> float:
        """Seconds to wait for CONNACK: longer each time that both versions have gone unanswered."""
        first = DURABLE_CONNACK_SECONDS if self._durable else CONNACK_SECONDS
        return min(first * (1 + 2 * (unanswered // 2)), 3 * KEEPALIVE_SECONDS)

    def publish(self, topic: str, payload: str | bytes, retain: bool = False, qos: int = 1) -> None:
        if self._client and self._accepted:
            self._unconfirmed += 1
            self._client.publish(topic, payload, qos, retain)

    def ack(self, delivery: Delivery) -> None:
        """Acknowledge, unless the connection that brought it is gone."""
        if self._client and delivery.connection == self.connections:
            self._client.ack(delivery.mid, delivery.qos)

    def flush(self) -> None:
        """Write what is queued now instead of in the loop's next turn."""
        if self._client and (sock := self._client.socket()):
            self._client.loop_write()
            if self._client.socket() and self._writing != self._client.want_write():
                self._writing, loop = not self._writing, asyncio.get_running_loop()
                loop.add_writer(sock, self.flush) if self._writing else loop.remove_writer(sock)

    async def drain(self, seconds: float = 2.0) -> None:
        """Wait until the broker has everything that was published."""
        for _ in range(int(seconds * 200)):
            if not self._client or self._unconfirmed <= 0:
                return
            await asyncio.sleep(0.005)

    async def _serve(self, patience: float) -> None:
        """Make one connection and keep it until it ends, or is not accepted within `patience`."""
        self._accepted = self._login_refused = False
        self._unconfirmed = 0
        loop, client = asyncio.get_running_loop(), self._new_client()
        await asyncio.to_thread(self._connect, client)
        sock = client.socket()
        if not isinstance(sock, socket.socket):
            raise ConnectionError("it closed the connection at once")
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client, self._writing, self._closed = client, False, asyncio.Event()
        self.connections += 1
        client.on_socket_close = self._socket_closed
        client.on_socket_register_write = self._wants_to_write
        poller = select.poll()
        poller.register(sock, select.POLLIN)
        loop.add_reader(sock, self._read, client, sock, poller)
        accept_by = loop.time() + patience
        try:
            while not self._closed.is_set() and (self._accepted or loop.time() < accept_by):
                try:
                    await asyncio.wait_for(self._closed.wait(), 1)
                except TimeoutError:
                    client.loop_misc()
        finally:
            self._client = None
            if client.socket():
                client.disconnect()
                client.loop_write()
                if client.socket():
                    self._socket_closed(client, None, sock)
                    sock.close()
        if self._accepted:
            self._complain("closed the connection")
            self._on_lost()

    def _wants_to_write(self, *_: Any) -> None:
        asyncio.get_running_loop().call_soon(self.flush)

    def _new_client(self) -> paho.Client:
        client = paho.Client(
            CallbackAPIVersion.VERSION2,
            self._client_id,
            clean_session=None if self._version5 else not self._durable,
            protocol=paho.MQTTv5 if self._version5 else paho.MQTTv311,
            manual_ack=self._durable,
            reconnect_on_failure=False,
        )
        client.max_inflight_messages_set(0)
        client.username_pw_set(self.broker.username, self.broker.password)
        if self.broker.tls:
            client.tls_set_context(self.broker.tls)
        if self._will:
            client.will_set(*self._will(), qos=1, retain=True)
        client.on_connect, client.on_subscribe = self._connected, self._granted
        client.on_message, client.on_publish = self._received, self._confirmed
        return client

    def _connect(self, client: paho.Client) -> None:
        options: dict[str, Any] = {}
        if self._version5:
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.ReceiveMaximum = IN_FLIGHT
            properties.SessionExpiryInterval = SESSION_SECONDS if self._durable else 0
            options = {"clean_start": not self._durable, "properties": properties}
        client.connect(self.broker.host, self.broker.port, KEEPALIVE_SECONDS * 3, **options)

    def _read(self, client: paho.Client, sock: socket.socket, poller: Any) -> None:
        for _ in range(_READS_AT_ONCE):
            try:
                client.loop_read()
            except Exception:
                if self._accepted:
                    raise
                self._closed.set()  # What listens there is no broker, and paho cannot parse it.
                return
            if not client.socket():
                return
            if not (poller.poll(0) or isinstance(sock, ssl.SSLSocket) and sock.pending()):
                return
        asyncio.get_running_loop().call_soon(self._read, client, sock, poller)

    def _socket_closed(self, _client: paho.Client, _data: Any, sock: Any) -> None:
        loop = asyncio.get_running_loop()
        loop.remove_reader(sock)
        loop.remove_writer(sock)
        self.subscribed.clear()
        self._closed.set()

    def _connected(
        self, client: paho.Client, _data: Any, _flags: Any, code: ReasonCode, _: Any
    ) -> None:
        if not code.is_failure:
            self._accepted = True
            client.subscribe([(each, 1) for each in self._filters])
        elif "protocol" not in str(code).casefold():
            self._login_refused = True
            self._complain(f"refused the login: {code}")

    def _granted(
        self, _client: Any, _data: Any, _mid: int, codes: list[ReasonCode], _: Any
    ) -> None:
        if any(code.is_failure for code in codes):
            self._complain(f"refused a subscription to {', '.join(self._filters)}")
            return
        if self.trouble:
            log.info("The broker %s is back", self.broker)
        self.trouble = ""
        self.subscribed.set()
        self._on_subscribed()

    def _received(self, _client: Any, _data: Any, message: paho.MQTTMessage) -> None:
        topic, payload, retained = message.topic, bytes(message.payload), message.retain
        self._on_message(
            Delivery(topic, payload, retained, message.mid, message.qos, self.connections)
        )

    def _confirmed(self, *_: Any) -> None:
        self._unconfirmed -= 1

    def _complain(self, what: str) -> None:
        if (trouble := f"The broker {self.broker} {what}") != self.trouble:
            self.trouble = trouble
            log.warning("%s", trouble)
