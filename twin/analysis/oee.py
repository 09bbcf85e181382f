"""Overall equipment effectiveness, by ISO 22400-2."""

from typing import NamedTuple

from twin.state.model import Output

PLACES = 3
"""The decimal places of each share."""
LEAST_MINUTES = 1e-9
"""Less work than this is the noise of a subtraction."""


class Oee(NamedTuple):
    """The effectiveness of a station, as shares. None where there was nothing to measure."""

    availability: float | None
    """The share of the planned time in which it processed. Setups do not count."""
    effectiveness: float | None
    """The standard minutes of its output, over the minutes that it processed."""
    quality: float | None
    """The share of good pieces."""
    oee: float | None
    """The product of the three."""


def oee(before: Output, after: Output, planned_minutes: float) -> Oee:
    """Measure a station over a stretch of time, from its totals at the start and at the end."""
    good = after.good - before.good
    pieces = good + after.scrap - before.scrap
    worked = after.worked - before.worked
    standard = after.standard - before.standard
    effectiveness = round(standard / worked, PLACES) if worked > LEAST_MINUTES else None
    quality = round(good / pieces, PLACES) if pieces else None
    if planned_minutes <= 0:
        return Oee(availability=None, effectiveness=effectiveness, quality=quality, oee=None)
    availability = round(min(worked / planned_minutes, 1.0), PLACES)
    overall = round(availability * (effectiveness or 0.0) * (quality or 0.0), PLACES)
    return Oee(availability, effectiveness, quality, overall)


def quality_alone(before: Output, after: Output) -> Oee:
    """Measure a subcontractor, of whose machines and hours nothing is known."""
    quality = oee(before, after, planned_minutes=0.0).quality
    return Oee(availability=None, effectiveness=None, quality=quality, oee=None)
