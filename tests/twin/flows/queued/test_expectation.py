from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state
from twin.flows.queued import lots
from twin.flows.queued.expectation import as_expected

ROUTINGS = "product,step,station,minutes,sublot,yield_percent | P,1,A,1,5,80 | P,2,B1,1,4,"


def expected_pieces(**tables):
    """By lot and step, the pieces and the scrap that are expected of each sublot."""
    shop = plant(flow="queued", routings=ROUTINGS, **tables)
    state = as_expected(shop, initial_state(shop, MONDAY))
    assert as_expected(shop, state) is state
    return [
        [[(sublot.left, sublot.planned_scrap) for sublot in step] for step in lot.steps]
        for lot in lots.open_lots(shop, state)
    ]


def test_each_sublots_scrap_is_taken_off_the_last_that_would_get_its_pieces():
    # 13 pieces give 10. Pieces 5, 10 and 13 are expected to be the scrap.
    first_step = [(5, 1), (5, 1), (3, 1)]
    assert expected_pieces() == [[first_step, [(4, 0), (3, 0), (3, 0), (0, 0)]]]


def test_reported_scrap_beyond_the_yield_is_made_up_with_its_own_allowance():
    # Of the 8 pieces left, 6 should be good. With the 2 that are, 2 more lack, and 3 are started.
    _, make_up = expected_pieces(progress="order,step,good,scrap | O1,1,2,3")
    assert make_up == [[(3, 1)], [(2, 0)]]


def test_the_live_state_keeps_its_pieces():
    shop = plant(flow="queued", routings=ROUTINGS, progress="order,step,good | O1,1,1")
    state = initial_state(shop, MONDAY)
    before = state.copy()
    as_expected(shop, state)
    assert state == before and state.orders["O1"].running == 13
