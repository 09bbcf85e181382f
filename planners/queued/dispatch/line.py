"""Whether a plant is a line, which decision tables need."""

from twin.errors import bad_input
from twin.plant.model import Plant


def line_of(plant: Plant) -> tuple[str, ...]:
    """The stations in the order in which every product passes them; else an input error."""
    routes = {tuple(tuple(step.stations) for step in steps) for steps in plant.routings.values()}
    line = tuple(stations[0] for stations in min(routes))
    has_one_route = routes == {tuple((station,) for station in line)}
    has_a_loop = len(set(line)) < len(line)
    has_sublots = any(step.sublot for steps in plant.routings.values() for step in steps)
    if not has_one_route or has_a_loop or has_sublots or plant.crewed:
        cause = f"{plant.name} is not a line, so its stations have no neighbours to go by"
        remedy = (
            "In a line all products pass the same stations, one a step, in one order, with no"
            " sublots and no roster. For other plants use `floortwin solve`"
        )
        raise bad_input("decision tables", cause, remedy)
    if plant.outside.intersection(line):
        cause = "they cannot control a line with subcontractors (kind = outside)"
        raise bad_input("decision tables", cause, "Use `floortwin solve`, or another rule")
    return line
