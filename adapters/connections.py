"""The sections of plant.toml that say how to reach the broker and the machines.

A station may have one feed, from one of three sources: an OPC UA server, a Sparkplug B edge node,
or a plain MQTT topic. All three describe the station's values in the same way, as `Signals`.
"""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from twin.errors import InputProblem, suggest
from twin.plant.machines import machine_groups, machine_names
from twin.plant.model import Plant
from twin.plant.settings import Section, Settings, check_topic_level
from twin.plant.signals import Counter, StationState
from twin.plant.tables import OUTSIDE, Tables
from twin.protocol.roles import Role


class Signals(Section):
    """Where a station's values are found in its source, and what they mean.

    A signal is one of `state`, `mode`, `good` and `scrap`. Its place is an OPC UA node, a
    Sparkplug metric, or a field of a JSON message.
    """

    state: str | None = None
    """The place of the machine's state."""
    states: Literal["packml", "machinery"] | dict[str, StationState] | None = None
    """What the values of `state` mean: by a standard, or one by one. None for our own words."""
    mode: str | None = None
    """The place of the operation mode of OPC 40001-1, which tells setup and maintenance."""
    good: str | None = None
    """The place of a running total of good pieces."""
    scrap: str | None = None
    """The place of a running total of scrapped pieces."""
    wraps_at: Annotated[int, Field(ge=10)] | None = None
    """The value at which the counters return to 0, if their integer type does not tell."""
    counts: Literal["machine", "worker"] = "machine"
    """Whose count holds where both report pieces."""

    @model_validator(mode="after")
    def _has_a_signal(self) -> Self:
        if self.state is None and self.good is None and self.scrap is None:
            raise ValueError("give a `state`, a `good` counter or a `scrap` counter")
        return self

    @property
    def places(self) -> dict[str, str]:
        """The place of each signal that is in use."""
        given = {"state": self.state, "mode": self.mode, "good": self.good, "scrap": self.scrap}
        return {signal: place for signal, place in given.items() if place is not None}


class TopicStation(Signals):
    """`[mqtt.stations.NAME]`: a machine that publishes on a plain MQTT topic."""

    topic: str
    silence_seconds: Annotated[float, Field(ge=0)] = 60
    """After so long without a message its state is unknown. With 0, its last message holds."""

    @field_validator("topic")
    @classmethod
    def _is_one_topic(cls, topic: str) -> str:
        if not topic or set(topic) & set("+#\0"):
            raise ValueError("give one topic, without + or #")
        return topic


class BrokerUser(Section):
    """`[mqtt.users.NAME]`: a login to the embedded broker, confined to its own topics."""

    role: Role
    password_file: str


class Mqtt(Section):
    """`[mqtt]`: the login to the broker, and the topics on it."""

    prefix: str = "floortwin"
    """The levels with which every topic of the daemon starts."""
    username: str | None = None
    password_file: str | None = None
    ca_file: str | None = None
    """The authority that has signed the broker's certificate, if not one that the system trusts."""
    cert_file: str | None = None
    """Our own certificate, for a broker that asks for one. `key_file` holds its key."""
    key_file: str | None = None
    users: dict[str, BrokerUser] = {}
    stations: dict[str, TopicStation] = {}

    @field_validator("prefix")
    @classmethod
    def _has_valid_levels(cls, prefix: str) -> str:
        return "/".join(map(check_topic_level, prefix.split("/")))


class OpcUaStation(Signals):
    """`[opcua.stations.NAME]`: a machine on an OPC UA server."""

    write_job: str | None = None
    """A text node to which the station's current job is written."""
    write_product: str | None = None
    """A text node to which that job's product is written."""


class OpcUaServer(Section):
    """`[[opcua]]`: one OPC UA server and its machines."""

    endpoint: str
    insecure: bool = False
    """Whether to connect without signing and encryption."""
    server_certificate: str | None = None
    """The file with the one certificate that the server may show."""
    username: str | None = None
    password_file: str | None = None
    stations: dict[str, OpcUaStation] = {}

    @field_validator("endpoint")
    @classmethod
    def _is_an_endpoint(cls, endpoint: str) -> str:
        if not endpoint.startswith("opc.tcp://") or "@" in endpoint:
            raise ValueError("write an endpoint like opc.tcp://127.0.0.1:4840, with no login in it")
        return endpoint


class SparkplugStation(Signals):
    """`[sparkplug.stations.NAME]`: a machine behind a Sparkplug B edge node."""

    group: str
    node: str
    device: str | None = None
    """None where the edge node reports the metrics as its own."""

    _are_topic_levels = field_validator("group", "node", "device")(check_topic_level)


class Sparkplug(Section):
    """`[sparkplug]`: the daemon as a Sparkplug host application."""

    host_id: str = "floortwin"
    stations: dict[str, SparkplugStation] = {}

    _is_a_topic_level = field_validator("host_id")(check_topic_level)


class StationFeed(NamedTuple):
    """A station whose machine is read."""

    section: str
    """The section of plant.toml that names it: opcua, sparkplug or mqtt."""
    station: str
    signals: Signals


class Connections(Section):
    """All sections about the broker and the machines."""

    mqtt: Mqtt = Mqtt()
    opcua: tuple[OpcUaServer, ...] = ()
    sparkplug: Sparkplug = Sparkplug()

    def _sources(self) -> Iterator[tuple[str, Mapping[str, Signals]]]:
        """Yield the section and the stations of each source."""
        for server in self.opcua:
            yield "opcua", server.stations
        yield "sparkplug", self.sparkplug.stations
        yield "mqtt", self.mqtt.stations

    @property
    def feeds(self) -> list[StationFeed]:
        """Every station whose machine is read, whatever the source."""
        return [
            StationFeed(section, station, signals)
            for section, stations in self._sources()
            for station, signals in stations.items()
        ]

    def machine_counts(self, station: str, counter: Counter) -> bool:
        """Tell whether the machine's counter, and not the worker, counts these pieces."""
        for _, stations in self._sources():
            signals = stations.get(station)
            if signals and signals.counts == "machine" and counter in signals.places:
                return True
        return False


class PlantFile(Settings, Connections):
    """Everything that plant.toml can say."""


_NO_CONNECTIONS = Connections()


def connections_of(plant: Plant) -> Connections:
    """Return the connections in the plant's plant.toml. A plant made without one has none."""
    return plant.settings if isinstance(plant.settings, Connections) else _NO_CONNECTIONS


def feed_problems(connections: Connections, tables: Tables) -> Iterator[InputProblem]:
    """Yield a problem for each feed that is not of one known machine, and for each second feed."""
    groups = machine_groups(tables.stations)
    rows = {name: row for row in tables.stations if not row.is_store for name in machine_names(row)}
    section_of: dict[str, str] = {}
    for section, name, _ in connections.feeds:
        if name in groups:
            cause = f"{section}: {name!r} is a group of machines, and a feed reads one machine"
            remedy = f'Give each its own section, with a name such as "{groups[name][0]}"'
            yield InputProblem("plant.toml", cause, remedy)
        elif name not in rows:
            remedy = suggest(name, rows, "Name a work station of the stations table")
            yield InputProblem("plant.toml", f"{section}: unknown station {name!r}", remedy)
        elif rows[name].kind == OUTSIDE:
            cause = f"{section}: {name!r} is a subcontractor, and a feed reads one machine"
            yield InputProblem("plant.toml", cause, "Remove the feed, or clear the station's kind")
        elif name in section_of:
            cause = f"{section}: station {name!r} already has a feed in {section_of[name]}"
            yield InputProblem("plant.toml", cause, "Give each station one feed")
        section_of[name] = section
