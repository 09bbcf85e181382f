"""How long a broker may take to answer."""

from adapters.mqtt.handshake import KEEPALIVE_SECONDS, connack_seconds


def test_the_wait_grows_once_both_versions_have_gone_unanswered():
    waits = [connack_seconds(unanswered, durable=False) for unanswered in range(5)]
    assert waits == [1, 1, 3, 3, 5]


def test_no_wait_is_longer_than_the_keep_alive():
    assert connack_seconds(100, durable=True) == KEEPALIVE_SECONDS
