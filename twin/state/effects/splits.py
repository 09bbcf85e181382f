"""Quarantine, lots that are split off, and overruns."""

import math

from msgspec.structs import replace

from twin.state import events as ev
from twin.state.effects.common import effect, station_record
from twin.state.model import State, Sublot, lot_key, new_lot
from twin.state.records.orders import Quarantined
from twin.state.transitions import SublotTransitions


@effect
def _quarantine_began(state: State, event: ev.QuarantineBegan) -> None:
    order = state.orders[event.order]
    entry = Quarantined(event.job, event.pieces, event.reason, event.at, event.made, event.station)
    order.quarantine.append(entry)
    order.running += event.pieces


@effect
def _disposed(state: State, event: ev.Disposed) -> None:
    order = state.orders[event.order]
    entry = order.quarantine[event.entry]
    if event.pieces < entry.pieces:
        order.quarantine[event.entry] = replace(entry, pieces=entry.pieces - event.pieces)
    else:
        del order.quarantine[event.entry]
    order.running -= event.pieces


@effect
def _lot_split_off(state: State, event: ev.LotSplitOff) -> None:
    order = state.orders[event.order]
    product = order.terms.product
    lot = new_lot(order.id, order.serial, product, event.quantity, event.sizes, event.numbers)
    lot.is_split = True
    lot.passed = event.passed
    for sublots in lot.steps[: event.passed]:
        for sublot in sublots:
            sublot.phase = SublotTransitions.PASSED_BEFORE.after
            sublot.good = sublot.left
            sublot.left = 0
            sublot.station = event.station
            sublot.ended = event.at
            sublot.free_at = event.free_at
    state.lots[lot_key(order.id, order.serial)] = lot
    order.serial += 1
    order.running += event.quantity
    order.changed = max(order.changed, event.at)
    if event.rework:
        order.reworked += event.quantity
    if event.made and event.station:
        station_record(state, event.station).good += event.quantity


@effect
def _lot_grown(state: State, event: ev.LotGrown) -> None:
    lot = state.lots[lot_key(event.order, event.serial)]
    lot.quantity += event.pieces
    lot.sizes = event.sizes
    for size, sublots in zip(lot.sizes, lot.steps, strict=True):
        while len(sublots) < math.ceil(lot.quantity / size):
            sublots.append(Sublot(0, SublotTransitions.ADD.after))
    order = state.orders[event.order]
    order.running += event.pieces
    order.overrun += event.pieces
