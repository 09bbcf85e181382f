"""A connection to an MQTT broker that runs in the asyncio loop and reconnects by itself.

The daemon, its clients and the machine feeds all reach their broker through a `Link`.

**The way of a message.** paho speaks the protocol, but has no thread of its own here. The asyncio
loop watches its socket, so every callback runs in that loop and needs no lock.

- The socket becomes readable. `_read` has paho parse the packets that have come.
- For each PUBLISH, paho calls `_received`, which hands a `Delivery` to the owner's `on_message`.
- The daemon gathers deliveries into a batch, decides on them and commits them to the journal.
- Only then does it `publish` each reply and `ack` each delivery. Both merely queue a packet.
- `flush` writes the queued packets to the socket. Otherwise the loop's next turn does.

**What survives a cut.** On a durable link the broker keeps each message until `ack`, and sends it
again on the next connection. So a crash loses no message, but one may arrive twice, and the daemon
knows repeats by their ids. Nothing outgoing is kept: what is published without a connection is
dropped, because senders repeat a request until they have its reply.

**Connecting.** `run` makes one connection after the other, each with a new paho client, and
subscribes on each. It tries MQTT 5 first, which lets the broker send more messages before it needs
an acknowledgement, and so allows larger batches. After an attempt that the broker refuses or does
not answer, it tries the other of MQTT 5 and 3.1.1. Meanwhile `trouble` says what is wrong.
"""

import asyncio
import logging
import select
import socket
import ssl
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import paho.mqtt.client as paho
from paho.mqtt.reasoncodes import ReasonCode

from adapters.mqtt import handshake
from adapters.mqtt.address import Broker

log = logging.getLogger(__name__)

_AT_LEAST_ONCE = 1
"""MQTT's quality of service 1."""
_READS_AT_ONCE = 500
"""After so many packets, reading lets the rest of the loop have a turn."""
_UNANSWERED_BEFORE_COMPLAINT = 4
"""Two attempts in each version of MQTT."""
_HOUSEKEEPING_SECONDS = 1
_DRAIN_CHECKS_PER_SECOND = 200
_FIRST_RETRY_SECONDS = 0.05
_RETRY_GROWTH_SECONDS = 0.02
_LONGEST_RETRY_SECONDS = 1.0


class Delivery(NamedTuple):
    """One message from the broker."""

    topic: str
    payload: bytes
    retained: bool
    """Whether the broker had it in store when the link subscribed. It may be of any age."""
    mid: int
    """MQTT's packet identifier, which means something only within one connection."""
    qos: int
    connection: int
    """Which of the link's connections brought it, counted from 1."""


class Will(NamedTuple):
    """What the broker publishes, retained, if the connection breaks."""

    topic: str
    payload: str


