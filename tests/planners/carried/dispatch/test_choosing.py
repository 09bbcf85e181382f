from planners.carried.dispatch.choosing import TIE, first_highest, first_lowest


def test_the_sum_of_the_criteria_decides():
    candidates = {"a": {"x": 3.0, "y": -2.0}, "b": {"x": 1.0, "y": 1.0}}
    assert (first_highest(candidates), first_lowest(candidates)) == ("b", "a")


def test_of_sums_that_differ_only_by_rounding_the_first_listed_wins():
    candidates = {"a": {"x": 1.0}, "b": {"x": 1.0 + TIE / 2}, "c": {"x": 1.0 - TIE / 2}}
    assert first_highest(candidates) == first_lowest(candidates) == "a"
