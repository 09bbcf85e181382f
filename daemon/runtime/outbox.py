"""All that the daemon publishes: replies, notices, alerts, and whether it is online."""

import logging
from collections.abc import Iterable

from adapters.mqtt.address import Topics
from adapters.mqtt.link import Link
from daemon.context import AddressedNotice
from daemon.core.inbound import InboundMessage
from twin.protocol.notices import PublishedAlert
from twin.protocol.wire import encode_alert, encode_notice
from twin.state.events import Flagged

log = logging.getLogger(__name__)


class Outbox:
    """Knows the topic and the form of each thing that is sent. The service knows when."""

    def __init__(self, link: Link, topics: Topics) -> None:
        self._link = link
        self._topics = topics
        self._last_storage_trouble = ""

    def send_reply(self, inbound: InboundMessage, reply: str) -> None:
        """Send a reply to the sender of a message."""
        self._link.publish(self._topics.outbox(inbound.role, inbound.name), reply)

    def send_notices(self, notices: Iterable[AddressedNotice], seq: int) -> None:
        """Send the notices of one commit. `seq`, its last entry, goes into their ids."""
        for number, addressed in enumerate(notices):
            payload = encode_notice(f"notice-{seq}-{number}", addressed.notice)
            self._link.publish(self._topics.outbox(addressed.role, addressed.name), payload)

    def send_alerts(self, alerts: Iterable[Flagged]) -> None:
        """Log new alerts, and publish them for the supervisors."""
        for alert in alerts:
            log.warning("%s", alert.message)
            self._send_alert(alert.code, alert.subject, alert.message)

    def send_storage_trouble(self, trouble: str) -> None:
        """Publish why the database fails, once. No commit can bring this alert."""
        if trouble and trouble != self._last_storage_trouble:
            self._send_alert("storage", "", trouble)
        self._last_storage_trouble = trouble

    def _send_alert(self, code: str, subject: str, message: str) -> None:
        alert = PublishedAlert(code, subject, message)
        self._link.publish(self._topics.alerts, encode_alert(alert))

    def send_online(self, is_online: bool) -> None:
        """Say whether the daemon is online. The broker keeps that for whoever connects later."""
        self._link.publish(self._topics.online, "true" if is_online else "false", retain=True)
