"""Stations, their feeds, and what is learned at them."""

from twin.state import events as ev
from twin.state.effects.records import effect, marked, station_record
from twin.state.learning import learn
from twin.state.model import Outage, State


@effect
def _station_down(state: State, event: ev.StationDown) -> None:
    station = station_record(state, event.station)
    since = station.outage.since if station.outage else event.at
    station.outage, station.changed = Outage(since, event.reason, event.until), event.at


@effect
def _station_up(state: State, event: ev.StationUp) -> None:
    station = station_record(state, event.station)
    if station.outage:
        for job in state.jobs.keys() & station.working:
            state.jobs[job].since = max(event.at, state.jobs[job].since)
        station.since, station.disturbed = max(event.at, station.since), True
    station.outage, station.changed = None, event.at


@effect
def _downtime_marked(state: State, event: ev.DowntimeMarked) -> None:
    station = station_record(state, event.station)
    station.downtime = marked(station.downtime, event.start, event.end, event.down)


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


effect(learn)
