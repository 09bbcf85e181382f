"""The checker's arithmetic of time agrees with the twin's."""

from hypothesis import given
from hypothesis import strategies as st

from twin import times
from twin.checker import spans
from twin.state.schedule import Tending

INSTANTS = st.integers(0, 40).map(float)
SPANS = st.lists(st.tuples(INSTANTS, INSTANTS), max_size=6)


@given(SPANS)
def test_union(given_spans):
    assert tuple(spans.union(given_spans)) == times.merged(given_spans)


@given(SPANS.map(times.merged), INSTANTS, INSTANTS)
def test_time_outside_pauses(pauses, start, end):
    assert tuple(spans.outside(pauses, start, end)) == times.gaps(pauses, start, end)
    assert spans.minutes_outside(pauses, start, end) == times.work_between(start, end, pauses)


@given(SPANS.map(times.merged), INSTANTS, st.integers(1, 20))
def test_end_of_work(pauses, start, minutes):
    assert spans.end_of_work(pauses, start, minutes) == times.work_end(start, minutes, pauses)


@given(SPANS, INSTANTS, INSTANTS)
def test_a_timeline_finds_what_a_scan_finds(given_spans, start, end):
    rows = [Tending("Ana", "A", since, until, "single") for since, until in given_spans]
    scanned = [row for row in rows if row.start < end and row.end > start]
    assert spans.Timeline(rows).overlapping(start, end) == scanned
