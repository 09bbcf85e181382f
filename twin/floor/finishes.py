"""When an order counts as finished: at the end of its last step, plus that step's lag.

Due dates, forecasts and the makespan are all compared with these instants.
"""

from twin.plant.model import Plant
from twin.state.model import Order, State
from twin.state.schedule import Schedule


def final_lag(plant: Plant, product: str) -> float:
    """The minutes from the end of a product's last step until its pieces count as finished.

    A product whose routing has left the tables has none.
    """
    steps = plant.routings.get(product)
    return plant.lag(steps[-1].key) if steps else 0.0


def order_finishes(plant: Plant, state: State, schedule: Schedule) -> dict[str, float]:
    """When each order that has operations in the schedule is finished."""
    finishes = schedule.finishes()
    for name in finishes:
        # The plan in force can name an order that has since left the state.
        if order := state.orders.get(name):
            finishes[name] += final_lag(plant, order.terms.product)
    return finishes


def schedule_finish(plant: Plant, state: State, schedule: Schedule) -> float:
    """When the last order of the schedule is finished; 0.0 for an empty schedule."""
    return max(order_finishes(plant, state, schedule).values(), default=0.0)


def completed_order_finish(plant: Plant, order: Order) -> float:
    """When an order is finished whose pieces are all through their last step."""
    return order.changed + final_lag(plant, order.terms.product)


def state_finish(plant: Plant, state: State) -> float:
    """When the work that has been done in a state is finished; 0.0 if no piece is.

    That is the end of the latest last step, or of a completed order's lag if that comes later.
    """
    finish = state.last_finish or 0.0
    for order in state.orders.values():
        if order.complete and final_lag(plant, order.terms.product) > 0:
            finish = max(finish, completed_order_finish(plant, order))
    return finish
