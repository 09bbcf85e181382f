"""What a command may ask of a plant's flow."""

from abc import ABC, abstractmethod

from floortwin.flows.starters import PlantFiles


class FlowCommands(ABC):
    """The part of each command that depends on the flow."""

    @abstractmethod
    def starter(self, name: str) -> PlantFiles:
        """Make the plant that `init` writes."""

    @abstractmethod
    def demo_plant(self, name: str) -> PlantFiles:
        """Make the plant that `demo` plays."""
