import pytest

from planners.compute.integer import IntegerProgram


def solved(program):
    """From a start of nothing, so that all that is gained comes from CP-SAT."""
    return program.solve(
        lambda relaxed: [0] * len(relaxed), seconds=5, deterministic_time=1.0, seed=0
    )


@pytest.mark.parametrize("unit", [1e-9, 1e-4, 1, 1e9])
def test_the_size_of_the_gains_does_not_change_the_answer(unit):
    program = IntegerProgram()
    small = program.variable(10, 2 * unit)
    large = program.variable(10, 3.2 * unit)
    program.at_most([(small, 2), (large, 3)], 7)
    assert solved(program) == [2, 1]


def test_a_small_gain_counts_beside_large_ones():
    program = IntegerProgram()
    first = program.variable(1, 0.3)
    second = program.variable(100, 0.0004)
    program.at_most([(first, 1), (second, 1)], 50)
    assert solved(program) == [1, 49]


def test_a_small_factor_still_takes_room():
    program = IntegerProgram()
    pieces = program.variable(10_000, 1.0)
    program.at_most([(pieces, 0.0005)], 1)
    assert solved(program) == [2000]


def test_gains_far_apart_do_not_overflow():
    program = IntegerProgram()
    program.variable(10**6, 1e6)
    program.variable(1, -1e-15)
    assert solved(program)[0] == 10**6
