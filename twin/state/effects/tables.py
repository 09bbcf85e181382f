"""What the state remembers of the plant's tables, to tell what a later edit of them means."""

from typing import Any, TypeVar

from msgspec.structs import replace

from twin.state import events as ev
from twin.state.effects.common import effect
from twin.state.model import Output, Pin, State, Station, Sublot, lot_key
from twin.state.transitions import SublotTransitions

Name = TypeVar("Name", bound=str | None)


@effect
def _routings_noted(state: State, event: ev.RoutingsNoted) -> None:
    state.routings.update(event.routings)
    for name in event.routings:
        state.step_numbers.pop(name, None)
    state.step_numbers.update(event.numbers)


@effect
def _lot_rerouted(state: State, event: ev.LotRerouted) -> None:
    order = state.orders[event.order]
    lot = state.lots.get(lot_key(order.id, event.serial))
    if lot is None:  # It is written off, and has as many pieces afterwards.
        lot = next(closed for closed in order.closed_lots if closed.serial == event.serial)
    running_before = lot.running
    kept = len(event.sizes) - len(event.later_steps)
    lot.steps[kept:] = [[_sublot(new, event.at) for new in step] for step in event.later_steps]
    lot.sizes = event.sizes
    lot.numbers = event.numbers
    order.running += lot.running - running_before


def _sublot(new: ev.NewSublot, at: float) -> Sublot:
    if new.left:
        return Sublot(new.left, SublotTransitions.REROUTE.after, moved=new.moved)
    return Sublot(0, SublotTransitions.REROUTE_EMPTY.after, moved=new.moved, ended=at)


@effect
def _progress_read(state: State, event: ev.ProgressRead) -> None:
    state.progress_read[event.order] = event.entered


@effect
def _station_renamed(state: State, event: ev.StationRenamed) -> None:
    """Its work, stops and setup go on under the new name. Its output so far keeps the old one."""

    def renamed(name: Name) -> Name | str:
        return event.name if name == event.station else name

    if old := state.stations.get(event.station):
        earlier = state.station(event.name)
        state.stations[event.name] = replace(old, **_totals(earlier))
        state.stations[event.station] = Station(**_totals(old))
    for worker in state.workers.values():
        worker.place = renamed(worker.place)
        worker.tends = tuple(map(renamed, worker.tends))
    for job in state.jobs.values():
        job.station = renamed(job.station)
        job.last_station = renamed(job.last_station)
        job.lies_at = renamed(job.lies_at)
    for sublot in (each for lot in state.lots.values() for step in lot.steps for each in step):
        sublot.station = renamed(sublot.station)
        sublot.left_by = renamed(sublot.left_by)
    state.pins = {job: Pin(renamed(pin.station), pin.start) for job, pin in state.pins.items()}
    state.master = [(job, renamed(station)) for job, station in state.master]
    state.routings = {
        name: [{renamed(station): minutes for station, minutes in step.items()} for step in steps]
        for name, steps in state.routings.items()
    }


def _totals(station: Station) -> dict[str, Any]:
    return {name: getattr(station, name) for name in (*Output._fields, "set_up", "at_period")}


@effect
def _row_removed(state: State, event: ev.RowRemoved) -> None:
    state.orders[event.order].before_removal = event.status


@effect
def _closed_rows_noted(state: State, event: ev.ClosedRowsNoted) -> None:
    for name, row in event.rows.items():
        state.closed[name].row = row


@effect
def _placed(state: State, event: ev.Placed) -> None:
    state.workers[event.worker].place = event.place
