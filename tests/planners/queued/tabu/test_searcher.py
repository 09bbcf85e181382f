"""The compiled search over a long life."""

from planners.queued.tabu.greedy import first_solution
from planners.queued.tabu.searcher import Searcher, TabuParams
from tests.support.plants import random_queued
from tests.support.problems import fresh_problem


def test_the_tabu_search_goes_on_alike_after_billions_of_iterations():
    floor = random_queued(5, orders=25)
    problem = fresh_problem(floor)

    def searched(iteration):
        searcher = Searcher(problem)
        searcher.search["iteration"] = iteration
        found = searcher.improve(first_solution(problem, 0), TabuParams(), 500, lambda: True)
        return found.order.tolist(), searcher.graph.tabu.max() - iteration

    assert searched(2**32) == searched(0)
