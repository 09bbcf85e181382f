"""Finds the commands' interface to a plant's flow."""

from floortwin.flows.carried.floor import CarriedFloor
from floortwin.flows.carried.flow import CarriedCommands
from floortwin.flows.interface import FlowCommands
from floortwin.flows.queued.floor import QueuedFloor
from floortwin.flows.queued.flow import QueuedCommands
from twin.plant.model import Plant

FLOWS: dict[str, FlowCommands] = {"carried": CarriedCommands(), "queued": QueuedCommands()}


def floor_of(plant: Plant) -> type[CarriedFloor | QueuedFloor]:
    return QueuedFloor if plant.queued else CarriedFloor
