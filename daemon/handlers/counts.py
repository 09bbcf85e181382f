"""Pieces that a machine has counted.

A piece may be reported by a person and counted by the machine as well. It is booked once, by
whichever comes first. If the person comes first, the machine owes the piece
(`HandlerContext.expect_machine_count`), and the next rise of its counter pays that off.
"""

from adapters.feeds.counters import increase
from adapters.feeds.readings import CountReading
from daemon.context import HandlerContext
from twin.plant.signals import Counter
from twin.state import events as ev

BY_COUNTER = "counted by the machine"
"""The reason that is stored with scrap from a counter."""


def book_reading(context: HandlerContext, reading: CountReading) -> None:
    """Book the pieces by which a machine's counter has risen since its last reading."""
    station = reading.station
    counter = reading.counter
    previous = context.state.station(station).counters.get(counter)
    if reading.value == previous or (reading.old and previous is not None):
        return
    rise = None if previous is None else increase(previous, reading.value, reading.span)
    if previous is not None and rise is None:
        text = (
            f"The {counter} counter of {station} went from {previous} to {reading.value};"
            " nothing is counted"
        )
        context.raise_alert("counter", station, text)
    without_job = 0
    if context.machine_counts(station, counter):
        without_job = _book_rise(context, station, counter, rise)
    context.emit(ev.CounterRead(context.at, station, counter, reading.value, without_job))
    if without_job and not context.has_alert("loose_pieces", station):
        text = f"{station} counted {without_job} {counter} with no job at it"
        context.raise_alert("loose_pieces", station, text)


def _book_rise(context: HandlerContext, station: str, counter: Counter, rise: int | None) -> int:
    """Book the pieces that nobody has reported yet. Return how many no job could take.

    The `rise` is unknown at a counter's first reading and after a jump. All that the machine owes
    then counts as paid, since those pieces cannot be recognised any more.
    """
    owed = context.state.station(station).owed.get(counter, 0)
    already_reported = owed if rise is None else min(owed, rise)
    context.expect_machine_count(station, counter, -already_reported)
    unreported = max((rise or 0) - already_reported, 0)
    return context.flow.floor.book_machine_count(context, station, counter, unreported)
