"""The colours of drawn text, and each state's symbol. Boxes are styled in `styles/`."""

from typing import NamedTuple

GOOD = "#5fd787"
WARN = "#ffd75f"
BAD = "bold #ff6b6b"
CALM = "#6cb6ff"
DIM = "#8b93a3"
BACKGROUND = "#10141c"
OPEN_TAB = f"bold {BACKGROUND} on {CALM}"
CURSOR_ROW = "on #2b3a55"

FROZEN_ZONE = "#44506a"
SELECTED_BAR = "#ffffff"
FILTERED_OUT_BAR = "#4a5263"
BAR_COLOURS = (
    "#7fb8f0",
    "#8fd9a8",
    "#f0c987",
    "#d9a6f2",
    "#f29f9f",
    "#86dbd6",
    "#c9d67f",
    "#b3b8f5",
)


class Styled(NamedTuple):
    """Text with a Rich style."""

    text: str
    style: str = ""


_STATE_SYMBOLS = {
    "busy": Styled("▶", GOOD),
    "working": Styled("▶", GOOD),
    "tending": Styled("▶", GOOD),
    "walking": Styled("→", CALM),
    "setup": Styled("◆", CALM),
    "open": Styled("●", CALM),
    "waiting": Styled("…", WARN),
    "paused": Styled("‖", WARN),
    "held": Styled("‖", WARN),
    "unknown": Styled("?", WARN),
    "down": Styled("✖", BAD),
    "absent": Styled("✖", BAD),
    "late": Styled("!", BAD),
    "at risk": Styled("▲", WARN),
    "closed": Styled("◌", DIM),
    "drying": Styled("≈", CALM),
    "sent out": Styled("↗", CALM),
    "overdue": Styled("!", BAD),
    "quarantine": Styled("⊘", WARN),
    "done": Styled("✓", GOOD),
}
_OTHER_STATE = Styled("○", DIM)


def state_symbol(state: str) -> Styled:
    """The symbol for the state of a station, worker or order, so that colour is not needed."""
    return _STATE_SYMBOLS.get(state, _OTHER_STATE)


def state_label(state: str) -> Styled:
    """A state's symbol and name."""
    symbol = state_symbol(state)
    return Styled(f"{symbol.text} {state}", symbol.style)
