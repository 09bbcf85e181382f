"""Machines that get another name when their row's `machines` is raised from 1, or lowered to 1.

`Mill` is `Mill 1` as soon as there is a second mill. It is still the same machine, with the same
job and the same stops.
"""

from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State

FIRST_OF_GROUP = " 1"


def renamings(plant: Plant, state: State, at: float) -> list[ev.StationRenamed]:
    """An event for each station of the orders' routings that `plant` has under another name."""
    known = {name: None for steps in state.routings.values() for step in steps for name in step}
    events = []
    for old in known:
        if old in plant.stations:
            continue
        new = (
            old + FIRST_OF_GROUP
            if old in plant.machine_groups
            else old.removesuffix(FIRST_OF_GROUP)
        )
        if new in plant.stations and new not in known:
            events.append(ev.StationRenamed(at, old, new))
    return events


def with_new_names(plant: Plant, state: State) -> State:
    """A copy of the state after the renamings, or the state itself if there are none."""
    events = renamings(plant, state, state.now)
    if events:
        state = state.copy()
        for event in events:
            apply(state, event)
    return state
