"""How many pieces a machine has made, from two readings of its counter."""

LARGEST_JUMP = 100_000
"""A counter that rises by more than this between two readings is not believed."""
LARGEST_WRAP = 1000
"""The most pieces that a fall of the counter is taken to stand for."""


def increase(previous: int, value: int, span: int | None) -> int | None:
    """Return the pieces made between two readings, or None if nobody can say.

    `span` is the number of values that the counter can have, if known. A fall is a wrap-around if
    that explains it with few pieces. Otherwise it is a reset, if the counter stands near 0.
    """
    if value >= previous:
        rise = value - previous
        return rise if rise <= LARGEST_JUMP else None
    if span:
        across_wrap = value + span - previous
        if 0 < across_wrap <= min(span // 4, LARGEST_WRAP):
            return across_wrap
    was_reset = 0 <= value <= min(previous // 2, LARGEST_WRAP)
    return value if was_reset else None
