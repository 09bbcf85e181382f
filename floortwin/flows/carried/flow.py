"""The commands' interface to a carried plant."""

from floortwin.flows.carried.starter import assembly_floor, assembly_floor_at_any_hour
from floortwin.flows.interface import FlowCommands
from floortwin.flows.starters import PlantFiles


class CarriedCommands(FlowCommands):
    def starter(self, name: str) -> PlantFiles:
        return assembly_floor_at_any_hour(name)

    def demo_plant(self, name: str) -> PlantFiles:
        return assembly_floor(name)
