"""Runs of the twin of any plant, compiled where its flow and its rule allow."""

from planners.flows import planner_for
from twin.plant.model import Plant
from twin.simulation.outcome import Outcome
from twin.simulation.randomness import Randomness
from twin.state.model import State


def run_twin(plant: Plant, state: State, rule: str, randomness: Randomness) -> Outcome:
    """One run of the SimPy twin."""
    return planner_for(plant).run_twin(plant, state, rule, randomness)


def is_compiled(plant: Plant, rule: str) -> bool:
    """Whether `outcomes` uses a compiled twin for this plant and rule."""
    return planner_for(plant).is_compiled(plant, rule)


def outcomes(
    plant: Plant, state: State, rule: str, randomness: Randomness, seeds: range
) -> list[Outcome]:
    """One run for each seed: of the compiled twin if there is one, else of the SimPy twin."""
    if is_compiled(plant, rule):
        return planner_for(plant).compiled_outcomes(plant, state, rule, randomness, seeds)
    return [run_twin(plant, state, rule, randomness.with_seed(seed)) for seed in seeds]