class Link:
    """A subscription to some topic `filters`, and a way to publish. Start it with `run`.

    `on_subscribed` is called on each connection once messages can arrive, and `on_lost` when a
    connection that the broker had accepted ends. `will` is called before each attempt to connect.
    With `durable`, the broker keeps messages while the link is away and until they are `ack`ed.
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
        self.broker = broker
        self.subscribed = asyncio.Event()
        """Set while messages can arrive."""
        self.trouble = ""
        """What is wrong with the broker, as a sentence; empty if nothing is known to be."""
        self.connections = 0
        """How many connections have been opened."""

        self._client_id = client_id
        self._filters = filters
        self._on_message = on_message
        self._on_subscribed = on_subscribed
        self._on_lost = on_lost
        self._will = will
        self._durable = durable
        self._mqtt5 = True

        # The rest describes the present connection, or the last one.
        self._client: paho.Client | None = None
        self._closed = asyncio.Event()
        self._accepted = False
        self._login_refused = False
        self._waits_to_write = False
        """Whether the socket was full, so that the loop watches for room in it."""
        self._unconfirmed = 0
        """How many published messages the broker does not have yet."""

    # Receiving

    def _read(self, client: paho.Client, sock: socket.socket, poller: "select.poll") -> None:
        """Parse all packets that have come, so that they can be answered as one batch."""
        for _ in range(_READS_AT_ONCE):
            try:
                client.loop_read()
            except Exception:
                if self._accepted:
                    raise
                self._closed.set()  # What listens there is no broker, and paho cannot parse it.
                return
            if not client.socket() or not _has_more_to_read(sock, poller):
                return
        asyncio.get_running_loop().call_soon(self._read, client, sock, poller)

    def _received(self, _client: object, _userdata: object, message: paho.MQTTMessage) -> None:
        delivery = Delivery(
            topic=message.topic,
            payload=bytes(message.payload),
            retained=message.retain,
            mid=message.mid,
            qos=message.qos,
            connection=self.connections,
        )
        self._on_message(delivery)

    # Sending

    def publish(
        self, topic: str, payload: str | bytes, retain: bool = False, qos: int = _AT_LEAST_ONCE
    ) -> None:
        """Queue a message for the broker. Without a connection, it is dropped."""
        if self._client and self._accepted:
            self._unconfirmed += 1
            self._client.publish(topic, payload, qos, retain)

    def ack(self, delivery: Delivery) -> None:
        """Tell the broker that it may forget a message. Call this in the order of arrival.

        If the connection that brought it is gone, nothing is sent: its packet identifier may mean
        another message by now, and the broker delivers this one again anyway.
        """
        if self._client and delivery.connection == self.connections:
            self._client.ack(delivery.mid, delivery.qos)

    def flush(self) -> None:
        """Write what is queued now, instead of in the loop's next turn."""
        client = self._client
        sock = client.socket() if client else None
        if not client or not sock:
            return
        client.loop_write()
        if not client.socket():
            return  # Writing has shown that the connection is broken.
        has_more = client.want_write()
        if has_more and not self._waits_to_write:
            asyncio.get_running_loop().add_writer(sock, self.flush)
        elif self._waits_to_write and not has_more:
            asyncio.get_running_loop().remove_writer(sock)
        self._waits_to_write = has_more

    async def drain(self, seconds: float = 2.0) -> None:
        """Wait until the broker has everything that was published, for at most `seconds`."""
        for _ in range(int(seconds * _DRAIN_CHECKS_PER_SECOND)):
            if not self._client or self._unconfirmed <= 0:
                return
            await asyncio.sleep(1 / _DRAIN_CHECKS_PER_SECOND)

    def _packet_queued(self, *_: object) -> None:
        asyncio.get_running_loop().call_soon(self.flush)

    def _publish_confirmed(self, *_: object) -> None:
        self._unconfirmed -= 1

    # Connecting

    async def run(self) -> None:
        """Stay connected until cancelled."""
        failures = 0  # Attempts since the broker last accepted one.
        unanswered = 0  # Those of them that reached it and got no answer to the login.
        while True:
            try:
                await self._connect_once(
                    handshake.connack_seconds(unanswered, durable=self._durable)
                )
            except OSError as error:
                self._complain(f"cannot be reached: {error.strerror or error}")
            else:
                has_answered = self._accepted or self._login_refused
                unanswered = 0 if has_answered else unanswered + 1
                if not self._accepted:
                    self._mqtt5 = not self._mqtt5
                if unanswered >= _UNANSWERED_BEFORE_COMPLAINT:
                    self._complain("does not answer in MQTT 5 or 3.1.1")
            failures = 0 if self._accepted else failures + 1
            # The pause grows slowly, so that a broker which is just starting is found soon.
            pause = _FIRST_RETRY_SECONDS + _RETRY_GROWTH_SECONDS * failures
            await asyncio.sleep(min(pause, _LONGEST_RETRY_SECONDS))

    async def _connect_once(self, connack_seconds: float) -> None:
        """Make one connection, and keep it until it ends or has not been accepted in time."""
        self._accepted = False
        self._login_refused = False
        self._unconfirmed = 0
        client = self._new_client()
        await asyncio.to_thread(
            handshake.connect, client, self.broker, mqtt5=self._mqtt5, durable=self._durable
        )
        sock = client.socket()
        if not isinstance(sock, socket.socket):
            raise ConnectionError("it closed the connection at once")
        self._attach(client, sock)
        try:
            await self._keep_alive(client, connack_seconds)
        finally:
            self._detach(client, sock)
        if self._accepted:
            self._complain("closed the connection")
            self._on_lost()

    def _new_client(self) -> paho.Client:
        client = handshake.new_client(
            self.broker, self._client_id, mqtt5=self._mqtt5, durable=self._durable
        )
        if self._will:
            will = self._will()
            client.will_set(will.topic, will.payload, qos=_AT_LEAST_ONCE, retain=True)
        client.on_connect = self._connect_answered
        client.on_subscribe = self._subscribe_answered
        client.on_message = self._received
        client.on_publish = self._publish_confirmed
        return client

    def _attach(self, client: paho.Client, sock: socket.socket) -> None:
        """Put a newly opened socket under the loop's watch."""
        # Otherwise TCP holds small packets back, and a reply takes tens of milliseconds.
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client = client
        self._waits_to_write = False
        self._closed = asyncio.Event()
        self.connections += 1
        # These two use the loop, so they must not be set while another thread is connecting.
        client.on_socket_close = self._socket_closed
        client.on_socket_register_write = self._packet_queued
        poller = select.poll()
        poller.register(sock, select.POLLIN)
        asyncio.get_running_loop().add_reader(sock, self._read, client, sock, poller)

    async def _keep_alive(self, client: paho.Client, connack_seconds: float) -> None:
        """Let paho send its pings and notice a dead broker, for as long as the connection lasts."""
        loop = asyncio.get_running_loop()
        accept_by = loop.time() + connack_seconds
        while not self._closed.is_set() and (self._accepted or loop.time() < accept_by):
            try:
                await asyncio.wait_for(self._closed.wait(), _HOUSEKEEPING_SECONDS)
            except TimeoutError:
                client.loop_misc()

    def _detach(self, client: paho.Client, sock: socket.socket) -> None:
        """End the connection, with a DISCONNECT packet if that can still be written."""
        self._client = None
        if not client.socket():
            return
        client.disconnect()
        client.loop_write()
        if client.socket():
            self._socket_closed(client, None, sock)
            sock.close()

    def _socket_closed(self, _client: object, _userdata: object, sock: Any) -> None:
        loop = asyncio.get_running_loop()
        loop.remove_reader(sock)
        loop.remove_writer(sock)
        self.subscribed.clear()
        self._closed.set()

    def _connect_answered(
        self, client: paho.Client, _userdata: object, _flags: object, code: ReasonCode, _: object
    ) -> None:
        if not code.is_failure:
            self._accepted = True
            client.subscribe([(topic_filter, _AT_LEAST_ONCE) for topic_filter in self._filters])
            return
        # A refused version is no trouble yet, since `run` tries the other one next.
        is_wrong_version = "protocol" in str(code).casefold()
        if not is_wrong_version:
            self._login_refused = True
            self._complain(f"refused the login: {code}")

    def _subscribe_answered(
        self, _client: object, _userdata: object, _mid: int, codes: list[ReasonCode], _: object
    ) -> None:
        if any(code.is_failure for code in codes):
            self._complain(f"refused a subscription to {', '.join(self._filters)}")
            return
        if self.trouble:
            log.info("The broker %s is back", self.broker)
        self.trouble = ""
        self.subscribed.set()
        self._on_subscribed()

    def _complain(self, what: str) -> None:
        """Set `trouble`, and log it unless it is the same as before."""
        trouble = f"The broker {self.broker} {what}"
        if trouble != self.trouble:
            self.trouble = trouble
            log.warning("%s", trouble)


def _has_more_to_read(sock: socket.socket, poller: "select.poll") -> bool:
    if poller.poll(0):
        return True
    # TLS may hold decrypted bytes of which the socket itself knows nothing.
    return isinstance(sock, ssl.SSLSocket) and sock.pending() > 0
