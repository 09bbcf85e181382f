"""The stops of stations, their machines' feeds, and the times measured at them."""

from twin.state import events as ev
from twin.state.effects.common import effect, marked, station_record
from twin.state.learning import learn, learn_setup
from twin.state.model import Outage, State, Timing


@effect
def _station_down(state: State, event: ev.StationDown) -> None:
    station = station_record(state, event.station)
    since = station.outage.since if station.outage else event.at
    station.outage = Outage(since, event.reason, event.until)
    station.changed = event.at


@effect
def _station_up(state: State, event: ev.StationUp) -> None:
    station = station_record(state, event.station)
    if station.outage:
        # Work was booked when the outage began, and counts again from its end.
        for name in state.jobs.keys() & station.working:
            job = state.jobs[name]
            job.since = max(event.at, job.since)
        station.since = max(event.at, station.since)
        station.disturbed = True
    station.outage = None
    station.changed = event.at


@effect
def _downtime_marked(state: State, event: ev.DowntimeMarked) -> None:
    station = station_record(state, event.station)
    station.downtime = marked(station.downtime, event.start, event.end, on=event.down)


@effect
def _station_closed(state: State, event: ev.StationClosed) -> None:
    station_record(state, event.station).closed = (event.start, event.end)


@effect
def _overdue_noted(state: State, event: ev.OverdueNoted) -> None:
    station_record(state, event.station).overdue = list(event.jobs)


@effect
def _signalled(state: State, event: ev.Signalled) -> None:
    station_record(state, event.station).signal = event.state


@effect
def _counter_read(state: State, event: ev.CounterRead) -> None:
    station = station_record(state, event.station)
    station.counters[event.counter] = event.value
    if event.counter == "good":
        station.good += event.loose
    else:
        station.scrap += event.loose


@effect
def _owed(state: State, event: ev.Owed) -> None:
    owed = station_record(state, event.station).owed
    owed[event.counter] = owed.get(event.counter, 0) + event.pieces


@effect
def _timed(state: State, event: ev.Timed) -> None:
    station = state.stations[event.station]
    so_far = station.timed
    station.timed = Timing(so_far.minutes + event.minutes, so_far.pieces + event.pieces)
    station.timed_after_fixed |= event.misses_fixed


@effect
def _sampled(state: State, event: ev.Sampled) -> None:
    learn(state, event)


@effect
def _setup_sampled(state: State, event: ev.SetupSampled) -> None:
    learn_setup(state, event)
