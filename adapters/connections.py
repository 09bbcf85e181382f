"""The parts of plant.toml that say how to reach the broker and the machines."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from twin.errors import InputProblem, suggest
from twin.plant.model import Plant
from twin.plant.settings import Section, Settings, check_topic_level
from twin.plant.signals import Counter, StationState
from twin.plant.tables import Tables
from twin.protocol.requests import Role


class Signals(Section):
    """Where a station's values are found in a source, and what they mean."""

    state: str | None = None
    states: Literal["packml", "machinery"] | dict[str, StationState] | None = None
    mode: str | None = None
    good: str | None = None
    scrap: str | None = None
    wraps_at: Annotated[int, Field(ge=10)] | None = None
    counts: Literal["machine", "worker"] = "machine"

    @model_validator(mode="after")
    def _has_a_signal(self) -> Self:
        if self.state is None and self.good is None and self.scrap is None:
            raise ValueError("give a `state`, a `good` counter or a `scrap` counter")
        return self

    @property
    def places(self) -> dict[str, str]:
        """The node, metric or field of each signal in use."""
        given = {"state": self.state, "mode": self.mode, "good": self.good, "scrap": self.scrap}
        return {signal: place for signal, place in given.items() if place is not None}


class TopicStation(Signals):
    topic: str
    silence_seconds: Annotated[float, Field(ge=0)] = 60

    @field_validator("topic")
    @classmethod
    def _one_topic(cls, topic: str) -> str:
        if not topic or set(topic) & set("+#\0"):
            raise ValueError("give one topic, without + or #")
        return topic


class BrokerUser(Section):
    """A login to the embedded broker, confined to the topics of its role and name."""

    role: Role
    password_file: str


class Mqtt(Section):
    prefix: str = "floortwin"
    username: str | None = None
    password_file: str | None = None
    ca_file: str | None = None
    cert_file: str | None = None
    key_file: str | None = None
    users: dict[str, BrokerUser] = {}
    stations: dict[str, TopicStation] = {}

    @field_validator("prefix")
    @classmethod
    def _levels(cls, prefix: str) -> str:
        return "/".join(map(check_topic_level, prefix.split("/")))


class OpcUaStation(Signals):
    write_job: str | None = None
    write_product: str | None = None


class OpcUaServer(Section):
    endpoint: str
    insecure: bool = False
    server_certificate: str | None = None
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
    group: str
    node: str
    device: str | None = None

    _levels = field_validator("group", "node", "device")(check_topic_level)


class Sparkplug(Section):
    host_id: str = "floortwin"
    stations: dict[str, SparkplugStation] = {}

    _level = field_validator("host_id")(check_topic_level)


class Connections(Section):
    mqtt: Mqtt = Mqtt()
    opcua: tuple[OpcUaServer, ...] = ()
    sparkplug: Sparkplug = Sparkplug()

    @property
    def feeds(self) -> list[tuple[str, str, Signals]]:
        """The section, station and signals of everything that is read from machines."""
        sources = [("opcua", server.stations.items()) for server in self.opcua]
        others = (
            ("sparkplug", self.sparkplug.stations.items()),
            ("mqtt", self.mqtt.stations.items()),
        )
        return [(key, name, each) for key, items in (*sources, *others) for name, each in items]

    def machine_counts(self, station: str, counter: Counter) -> bool:
        return any(
            name == station and signals.counts == "machine" and counter in signals.places
            for _, name, signals in self.feeds
        )


class PlantFile(Settings, Connections):
    """Everything that plant.toml can say."""


_NO_CONNECTIONS = Connections()


def connections_of(plant: Plant) -> Connections:
    """The connections that the plant's file names. A plant that has no such file has none."""
    return plant.settings if isinstance(plant.settings, Connections) else _NO_CONNECTIONS


def feed_problems(connections: Connections, tables: Tables) -> Iterator[InputProblem]:
    """Feeds of stations that do not exist, and stations with two feeds."""
    known = {row.station for row in tables.stations if row.kind is None}
    sections: dict[str, str] = {}
    for section, name, _ in connections.feeds:
        if name not in known:
            remedy = suggest(name, known, "Name a work station of the stations table")
            yield InputProblem("plant.toml", f"{section}: unknown station {name!r}", remedy)
        elif name in sections:
            cause = f"{section}: station {name!r} already has a feed in {sections[name]}"
            yield InputProblem("plant.toml", cause, "Give each station one feed")
        sections[name] = section
