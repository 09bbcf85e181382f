"""When an order counts as finished: at the end of its last step, plus the wait after that step.

Due dates, forecasts and the makespan are all compared with these instants.
"""

from twin.plant.model import Plant
from twin.state.model import Order, State
from twin.state.schedule import Schedule


def final_lag(plant: Plant, routing_name: str) -> float:
    """The longest wait after the last step of a routing; none if that has left the tables."""
    steps = plant.routings.get(routing_name)
    return plant.lag(steps[-1].key) if steps else 0.0


def order_finishes(plant: Plant, state: State, schedule: Schedule) -> dict[str, float]:
    """When each order that has operations in the schedule is finished."""
    finishes = schedule.finishes()
    last_steps = {}
    for name in finishes:
        # The plan in force can name an order that has since left the state.
        order = state.orders.get(name)
        if order and (routing := plant.routing(order.terms.product, name)) and routing[-1].waits:
            last_steps[name] = routing[-1]
            finishes[name] = max(finishes[name], order.ready)
    for operation in schedule.operations if last_steps else ():
        step = last_steps.get(operation.order)
        if step and step.number == operation.step:
            finish = operation.end + plant.lag(step.key, operation.station)
            finishes[operation.order] = max(finishes[operation.order], finish)
    return finishes


def schedule_finish(plant: Plant, state: State, schedule: Schedule) -> float:
    """When the last order is finished, by the schedule or by a wait that runs; else 0.0."""
    finishes = order_finishes(plant, state, schedule).values()
    return max([*finishes, *waits_under_way(state).values()], default=0.0)


def waits_under_way(state: State) -> dict[str, float]:
    """For each order with pieces in the wait after their last step, when that wait ends."""
    return {
        order.id: order.ready
        for order in state.orders.values()
        if order.ready > state.now and order.status != "cancelled"
    }


def completed_order_finish(order: Order) -> float:
    """When an order is finished whose pieces are all through their last step."""
    return order.ready or order.changed


def state_finish(state: State) -> float:
    """When the work that has been done in a state is finished; 0.0 if no piece is.

    That is the end of the latest last step, or of a completed order's wait if that comes later.
    """
    waits = (order.ready for order in state.orders.values() if order.complete)
    return max([state.last_finish or 0.0, *waits])
