"""The floor as planned yields let one expect it. Schedules and runs of the twin start from that.

The live state counts only what was reported, so a lot of 112 has 112 pieces at each later step
until its scrap is known. A plan should not give those steps time for pieces that will not come.
"""

from twin.flows.queued import actions, lots
from twin.flows.queued.yields import expected_by_step
from twin.plant.model import Plant
from twin.plant.routings import Routing
from twin.state.apply import apply
from twin.state.model import Lot, State


def as_expected(plant: Plant, state: State) -> State:
    """A copy of the state, in which no later step has the pieces that earlier ones should scrap.

    Where no open lot has a yield below 100 %, it is the state itself.
    """
    planned = plant.with_planned_scrap
    if not planned or all(lot.as_expected for lot in lots.open_lots(plant, state, planned)):
        return state
    state = state.copy()
    for lot in list(lots.open_lots(plant, state, planned)):
        for event in actions.open_lot(state, lot, state.now):
            apply(state, event)
    for lot in lots.open_lots(plant, state, planned):
        if not lot.as_expected:
            _expect_scrap(plant.routing(lot.product, lot.order), lot)
    return state


def _expect_scrap(routing: Routing, lot: Lot) -> None:
    by_step = list(expected_by_step(routing, lot))
    for sublots, expected in zip(lot.steps, by_step, strict=True):
        for sublot, (arriving, scrap) in zip(sublots, expected, strict=True):
            sublot.left = arriving
            sublot.planned_scrap = scrap
            if not arriving and sublot.phase == "open":
                sublot.phase = "done"
    lot.as_expected = True
