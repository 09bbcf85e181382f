"""How many pieces a machine has made, from two readings of its counter."""

LARGEST_WRAP = 1000
LARGEST_JUMP = 100_000


def increase(previous: int, value: int, span: int | None) -> int | None:
    """The pieces between two readings of a counter with `span` values; None if nobody can say.

    A fall is a wrap-around if that explains it with few pieces. Otherwise it is a reset to 0,
    provided that the counter now stands near 0.
    """
    if value >= previous:
        return value - previous if value - previous <= LARGEST_JUMP else None
    if span and 0 < (wrapped := value + span - previous) <= min(span // 4, LARGEST_WRAP):
        return wrapped
    return value if 0 <= value <= min(previous // 2, LARGEST_WRAP) else None
