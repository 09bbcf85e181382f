"""Scheduling problems of plants on which nothing has been done yet."""

from planners.queued.formulation.model import formulate
from tests.support.plants import MONDAY
from twin.flows.opening import initial_state


def fresh_formulation(plant):
    return formulate(plant, initial_state(plant, MONDAY))


def fresh_problem(plant):
    return fresh_formulation(plant).problem
