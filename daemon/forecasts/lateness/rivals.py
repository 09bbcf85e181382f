"""Whether other orders take the stations or the workers that an order needs."""

from collections.abc import Callable, Iterable
from functools import cached_property

from daemon.forecasts.lateness.staffing import Staffing
from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.state.model import Order, State


class Rivals:
    def __init__(self, plant: Plant, state: State, staffing: Staffing) -> None:
        self.plant, self.state, self.staffing = plant, state, staffing

    def shared_stations(self, order: Order) -> list[str]:
        """Where a schedule puts other work before it; without one, where other work can run."""
        if order.id in self._scheduled_behind:
            return self._scheduled_behind[order.id]
        stations = self._stations(order.terms.product)
        return [name for name in stations if _has_rival(order, self._by_station.get(name, []))]

    def shares_workers(self, order: Order) -> bool:
        workers = self.staffing.able(order.terms.product) if self.staffing.needs_workers else ()
        return any(_has_rival(order, self._by_worker.get(name, [])) for name in workers)

    def _stations(self, product: str) -> list[str]:
        steps = self.plant.routings.get(product, ())
        return list(dict.fromkeys(name for step in steps for name in step.stations))

    @cached_property
    def _by_station(self) -> dict[str, list[Order]]:
        return self._first_orders(self._stations)

    @cached_property
    def _by_worker(self) -> dict[str, list[Order]]:
        return self._first_orders(self.staffing.able)

    def _first_orders(self, needs: Callable[[str], Iterable[str]]) -> dict[str, list[Order]]:
        """For each station or worker, the two open orders that need it and are released first.

        Two are enough to give every order a rival that is not itself, if it has any.
        """
        orders = (o for o in self.state.orders.values() if o.status == "open" and not o.complete)
        first: dict[str, list[Order]] = {}
        for order in sorted(orders, key=lambda order: order.terms.release or 0.0):
            for name in needs(order.terms.product):
                if len(first.setdefault(name, [])) < 2:
                    first[name].append(order)
        return first

    @cached_property
    def _scheduled_behind(self) -> dict[str, list[str]]:
        """For each order in the schedule, the stations at which another comes before it."""
        schedule = self.state.plan.schedule
        behind: dict[str, list[str]] = {}
        for station, queue in schedule.by_station().items() if schedule else ():
            held = lots.current_job(self.plant, self.state, station)
            seen = {held.lot.order} if held else set()
            for operation in queue:
                seen.add(operation.order)
                stations = behind.setdefault(operation.order, [])
                if len(seen) > 1 and station not in stations:
                    stations.append(station)
        return behind


def _has_rival(order: Order, users: list[Order]) -> bool:
    return any(each is not order and (each.terms.release or 0.0) < order.rank[1] for each in users)
