"""The coordinator's rules, on proposals whose effects are known."""

import numpy as np
import pytest

from planners.queued.problem.model import Solution
from planners.queued.repair.agents import PARAMS, Coordinator, MachineAgent, negotiated
from planners.queued.tabu.searcher import Searcher
from tests.support.plants import plant
from tests.support.problems import fresh_problem

A, B1, B2 = range(3)
MOVABLE = 1


def job_on_b1(on_b1, on_b2, on_a):
    """A has a job of its own. The other job is on B1, and could run on B2."""
    shop = plant(
        flow="queued",
        routings=f"product,step,station,minutes | P,1,A,{on_a} | Q,1,B1,{on_b1} | Q,1,B2,{on_b2}",
        orders="order,product,quantity | O1,P,1 | O2,Q,1",
    )
    problem = fresh_problem(shop)
    return problem, Solution(problem.tasks["first_mode"].copy(), np.arange(2))


def heard(on_b1, on_b2, on_a):
    """Whether B2's offer to take the job is accepted, and where the job is afterwards."""
    problem, master = job_on_b1(on_b1, on_b2, on_a)
    searcher = Searcher(problem)
    searcher.lay_out(master)
    searcher.set_params(PARAMS)
    agents = [MachineAgent(station, np.array([MOVABLE])) for station in (A, B1, B2)]
    accepted = Coordinator(searcher, agents).hear(agents[B2])
    assert searcher.search["move_count"] > 0, "B2 had no offer to make"
    return accepted, searcher.nodes["resource"][MOVABLE]


def test_a_vote_runs_from_minus_one_to_one_by_the_change_of_the_own_end():
    before = np.array([10.0, 10.0, 10.0])
    after = np.array([6.0, 11.0, 10.0])
    agents = [MachineAgent(station, np.array([0])) for station in (A, B1, B2)]
    assert [each.vote(before, after, largest_change=4.0) for each in agents] == [1, -0.25, 0]


def test_a_shorter_schedule_is_accepted():
    assert heard(on_b1=10, on_b2=6, on_a=1) == (True, B2)


def test_a_longer_schedule_is_withdrawn():
    assert heard(on_b1=10, on_b2=12, on_a=1) == (False, B1)


def test_a_tie_is_accepted_when_the_votes_are_for_it():
    """A holds the makespan at 10. B1 votes 1 for ending 10 sooner, and B2 votes -0.6."""
    assert heard(on_b1=10, on_b2=6, on_a=10) == (True, B2)


def test_a_tie_is_withdrawn_when_the_votes_cancel_out():
    assert heard(on_b1=10, on_b2=10, on_a=10) == (False, B1)


@pytest.mark.parametrize(("window", "station"), [(1, B1), (2, B2)])
def test_only_sublots_within_the_window_are_negotiated(window, station):
    problem, master = job_on_b1(on_b1=10, on_b2=6, on_a=1)
    found = negotiated(problem, master, window, seconds=1, seed=0)
    assert problem.modes["resource"][found.modes[MOVABLE]] == station
