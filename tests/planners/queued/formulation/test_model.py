"""The problem that a plant gives."""

import pickle

from tests.support.lags import with_waits
from tests.support.plants import plant
from tests.support.problems import fresh_problem

REPACKED = "product,step,station,minutes,sublot | P,1,A,1,4 | P,2,B1,1,6"


def test_an_arc_leads_from_each_sublot_that_has_a_tasks_pieces():
    problem = fresh_problem(plant(flow="queued", routings=REPACKED))
    assert [problem.predecessors(task) for task in range(5)] == [[], [], [], [0, 1], [1, 2]]


def test_each_arc_is_listed_for_both_its_tasks_with_the_plants_lag():
    shop = with_waits(plant(flow="queued", routings=REPACKED), {("P", 1): 7, ("P", 2): 3})
    problem = fresh_problem(shop)
    successors = [
        [arc.task for arc in problem.arc_rows[task.first_successor : task.end_successor]]
        for task in problem.task_rows
    ]
    assert successors == [[3], [3, 4], [4], [], []]
    assert problem.modes["lag"][problem.tasks["first_mode"]].tolist() == [7, 7, 7, 3, 3]


def size_with(products):
    """The bytes of a problem in which each product has a setup of its own on one station."""
    names = [f"P{number}" for number in range(products)]
    rows = [f"{name},,5 | ,{name},7" for name in names] + [f"P0,{name},9" for name in names[1:]]
    shop = plant(
        flow="queued",
        routings=" | ".join(["product,step,station,minutes", *(f"{p},1,A,1" for p in names)]),
        orders=" | ".join(["order,product,quantity", *(f"{p},{p},1" for p in names)]),
        setups=" | ".join(["from_product,to_product,minutes", *rows]),
    )
    return len(pickle.dumps(fresh_problem(shop)))


def test_a_problem_grows_with_its_tasks_and_not_with_their_square():
    assert size_with(2400) < 4.2 * size_with(600)
