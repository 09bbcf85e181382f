"""What the charts share. They are SVG inside a page, whose style sheet they use."""

import math
from collections.abc import Sequence


def chart(width: float, height: float, elements: Sequence[str]) -> str:
    """Wrap SVG elements in a picture that scrolls sideways if the window is narrower."""
    size = f'width="{width:.0f}" height="{height:.0f}"'
    return f'<div class=chart><svg {size} role="img">{"".join(elements)}</svg></div>'


def ticks(low: float, high: float, steps: Sequence[float], most: int) -> list[float]:
    """Choose the values to mark on an axis.

    They are the multiples of the first of the rising `steps` that cuts the axis into at most
    `most` parts. If no step is large enough, the axis is cut into that many.
    """
    length = high - low
    fitting_steps = (step for step in steps if length / step <= most)
    step = next(fitting_steps, length / most)
    first = math.ceil(low / step)
    last = math.floor(high / step)
    return [step * multiple for multiple in range(first, last + 1)]
