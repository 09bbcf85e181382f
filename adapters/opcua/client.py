"""The feed of one OPC UA server, which follows its stations through restarts and cuts.

The feed subscribes to the node of each signal, and the server sends every change. Where plant.toml
asks for it, the feed also writes each station's current job and product to the server.

asyncua's own reconnection is not used, because it keeps namespace indexes that a restarted server
may have changed. After any trouble the feed opens a new session and finds its nodes anew. A new
subscription starts with the present values, and counters are running totals, so the pieces made
during a cut are not lost.

A node that cannot be found makes only its own station unknown, and is looked for again later.
"""

import asyncio
import logging
import time
from pathlib import Path
from typing import Any, NamedTuple

from asyncua import Client, Node, ua

from adapters.connections import OpcUaServer
from adapters.feeds.mapping import StationMap
from adapters.feeds.readings import Sink
from adapters.opcua.nodes import AddressSpace, NodeError, plain_value, span_of
from adapters.opcua.sessions import NoSession, session

log = logging.getLogger(__name__)

SILENCE_SECONDS = 5.0
"""A subscription is dead after so long with neither a change nor a keep-alive."""
RETRY_SECONDS = 1.0
FIND_AGAIN_SECONDS = 10.0
QUEUE_SIZE = 100
"""How many changes of one node the server keeps between two publications. Its default is one."""
_TURN_SECONDS = 0.2
_SUBSCRIPTION: dict[str, Any] = {
    "RequestedPublishingInterval": 50,  # Milliseconds.
    "RequestedMaxKeepAliveCount": 20,  # Intervals: a keep-alive every second.
    "RequestedLifetimeCount": 600,  # Intervals: the server drops it after 30 s without us.
    "MaxNotificationsPerPublish": 0,  # No limit.
    "PublishingEnabled": True,
}


class _Signal(NamedTuple):
    """One signal of one station."""

    station: StationMap
    name: str

    @property
    def address(self) -> str:
        return self.station.signals.places[self.name]

    def mark_bad(self, cause: str) -> None:
        self.station.mark_bad(self.name, f"{self.name}: {cause}")


