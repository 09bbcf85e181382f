"""What every page can do: draw the picture, filter it, and start actions."""

from typing import ClassVar

from textual.binding import Binding
from textual.containers import Vertical

from tui.actions.dialogue import Dialogue
from tui.picture import Picture
from tui.widgets.table import Table


class Pane(Vertical):
    """A page. Its actions run as Textual workers, so that they can wait for dialogs and replies."""

    TITLE: ClassVar[str]
    PARTS: ClassVar[set[str]]
    """The fields of the status that it shows. It is drawn again when one of them changes."""

    def __init__(self, picture: Picture, id: str) -> None:
        super().__init__(id=id)
        self.picture = picture
        self.dialogue = Dialogue(self, picture)
        self.filter_text = ""

    def draw(self) -> None:
        """Fill the widgets from the picture."""
        raise NotImplementedError

    def opened(self) -> None:
        """Called when the page comes into view. It puts the focus on the first list."""
        self.draw()
        lists = (widget for widget in self.query("*") if widget.focusable and widget.display)
        next(lists).focus()

    def filter(self, text: str) -> None:
        """Show only what contains `text`."""
        self.filter_text = text
        for table in self.query(Table):
            table.filter(text)
        self.draw()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in self.picture.flow.missing_actions

    def usable_keys(self) -> list[Binding]:
        """The page's keys that do something in this plant."""
        bindings = Binding.make_bindings(self.BINDINGS)
        return [binding for binding in bindings if self.check_action(binding.action, ())]
