"""Finds the commands' interface to a plant's flow. No other module here asks for the flow."""

from floortwin.flows.carried.flow import CarriedCommands
from floortwin.flows.interface import FloorType, FlowCommands
from floortwin.flows.queued.flow import QueuedCommands
from twin.plant.model import Plant

FLOWS: dict[str, FlowCommands] = {"carried": CarriedCommands(), "queued": QueuedCommands()}
"""By the name that plant.toml and `--flow` use."""


def commands_for(plant: Plant) -> FlowCommands:
    """Return the commands' interface to this plant."""
    return FLOWS[plant.settings.flow]


def floor_of(plant: Plant) -> FloorType:
    """Return the class that simulates this plant's floor under a daemon's control."""
    return commands_for(plant).floor_type()
