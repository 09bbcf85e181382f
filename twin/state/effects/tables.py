"""What the state remembers of the plant's tables, to tell what a later edit of them means."""

from twin.state import events as ev
from twin.state.effects.common import effect
from twin.state.model import State


@effect
def _routings_noted(state: State, event: ev.RoutingsNoted) -> None:
    state.routings.update(event.routings)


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
