"""Whether other orders take the stations or the workers that an order needs.

Where there is a schedule, it shows what comes before an order. Otherwise another order competes
for a station or worker if it needs them too, and is released before this one is due.
"""

from collections.abc import Callable, Iterable
from functools import cached_property

from daemon.forecasts.lateness.staffing import Staffing
from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.state.model import Order, State

ORDERS_KEPT = 2
"""Of a station's or worker's orders, the two that are released first are enough to keep: for any
order, one of them is the earliest that is not the order itself."""


class Competition:
    """Finds what the open orders of one floor have to share."""

    def __init__(self, plant: Plant, state: State, staffing: Staffing) -> None:
        self._plant = plant
        self._state = state
        self._staffing = staffing

    def shared_stations(self, order: Order, due: float) -> list[str]:
        """The stations at which other work can come before the order's."""
        if order.id in self._scheduled_behind_others:
            return self._scheduled_behind_others[order.id]
        return [
            station
            for station in self._stations_for(self._routing_name(order))
            if _has_competitor(order, due, self._first_at_station.get(station, []))
        ]

    def shares_workers(self, order: Order, due: float) -> bool:
        """Whether a worker who could work on the order is wanted for another as well."""
        if not self._staffing.needs_workers:
            return False
        return any(
            _has_competitor(order, due, self._first_for_worker.get(worker, []))
            for worker in self._staffing.able(self._routing_name(order))
        )

    def _routing_name(self, order: Order) -> str:
        return self._plant.routing_name(order.terms.product, order.id)

    def _stations_for(self, product: str) -> list[str]:
        """A subcontractor has room for all, so nobody competes for one."""
        steps = self._plant.routings.get(product, ())
        stations = dict.fromkeys(station for step in steps for station in step.stations)
        return [station for station in stations if station not in self._plant.outside]

    @cached_property
    def _first_at_station(self) -> dict[str, list[Order]]:
        return self._first_orders(self._stations_for)

    @cached_property
    def _first_for_worker(self) -> dict[str, list[Order]]:
        return self._first_orders(self._staffing.able)

    def _first_orders(self, needed_for: Callable[[str], Iterable[str]]) -> dict[str, list[Order]]:
        """By station or worker, the open orders that need it and are released first.

        `needed_for` gives the stations or the workers for a product.
        """
        orders = self._state.orders.values()
        open_orders = [order for order in orders if order.status == "open" and not order.complete]
        first: dict[str, list[Order]] = {}
        for order in sorted(open_orders, key=_release):
            for name in needed_for(self._routing_name(order)):
                kept = first.setdefault(name, [])
                if len(kept) < ORDERS_KEPT:
                    kept.append(order)
        return first

    @cached_property
    def _scheduled_behind_others(self) -> dict[str, list[str]]:
        """For each order in the schedule, the stations at which another comes before it."""
        schedule = self._state.plan.schedule
        if not schedule:
            return {}
        behind: dict[str, list[str]] = {}
        for station, operations in schedule.by_station().items():
            if station in self._plant.outside:
                continue
            current = lots.current_job(self._plant, self._state, station)
            orders_so_far = {current.lot.order} if current else set()
            for operation in operations:
                orders_so_far.add(operation.order)
                stations = behind.setdefault(operation.order, [])
                if len(orders_so_far) > 1 and station not in stations:
                    stations.append(station)
        return behind


def _release(order: Order) -> float:
    return order.terms.release or 0.0


def _has_competitor(order: Order, due: float, candidates: list[Order]) -> bool:
    return any(other is not order and _release(other) < due for other in candidates)
