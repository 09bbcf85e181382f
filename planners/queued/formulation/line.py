"""The problem of a plant that is a line, as the search for decision tables takes it."""

from planners.queued.decision_tables.line import Line, line_from
from planners.queued.dispatch.line import line_of
from planners.queued.formulation.model import formulate
from twin.errors import bad_input
from twin.plant.model import Plant
from twin.state.model import State


def formulate_line(plant: Plant, state: State) -> Line:
    """Refuses a plant that is no line."""
    route = [plant.work_stations.index(station) for station in line_of(plant)]
    if state.lots:
        cause = "'tables' cannot be tuned on a plant with work in progress"
        raise bad_input("progress", cause, "Tune a copy of the plant without that table")
    return line_from(formulate(plant, state).problem, route)
