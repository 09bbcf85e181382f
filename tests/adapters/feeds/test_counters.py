"""Pieces between two readings of a counter."""

import pytest

from adapters.feeds.counters import increase


@pytest.mark.parametrize(
    ("previous", "value", "span", "pieces"),
    [
        (10, 14, None, 4),
        (65_534, 3, 2**16, 5),
        (32_767, -32_767, 2**16, 2),
        (50_000, 2, 2**16, 2),
        (900, 0, None, 0),
        (900, 899, None, None),
        (5, 9_000_000, None, None),
    ],
)
def test_counters_wrap_and_reset(previous, value, span, pieces):
    assert increase(previous, value, span) == pieces
