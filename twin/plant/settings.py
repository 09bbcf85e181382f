"""What plant.toml says about the floor. `adapters.connections` has its other sections."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, ConfigDict, Field, field_validator

SublotMode = Literal["together", "one-station", "free"]
Positive = Annotated[float, Field(gt=0, le=1e6)]
NotNegative = Annotated[float, Field(ge=0, le=1e6)]
JobWeight = Annotated[float, Field(ge=-5, le=5)]
StationWeight = Annotated[float, Field(ge=0, le=100)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def check_topic_level(name: str) -> str:
    """`name`, if it can stand as one level of an MQTT topic."""
    if not name or len(name) > 100 or not name.isprintable() or set(name) & set("/+#"):
        raise ValueError(f"{name!r} cannot be part of an MQTT topic (1-100 characters, no / + #)")
    return name


class Weights(Section):
    """The weights of AJW (the first five) and AWO; the defaults are the published ones."""

    skill_weight: JobWeight = 5
    flexibility_weight: JobWeight = 4
    waiting_jobs_weight: JobWeight = 5
    variety_weight: JobWeight = 3
    lead_time_weight: JobWeight = 2
    queue_weight: StationWeight = 70
    use_weight: StationWeight = 90


class DispatchSettings(Weights):
    rule: str | None = None
    lookahead_milliseconds: Annotated[float, Field(gt=0, le=10_000)] = 15


class ReplanSettings(Section):
    every_minutes: Positive = 60
    seconds: Annotated[float, Field(gt=0, le=3600)] = 2
    method: str | None = None
    frozen_minutes: NotNegative = 20
    least_gain_percent: NotNegative = 0.3
    move_price_percent: NotNegative = 1.5
    agents_blocked_minutes: NotNegative = 1440
    agents_window: Annotated[int, Field(ge=1)] = 500
    horizon_days: Annotated[float, Field(gt=0, le=366)] | None = None


class FloorSettings(Section):
    """How much slack the floor gets before something is flagged."""

    early_minutes: NotNegative = 30
    grace_minutes: NotNegative = 15
    no_show_minutes: NotNegative = 15
    clock_tolerance_minutes: NotNegative = 5


class TwinSettings(Section):
    """What the twin assumes about chance."""

    scatter: Annotated[float, Field(ge=0, le=1)] = 0.15
    breakdown_every_hours: Positive | None = None
    repair_minutes: Positive = 60
    forecast_runs: Annotated[int, Field(ge=1, le=10_000)] = 39


class LearningSettings(Section):
    enabled: bool = True


class Limits(Section):
    messages_per_second: Positive = 100
    burst: Annotated[int, Field(ge=1)] = 2000


class TableSpelling(Section):
    """What decides where a table's own cells leave a doubt."""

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
    max_pieces_per_hour: Positive | None = None


class Settings(Section):
    name: str
    timezone: str = "UTC"
    flow: Literal["carried", "queued"] = "carried"
    handover: bool = True
    sublots: SublotMode = "together"
    dispatch: DispatchSettings = DispatchSettings()
    replan: ReplanSettings = ReplanSettings()
    floor: FloorSettings = FloorSettings()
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
