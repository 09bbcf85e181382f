"""The problem of a plant that is a line, as the search for decision tables takes it."""

from planners.queued.decision_tables.line import Line, line_from
from planners.queued.dispatch.line import line_of
from planners.queued.formulation.model import formulate
from twin.plant.model import Plant
from twin.state.model import State


def formulate_line(plant: Plant, state: State) -> Line:
    """Refuses a plant that is no line."""
    route = [plant.work_stations.index(station) for station in line_of(plant)]
    return line_from(formulate(plant, state).problem, route)
