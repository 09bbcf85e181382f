"""The stations where they stand on the floor; without coordinates, in a grid."""

from collections.abc import Mapping
from itertools import product

from rich.text import Text

from adapters.mqtt.client import Reply
from tui.theme import DIM, WARN, look, plain
from tui.widgets.lines import Lines

NARROWEST, WIDEST = 10, 24


def _spread(values: list[float], slots: int) -> dict[float, int]:
    """In proportion if there are many different values, else evenly by rank."""
    distinct = sorted(set(values))
    if len(distinct) <= slots:
        return {value: rank for rank, value in enumerate(distinct)}
    return {
        v: round((v - distinct[0]) / (distinct[-1] - distinct[0]) * (slots - 1)) for v in distinct
    }


def arrange(stations: Mapping[str, Reply], columns: int, rows: int) -> dict[tuple[int, int], str]:
    """Each station's row and column; one whose place is taken gets the nearest that is free."""
    if any(each["x"] is None for each in stations.values()):
        columns = min(columns, max(int(len(stations) ** 0.5 * 1.4), -(-len(stations) // rows)))
        return {divmod(index, columns): name for index, name in enumerate(stations)}
    rows = max(rows, -(-len(stations) // columns))
    across, down = (
        _spread([each[axis] for each in stations.values()], n)
        for axis, n in (("x", columns), ("y", rows))
    )
    free, places = set(product(range(rows), range(columns))), {}
    for name, each in stations.items():
        wanted = down[each["y"]], across[each["x"]]
        place = (
            wanted
            if wanted in free
            else min(free, key=lambda p: (abs(p[0] - wanted[0]) + 3 * abs(p[1] - wanted[1]), p))
        )
        free.remove(place)
        places[place] = name
    return places


class FloorMap(Lines):
    def __init__(self) -> None:
        super().__init__()
        self.border_title = "Floor"
        self._stations: Mapping[str, Reply] = {}
        self._states: Mapping[str, Reply] = {}
        self._places: dict[tuple[int, int], str] = {}
        self._width, self._height, self.wanted = NARROWEST, 2, ""

    def show(self, stations: Mapping[str, Reply], states: Mapping[str, Reply]) -> None:
        self._states = states
        if stations is not self._stations:
            self._stations = stations
            self.on_resize()
        self.refresh()

    def on_resize(self) -> None:
        width, height = max(self.size.width - 2, NARROWEST), max(self.size.height, 2)
        self._places = arrange(self._stations, width // NARROWEST, height // 2)
        rows, columns = (
            max((place[axis] for place in self._places), default=0) + 1 for axis in (0, 1)
        )
        self._width, self._height = min(width // columns, WIDEST), min(max(height // rows, 2), 6)
        self.set_length(rows * self._height)

    def _cell(self, name: str | None, part: int) -> Text:
        state = self._states.get(name or "")
        if name is None or state is None:
            return plain(f"▫ {name}" if name and not part else "", DIM)
        (symbol, style), queue = look(state["state"]), state["queue"]
        who, job = " ".join(state["workers"]), " ".join(state["jobs"])
        if not part:
            found = self.wanted and self.wanted in f"{name} {who} {job} {state['state']}".casefold()
            title = plain(f"{symbol} {name}", f"bold {style}" + " reverse" * bool(found))
            title.truncate(
                self._width - 1 - (len(str(len(queue))) + 2) * bool(queue), overflow="ellipsis"
            )
            return title + plain(f" +{len(queue)}" * bool(queue), WARN)
        first = (state["state"] if state["state"] in ("down", "unknown") else who or job) or state[
            "state"
        ]
        more = (state["reason"] or job * (first != job), DIM), (" ".join(queue), WARN)
        lines = [(first, DIM * (first == "idle")), *(each for each in more if each[0])]
        words, style = (
            lines[part - 1] if part <= min(len(lines), max(self._height - 2, 1)) else ("", "")
        )
        return plain(f"  {words}", style)

    def line(self, number: int) -> Text:
        row, part, text = *divmod(number, self._height), Text(" ")
        for column in range(self.size.width // self._width):
            cell = self._cell(self._places.get((row, column)), part)
            cell.truncate(self._width - 1, overflow="ellipsis", pad=True)
            text += cell + Text(" ")
        return text
