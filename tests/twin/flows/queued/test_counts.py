"""What reported counts mean for the rest of a lot."""

from twin.flows.queued import counts
from twin.state.events import SublotCounts
from twin.state.model import new_lot


def ten_pieces():
    """In sublots of 4, 4 and 2 at the first step, and of 5 and 5 at the second."""
    return new_lot("O1", 0, "P", 10, (4, 5))


def column(lot, step, count):
    return [getattr(sublot, count) for sublot in lot.steps[step - 1]]


def test_scrap_takes_the_last_pieces_of_its_sublot_out_of_later_steps():
    lot = ten_pieces()
    lot.steps[0][1].scrap = 2
    counts.settle(lot)
    assert column(lot, 1, "left") == [4, 2, 2]
    assert column(lot, 2, "left") == [5, 3]


def test_scrap_spares_the_pieces_that_a_later_step_has_counted():
    lot = ten_pieces()
    lot.steps[1][1].good = 5
    lot.steps[0][1].scrap = 1
    counts.settle(lot)
    assert column(lot, 2, "good") == [0, 5]
    assert column(lot, 2, "left") == [4, 0]


def test_pieces_counted_at_a_step_are_guessed_at_the_step_before():
    lot = ten_pieces()
    lot.steps[0][0].good = 4
    lot.steps[1][0].good = 5
    counts.settle(lot)
    assert column(lot, 1, "guessed") == [0, 1, 0]
    assert column(lot, 1, "left") == [0, 3, 2]


def test_good_pieces_give_way_before_scrap():
    lot = ten_pieces()
    lot.steps[0][0].good = 4
    lot.steps[0][0].scrap = 1
    counts.settle(lot)
    assert column(lot, 1, "good") == [3, 0, 0]
    assert column(lot, 1, "scrap") == [1, 0, 0]


def test_a_draft_differs_only_in_the_sublots_that_a_count_touches():
    lot = ten_pieces()
    draft = counts.draft_of(lot)
    draft.steps[0][2].scrap = 1
    counts.settle(draft)
    assert lot == ten_pieces()
    assert counts.differences(lot, draft) == [
        SublotCounts(step=1, number=3, left=1, scrap=1),
        SublotCounts(step=2, number=2, left=4),
    ]
