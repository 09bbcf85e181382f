"""The commands' interface to a queued plant."""

from floortwin.flows.interface import FlowCommands
from floortwin.flows.queued.starter import machine_shop
from floortwin.flows.starters import PlantFiles


class QueuedCommands(FlowCommands):
    def starter(self, name: str) -> PlantFiles:
        return machine_shop(name)

    def demo_plant(self, name: str) -> PlantFiles:
        return machine_shop(name)
