"""The records that a run of the kernel only reads.

Fields named `first_x` and `end_x` give a range in the array of x, without the end.
"""

from dataclasses import dataclass


@dataclass(slots=True)
class SpanRecord:
    """A stretch of time: a break, an absence or a planned stop."""

    start: float
    end: float


@dataclass(slots=True)
class WayRecord:
    """The way from one place to another."""

    metres: float
    """The straight distance."""
    minutes: float
    """The time in the travel table, which holds for everybody. Negative if the table has none."""


@dataclass(slots=True)
class SkillRecord:
    """How well a worker makes a product."""

    percent: float
    """`Plant.skill`; 0 is not qualified."""
    piece_minutes: float
    """`PieceTimes.work_minutes` of a whole piece."""


@dataclass(slots=True)
class AccessRecord:
    """Whether and how fast a worker does a step at one station."""

    allowed: bool
    """Whether the station is among their `able_stations`."""
    pace: float
    """`Plant.pace`, by which the option's minutes are multiplied. It is 1 at a subcontractor."""


@dataclass(slots=True)
class OptionRecord:
    """One way to do a step: a station that can do it."""

    station: int
    minutes: float
    """`Plant.duration` of one piece, before the worker's pace."""
    onward_minutes: float
    """The usual time from this station to the piece's next place. It only guides a choice."""
    rest_minutes: float
    """`actions.rest_minutes`. After the last step, they pass before the piece is finished."""


@dataclass(slots=True)
class StepRecord:
    """A step of a routing. The steps of a product follow one another in their array."""

    standard_minutes: float
    """`PieceTimes.in_house_step_minutes`: what a worker's doing the step is worth."""
    yield_percent: float
    first_option: int
    end_option: int
    """The stations that can do it, in the order of the table."""


@dataclass(slots=True)
class DutyRecord:
    """A shift of one worker. A worker's duties follow one another in their array."""

    shift: int
    expected: bool
    """Whether the worker is in its crew. If not, they are there now but will not come back."""


@dataclass(slots=True)
class ChangeRecord:
    """Something that happens at a time which is known before the run."""

    at: float
    kind: int
    """SHIFT_STARTS, COMES_UP or GOES_DOWN."""
    station: int = 0
    """The station that comes up or goes down."""
