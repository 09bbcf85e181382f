"""Who can send a message. Reading plant.toml needs this, and none of the requests' models."""

from typing import Literal

Role = Literal["worker", "station", "supervisor"]
