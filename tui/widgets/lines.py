"""A widget that draws only the lines in view, so that long lists cost no more than short ones."""

from rich.text import Text
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip


class Lines(ScrollView, can_focus=True):
    """The first `fixed` lines stay in place."""

    fixed = 0

    def line(self, number: int) -> Text:
        raise NotImplementedError

    def set_length(self, lines: int) -> None:
        self.virtual_size = Size(1, lines)
        self.refresh()

    def reveal(self, number: int) -> None:
        self.scroll_to_region(
            Region(0, number - self.fixed, 1, 1 + self.fixed), animate=False, immediate=True
        )
        self.refresh()

    def render_line(self, y: int) -> Strip:
        number = y if y < self.fixed else y + self.scroll_offset.y
        text = self.line(number) if number < self.virtual_size.height else Text()
        strip = Strip(text.render(self.app.console)).apply_style(self.rich_style)
        return strip.adjust_cell_length(self.size.width, self.rich_style)
