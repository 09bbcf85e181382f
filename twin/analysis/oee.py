"""Overall equipment effectiveness, by ISO 22400-2."""

from typing import NamedTuple

from twin.state.model import Output


class Oee(NamedTuple):
    """Shares from 0 to 1; None where nothing was there to measure. Setups are no production."""

    availability: float | None
    effectiveness: float | None
    quality: float | None
    oee: float | None


def oee(before: Output, after: Output, planned_minutes: float) -> Oee:
    good, scrap, worked, standard = (
        late - early for early, late in zip(before, after, strict=True)
    )
    parts = [
        min(worked / planned_minutes, 1.0) if planned_minutes > 0 else None,
        standard / worked if worked > 1e-9 else None,
        good / (good + scrap) if good + scrap else None,
    ]
    availability, effectiveness, quality = (
        None if part is None else round(part, 3) for part in parts
    )
    whole = (
        None
        if availability is None
        else round(availability * (effectiveness or 0.0) * (quality or 0.0), 3)
    )
    return Oee(availability, effectiveness, quality, whole)
