"""A widget that draws only the lines in view, so that long lists cost no more than short ones."""

from rich.text import Text
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip


class Lines(ScrollView, can_focus=True):
    """A scrolling list of lines, each of which a subclass makes when it is needed."""

    HEADER_LINES = 0
    """So many lines at the top do not scroll."""

    def line(self, number: int) -> Text:
        """The line with this number, counted from 0 with the header."""
        raise NotImplementedError

    def set_length(self, lines: int) -> None:
        """Say how many lines there are, and draw again."""
        self.virtual_size = Size(1, lines)
        self.refresh()

    def reveal(self, number: int) -> None:
        """Scroll until this line is in view, and not under the header."""
        with_header = Region(0, number - self.HEADER_LINES, 1, 1 + self.HEADER_LINES)
        self.scroll_to_region(with_header, animate=False, immediate=True)
        self.refresh()

    def render_line(self, y: int) -> Strip:
        number = y if y < self.HEADER_LINES else y + self.scroll_offset.y
        text = self.line(number) if number < self.virtual_size.height else Text()
        strip = Strip(text.render(self.app.console)).apply_style(self.rich_style)
        return strip.adjust_cell_length(self.size.width, self.rich_style)


def nearest_index(index: int, length: int) -> int:
    """`index`, moved into a list of this length; 0 if the list is empty."""
    return max(min(index, length - 1), 0)
