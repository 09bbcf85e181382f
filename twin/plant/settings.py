"""What plant.toml says about the floor. `adapters.connections` has its other sections.

docs/settings.md describes each key for those who write the file.
"""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, field_validator

SublotRule = Literal["together", "one-station", "free"]
"""The sublot rule: a step's sublots run back to back on one station, on one station with other
work between them, or on any able stations."""
Positive = Annotated[float, Field(gt=0, le=1e6)]
NotNegative = Annotated[float, Field(ge=0, le=1e6)]
JobWeight = Annotated[float, Field(ge=-5, le=5)]
StationWeight = Annotated[float, Field(ge=0, le=100)]

MAX_TOPIC_LEVEL = 100
"""The most characters in a name that stands in MQTT topics."""


class Section(BaseModel):
    """A section of plant.toml. It cannot be changed, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def check_topic_level(name: str) -> str:
    """Return `name` if it can stand as one level of an MQTT topic, or else raise ValueError."""
    has_reserved_character = any(character in name for character in "/+#")
    if not 0 < len(name) <= MAX_TOPIC_LEVEL or not name.isprintable() or has_reserved_character:
        raise ValueError(
            f"{name!r} cannot be part of an MQTT topic (1-{MAX_TOPIC_LEVEL} characters, no / + #)"
        )
    return name


class Weights(Section):
    """The weights of the dispatch rules AJW (the first five) and AWO (the last two).

    AJW chooses a worker's next job, and AWO its next station. The defaults are the published ones.
    """

    skill_weight: JobWeight = 5
    flexibility_weight: JobWeight = 4
    waiting_jobs_weight: JobWeight = 5
    variety_weight: JobWeight = 3
    lead_time_weight: JobWeight = 2
    queue_weight: StationWeight = 70
    use_weight: StationWeight = 90


class DispatchSettings(Weights):
    """`[dispatch]`: how the next job is chosen."""

    rule: str | None = None
    """None takes the default of the plant's flow."""
    lookahead_milliseconds: Annotated[float, Field(gt=0, le=10_000)] = 15
    """The time that look-ahead may spend on one decision."""


class ReplanSettings(Section):
    """`[replan]`: when a new plan is made, and what it may change."""

    every_minutes: Positive = 60
    seconds: Annotated[float, Field(gt=0, le=3600)] = 2
    """The time limit of one replan."""
    method: str | None = None
    """None takes the default for the plant's flow and dispatch rule."""
    frozen_minutes: NotNegative = 20
    """Operations that start so soon do not move."""
    least_gain_percent: NotNegative = 0.3
    """A new plan must be better than the one in force by this much."""
    move_price_percent: NotNegative = 1.5
    """A new schedule must be better by this much more if it moves every operation."""
    agents_blocked_minutes: NotNegative = 1440
    agents_window: Annotated[int, Field(ge=1)] = 500
    horizon_days: Annotated[float, Field(gt=0, le=366)] | None = None
    """How far ahead shifts are planned. None chooses by the plant's calendar."""


class FloorSettings(Section):
    """`[floor]`: how far people and clocks may be off before an alert is raised."""

    early_minutes: NotNegative = 30
    """Clocking in so early counts for the coming shift."""
    grace_minutes: NotNegative = 15
    """A worker who is silent for so long after a shift is clocked out."""
    no_show_minutes: NotNegative = 15
    """A worker who has not come so long after the start of a shift counts as absent."""
    clock_tolerance_minutes: NotNegative = 5
    """How far a terminal's clock may be ahead."""


class OrderSettings(Section):
    """`[orders]`: how far the floor may depart from an order."""

    overrun_percent: Annotated[float, Field(ge=0, le=1000)] = 0
    """A first step may report so many more pieces than were ordered."""


class TwinSettings(Section):
    """`[twin]`: the randomness that forecasts and look-ahead assume."""

    scatter: Annotated[float, Field(ge=0, le=1)] = 0.15
    """The coefficient of variation of processing times."""
    breakdown_every_hours: Positive | None = None
    """The mean time between outages of each station. None means no outages."""
    repair_minutes: Positive = 60
    """The mean length of an outage, and the expected length of one with no end given."""
    forecast_runs: Annotated[int, Field(ge=1, le=10_000)] = 39


class LearningSettings(Section):
    """`[learning]`: whether times and paces from the floor replace those of the tables."""

    enabled: bool = True


class Limits(Section):
    """`[limits]`: how fast one sender may send."""

    messages_per_second: Positive = 100
    burst: Annotated[int, Field(ge=1)] = 2000


class TableSpelling(Section):
    """`[tables]`: how to read cells that could mean two things."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    durations: Literal["h:mm", "m:ss"] | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not an encoding such as 'cp1252'") from None
        return name


class TendingSettings(Section):
    """`[tending]`: the limit on tending two stations at once."""

    max_pieces_per_hour: Positive | None = None
    """The most that the two stations of a pair may make together while one worker tends both."""


class Settings(Section):
    """The settings of a plant."""

    name: str
    timezone: str = "UTC"
    flow: Literal["carried", "queued"] = "carried"
    handover: bool = True
    """Whether a carried piece may pass to the next shift half done."""
    sublots: SublotRule = "together"
    dispatch: DispatchSettings = DispatchSettings()
    replan: ReplanSettings = ReplanSettings()
    floor: FloorSettings = FloorSettings()
    orders: OrderSettings = OrderSettings()
    twin: TwinSettings = TwinSettings()
    learning: LearningSettings = LearningSettings()
    tables: TableSpelling = TableSpelling()
    limits: Limits = Limits()
    tending: TendingSettings = TendingSettings()

    _name_fits_a_topic = field_validator("name")(check_topic_level)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone such as 'Europe/Budapest'") from None
        return name
