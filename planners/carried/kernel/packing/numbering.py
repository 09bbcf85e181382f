"""Where the shifts, orders and pieces of a state stand in the kernel's arrays."""

from planners.carried.kernel.packing.plant import numbered, packed_plant
from twin.flows.carried.quantities import routing_name_of
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import PieceJob, State, Worker

_NO_SHIFT = Shift("", "", 0.0, 0.0)
"""For a worker who is present outside any shift. It is long over, so they leave when they can."""


class Numbering:
    """The `shifts` and `orders` in the order of their arrays, and the position of each by its id.

    `planned` are the shifts that workers will come for. They are the first of `shifts`.
    """

    def __init__(self, plant: Plant, state: State, planned: list[Shift]) -> None:
        self.plant = packed_plant(plant)
        self.planned = planned
        self._routing_name = plant.routing_name

        shifts = {shift.id: shift for shift in planned}
        for worker in state.workers.values():
            if worker.present:
                shift = self.shift_of(worker)
                shifts[shift.id] = shift
        self.shifts = list(shifts.values())
        self.shift_numbers = numbered(shifts)

        # An order is left out if its product has gone from the tables.
        products = self.plant.product_numbers
        names = {order.id: routing_name_of(plant, order) for order in state.orders.values()}
        self.product_of_order = {
            order: products[name] for order, name in names.items() if name in products
        }
        known = [state.orders[name] for name in self.product_of_order]
        self.entries = {order.id: number for number, order in enumerate(known)}
        self.orders = sorted(known, key=lambda order: (self.product_of_order[order.id], order.rank))
        self.order_numbers = {order.id: number for number, order in enumerate(self.orders)}

        self.serials = numbered(state.jobs)

    @staticmethod
    def shift_of(worker: Worker) -> Shift:
        """The shift that a present worker is in."""
        return worker.shift or _NO_SHIFT

    def step_of(self, job: PieceJob) -> int:
        """The position of the job's step."""
        return self.plant.step_numbers[self._routing_name(job.product, job.order), job.step]

    def option_of(self, job: PieceJob, station: str) -> int:
        """The position of the option to do the job's step at this station."""
        return self.plant.option_numbers[self.step_of(job), station]