class OpcUaFeed:
    """Reads the stations of one `[[opcua]]` server.

    In a `trial` nothing is written: the feed only checks that it would be allowed to.
    """

    def __init__(
        self, server: OpcUaServer, folder: Path, state_folder: Path, sink: Sink, trial: bool
    ) -> None:
        self._server = server
        self._folder = folder
        self._state_folder = state_folder
        self._sink = sink
        self._trial = trial
        self._maps = {
            name: StationMap(name, signals, sink) for name, signals in server.stations.items()
        }

        # The rest describes the present session.
        self._signals_at: dict[ua.NodeId, list[_Signal]] = {}
        """The signals of each node that is subscribed to."""
        self._written: dict[str, str] = {}
        """The text last written to each address."""
        self._why_ended = ""

    async def run(self) -> None:
        logged_trouble = ""
        while True:
            try:
                async with session(self._server, self._folder, self._state_folder) as client:
                    logged_trouble = ""
                    await self._follow(client)
            except NoSession as error:
                trouble = str(error)
                self._signals_at = {}
                for station in self._maps.values():
                    station.mark_lost(trouble)
                if trouble != logged_trouble:
                    log.warning("%s", trouble)
                    logged_trouble = trouble
            await asyncio.sleep(RETRY_SECONDS)

    async def _follow(self, client: Client) -> None:
        """Read and write for as long as the session lasts, and then raise NoSession."""
        self._signals_at = {}
        self._written = {}
        self._why_ended = ""
        client.connection_lost_callback = self._connection_lost
        parameters = ua.CreateSubscriptionParameters(**_SUBSCRIPTION)
        subscription = await client.create_subscription(parameters, handler=self)
        subscribed_at = time.monotonic()

        missing = [
            _Signal(station, name)
            for station in self._maps.values()
            for name in station.signals.places
        ]
        addresses = None
        searched_at = subscribed_at
        while not self._why_ended:
            is_time_to_search = time.monotonic() - searched_at > FIND_AGAIN_SECONDS
            if addresses is None or (missing and is_time_to_search):
                addresses = await AddressSpace.of(client)
                missing = await self._subscribe(subscription, addresses, missing)
                searched_at = time.monotonic()
            await self._write_current_jobs(addresses)
            await asyncio.sleep(_TURN_SECONDS)
            last_heard = subscription.last_publish_at or subscribed_at
            if time.monotonic() - last_heard > SILENCE_SECONDS:
                self._why_ended = f"it has been silent for {SILENCE_SECONDS:g} s"
        raise NoSession(self._why_ended)

    async def _subscribe(
        self, subscription: Any, addresses: AddressSpace, signals: list[_Signal]
    ) -> list[_Signal]:
        """Subscribe to the signals, and return those whose nodes are not to be had."""
        missing = []
        new_nodes = []
        for signal in signals:
            try:
                node = await addresses.find(signal.address)
            except NodeError as error:
                signal.mark_bad(str(error))
                missing.append(signal)
                continue
            if node.nodeid not in self._signals_at:
                new_nodes.append(node)
            self._signals_at.setdefault(node.nodeid, []).append(signal)
        if not new_nodes:
            return missing

        # An interval of 0 asks the server to sample as fast as it can.
        results = await subscription.subscribe_data_change(
            new_nodes, queuesize=QUEUE_SIZE, sampling_interval=0
        )
        for node, result in zip(new_nodes, results, strict=True):
            is_refused = isinstance(result, ua.StatusCode)
            if is_refused:
                self._mark_bad(node, result)
                missing += self._signals_at.pop(node.nodeid)
        return missing

    def _mark_bad(self, node: Node, status: ua.StatusCode) -> None:
        for signal in self._signals_at.get(node.nodeid, ()):
            signal.mark_bad(f"{signal.address} is {status.name}")

    async def _write_current_jobs(self, addresses: AddressSpace) -> None:
        """Write each job and product that has changed. A write that fails is not repeated."""
        for name, station in self._server.stations.items():
            job, product = self._sink.at_work(name)
            for address, text in ((station.write_job, job), (station.write_product, product)):
                if address and self._written.get(address) != text:
                    self._written[address] = text
                    await self._write(addresses, name, address, text)

    async def _write(self, addresses: AddressSpace, station: str, address: str, text: str) -> None:
        try:
            node = await addresses.find(address)
            if not self._trial:
                await node.write_value(ua.DataValue(ua.Variant(text, ua.VariantType.String)))
            elif ua.AccessLevel.CurrentWrite not in await node.get_user_access_level():
                raise NodeError("it is not writable")
        except (NodeError, ua.UaStatusCodeError) as error:
            trouble = f"cannot write to {address}: {error}"
            log.warning("%s", trouble)
            if self._trial:
                # No value ever comes under this name, so the trouble stays for the trial's report.
                self._maps[station].mark_bad(address, trouble)

    def datachange_notification(self, node: Node, value: Any, data: Any) -> None:
        """Take a node's new value from asyncua. One of bad status may repeat the last good one."""
        reported: ua.DataValue = data.monitored_item.Value
        if reported.StatusCode is not None and not reported.StatusCode.is_good():
            self._mark_bad(node, reported.StatusCode)
            return
        span = span_of(reported.Value) if reported.Value else None
        for signal in self._signals_at.get(node.nodeid, ()):
            signal.station.take_value(signal.name, plain_value(value), span)

    def status_change_notification(self, status: ua.StatusChangeNotification) -> None:
        """Take asyncua's word that the subscription has ended."""
        if not self._why_ended:
            self._why_ended = f"the subscription ended ({status.Status.name})"

    async def _connection_lost(self, _: Exception) -> None:
        self._why_ended = "the connection was lost"
