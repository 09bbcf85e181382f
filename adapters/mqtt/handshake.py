"""Opens one connection to a broker, in MQTT 5 or 3.1.1."""

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from adapters.mqtt.address import Broker

KEEPALIVE_SECONDS = 15
IN_FLIGHT = 1000
"""How many unacknowledged messages an MQTT 5 broker may send. Under 3.1.1 the broker decides."""
SESSION_SECONDS = 7 * 24 * 3600
"""How long an MQTT 5 broker keeps the messages of a durable client that is away."""
CONNACK_SECONDS = 1.0
"""How long a broker may at first stay silent before the other version of MQTT is tried."""
DURABLE_CONNACK_SECONDS = 5.0
"""A durable client waits longer, since it gains most from MQTT 5."""


def new_client(broker: Broker, client_id: str, *, mqtt5: bool, durable: bool) -> paho.Client:
    """Return a client that is ready to connect, and that never reconnects by itself."""
    client = paho.Client(
        CallbackAPIVersion.VERSION2,
        client_id,
        clean_session=None if mqtt5 else not durable,  # MQTT 5 says this in `connect`.
        protocol=paho.MQTTv5 if mqtt5 else paho.MQTTv311,
        manual_ack=durable,
        reconnect_on_failure=False,
    )
    client.max_inflight_messages_set(0)  # No limit: by default all but 20 replies would wait.
    client.username_pw_set(broker.username, broker.password)
    if broker.tls:
        client.tls_set_context(broker.tls)
    return client


def connect(client: paho.Client, broker: Broker, *, mqtt5: bool, durable: bool) -> None:
    """Open the socket and send CONNECT. This blocks, but does not wait for the broker's answer."""
    if not mqtt5:
        client.connect(broker.host, broker.port, KEEPALIVE_SECONDS)
        return
    properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
    properties.ReceiveMaximum = IN_FLIGHT
    properties.SessionExpiryInterval = SESSION_SECONDS if durable else 0
    client.connect(
        broker.host, broker.port, KEEPALIVE_SECONDS, clean_start=not durable, properties=properties
    )


def connack_seconds(unanswered: int, *, durable: bool) -> float:
    """Return how long to wait for the broker's answer, after so many attempts that got none.

    The wait grows each time that both versions have gone unanswered, in case the broker is slow.
    """
    first_wait = DURABLE_CONNACK_SECONDS if durable else CONNACK_SECONDS
    rounds = unanswered // 2
    return min(first_wait * (1 + 2 * rounds), KEEPALIVE_SECONDS)
