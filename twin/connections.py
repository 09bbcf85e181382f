"""The parts of plant.toml that say how to reach the broker and the machines."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, field_validator

StationState = Literal["idle", "busy", "setup", "down", "unknown"]
Role = Literal["worker", "station", "supervisor"]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def check_topic_level(name: str) -> str:
    """`name`, if it can stand as one level of an MQTT topic."""
    if not name or len(name) > 100 or not name.isprintable() or set(name) & set("/+#"):
        raise ValueError(f"{name!r} cannot be part of an MQTT topic (1-100 characters, no / + #)")
    return name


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

    @field_validator("prefix")
    @classmethod
    def _levels(cls, prefix: str) -> str:
        return "/".join(map(check_topic_level, prefix.split("/")))


class Signals(Section):
    """Where one station's state is found in a source, and what its values mean."""

    state: str | None = None
    states: Literal["packml", "machinery"] | dict[str, StationState] | None = None


class OpcUaServer(Section):
    endpoint: str
    insecure: bool = False
    stations: dict[str, Signals] = {}


class Connections(Section):
    mqtt: Mqtt = Mqtt()
    opcua: tuple[OpcUaServer, ...] = ()
