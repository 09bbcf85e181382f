"""The stations of one OPC UA server, followed through restarts and cuts."""

import asyncio
import logging
import time
from pathlib import Path
from typing import Any

from asyncua import Client, Node, ua

from adapters.connections import OpcUaServer
from adapters.feeds.mapping import StationMap
from adapters.feeds.readings import Sink
from adapters.opcua.nodes import Addresses, NodeError, plain, span_of
from adapters.opcua.security import NoSession, session

log = logging.getLogger(__name__)

SILENCE_SECONDS = 5.0
RETRY_SECONDS = 1.0
RESOLVE_AGAIN_SECONDS = 10.0
QUEUE = 100
_SUBSCRIPTION = {
    "RequestedPublishingInterval": 50,
    "RequestedMaxKeepAliveCount": 20,
    "RequestedLifetimeCount": 600,
    "MaxNotificationsPerPublish": 0,
    "PublishingEnabled": True,
}


class OpcUaFeed:
    """Every connection is a new session that finds its nodes anew.

    Counters are absolute, so what they counted during a cut arrives with their first value.
    """

    def __init__(
        self, server: OpcUaServer, folder: Path, own: Path, sink: Sink, trial: bool
    ) -> None:
        self._server, self._folder, self._own, self._sink = server, folder, own, sink
        self._trial = trial
        self._maps = {name: StationMap(name, each, sink) for name, each in server.stations.items()}
        self._watched: dict[ua.NodeId, list[tuple[StationMap, str]]] = {}
        self._written: dict[str, str] = {}
        self._ended = ""

    async def run(self) -> None:
        told = ""
        while True:
            try:
                async with session(self._server, self._folder, self._own) as client:
                    told = ""
                    await self._follow(client)
            except NoSession as error:
                self._watched = {}
                for target in self._maps.values():
                    target.lost(str(error))
                if str(error) != told:
                    log.warning("%s", told := str(error))
            await asyncio.sleep(RETRY_SECONDS)

    async def _follow(self, client: Client) -> None:
        self._watched, self._written, self._ended = {}, {}, ""
        client.connection_lost_callback = self._connection_lost
        parameters: Any = _SUBSCRIPTION
        subscription = await client.create_subscription(
            ua.CreateSubscriptionParameters(**parameters), self
        )
        missing = [(each, signal) for each in self._maps.values() for signal in each.signals.places]
        began, resolved, addresses = time.monotonic(), -RESOLVE_AGAIN_SECONDS, None
        while not self._ended:
            if addresses is None or missing and time.monotonic() - resolved > RESOLVE_AGAIN_SECONDS:
                addresses = Addresses(client, await client.get_namespace_array())
                missing = await self._subscribe(subscription, addresses, missing)
                resolved = time.monotonic()
            await self._write(addresses)
            await asyncio.sleep(0.2)
            if time.monotonic() - (subscription.last_publish_at or began) > SILENCE_SECONDS:
                self._ended = f"it has been silent for {SILENCE_SECONDS:g} s"
        raise NoSession(self._ended)

    async def _subscribe(
        self, subscription: Any, addresses: Addresses, wanted: list[tuple[StationMap, str]]
    ) -> list[tuple[StationMap, str]]:
        """Watch the wanted signals, and give back those whose nodes are not to be had."""
        missing, nodes = [], []
        for target, signal in wanted:
            try:
                node = await addresses.find(target.signals.places[signal])
            except NodeError as error:
                target.bad(signal, f"{signal}: {error}")
                missing.append((target, signal))
                continue
            nodes += [] if node.nodeid in self._watched else [node]
            self._watched.setdefault(node.nodeid, []).append((target, signal))
        subscribe = subscription.subscribe_data_change
        results = await subscribe(nodes, queuesize=QUEUE, sampling_interval=0) if nodes else []
        for node, result in zip(nodes, results, strict=True):
            if isinstance(result, ua.StatusCode):
                self._bad(node, result)
                missing += self._watched.pop(node.nodeid)
        return missing

    async def _write(self, addresses: Addresses) -> None:
        for name, station in self._server.stations.items():
            places = station.write_job, station.write_product
            for place, text in zip(places, self._sink.at_work(name), strict=True):
                if place and self._written.get(place) != text:
                    self._written[place] = text
                    await self._write_one(addresses, name, place, text)

    async def _write_one(self, addresses: Addresses, station: str, place: str, text: str) -> None:
        try:
            node = await addresses.find(place)
            if not self._trial:
                await node.write_value(ua.DataValue(ua.Variant(text, ua.VariantType.String)))
            elif ua.AccessLevel.CurrentWrite not in await node.get_user_access_level():
                raise NodeError("it is not writable")
        except (NodeError, ua.UaStatusCodeError) as error:
            log.warning("%s", trouble := f"cannot write to {place}: {error}")
            if self._trial:
                self._maps[station].bad(place, trouble)

    def _bad(self, node: Node, status: ua.StatusCode) -> None:
        for target, signal in self._watched.get(node.nodeid, ()):
            target.bad(signal, f"{signal}: {target.signals.places[signal]} is {status.name}")

    def datachange_notification(self, node: Node, value: Any, data: Any) -> None:
        reported: ua.DataValue = data.monitored_item.Value
        if reported.StatusCode is not None and not reported.StatusCode.is_good():
            return self._bad(node, reported.StatusCode)
        for target, signal in self._watched.get(node.nodeid, ()):
            target.value(signal, plain(value), span_of(reported.Value) if reported.Value else None)
        return None

    def status_change_notification(self, status: ua.StatusChangeNotification) -> None:
        self._ended = self._ended or f"the subscription ended ({status.Status.name})"

    async def _connection_lost(self, _: Exception) -> None:
        self._ended = "the connection was lost"
