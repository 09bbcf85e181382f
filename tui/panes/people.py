"""People and stations, and what has been learned about them."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container
from textual.widgets import Static

from tui import keys
from tui.actions import people as actions
from tui.formatting import percent, plain
from tui.panes.pane import Pane
from tui.picture import Picture
from tui.standstills import shown_state
from tui.theme import BAD, DIM, GOOD, Styled, state_label
from tui.widgets.table import Row, Table
from twin.protocol.replies.forecasts import LearnedReply, LearnedTime
from twin.protocol.replies.status import StationStatus, WorkerStatus

WORKER_HEADINGS = ("worker", "state", "job", "at", "waiting")
STATION_HEADINGS = ("station", "state", "OEE", "avail.", "effect.", "quality", "feed", "job")
_NOTHING_LEARNED = LearnedReply(skills=[], routings=[])


class PeoplePane(Pane):
    """The workers and the stations, over the learned values of the selected one."""

    TITLE = "People"
    PARTS = {"workers", "stations"}
    BINDINGS = keys.PEOPLE_PAGE

    def __init__(self, picture: Picture, id: str) -> None:
        super().__init__(picture, id)
        self._learned = _NOTHING_LEARNED

    def compose(self) -> ComposeResult:
        with Container(id="halves"):
            yield Table(
                "People", WORKER_HEADINGS, id="workers", empty="The stations run unattended."
            )
            yield Table("Stations, with this shift's OEE", STATION_HEADINGS, id="stations")
        yield Static(classes="detail")

    @property
    def _worker_table(self) -> Table:
        return self.query_one("#workers", Table)

    @property
    def _station_table(self) -> Table:
        return self.query_one("#stations", Table)

    def opened(self) -> None:
        self._worker_table.display = bool(self.picture.worker_names)
        super().opened()
        self.run_worker(self._fetch_learned())

    async def _fetch_learned(self) -> None:
        if self.picture.status:
            self._learned = await self.dialogue.ask(LearnedReply, "learned") or _NOTHING_LEARNED
        self._draw_learned()

    def draw(self) -> None:
        picture = self.picture
        workers = picture.workers
        away_last = sorted(workers, key=lambda name: workers[name].state == "away")
        self._worker_table.show({name: _worker_row(name, workers[name]) for name in away_last})
        feeds = picture.plant.feeds if picture.plant else {}
        station_rows = {
            name: _station_row(name, station, feeds.get(name))
            for name, station in picture.stations.items()
        }
        self._station_table.show(station_rows)

    def on_descendant_focus(self) -> None:
        self._draw_learned()

    def on_table_moved(self) -> None:
        self._draw_learned()

    def _draw_learned(self) -> None:
        if self._worker_table.has_focus:
            name = self._worker_table.selected
            values = _learned_skills(self._learned, name)
        else:
            name = self._station_table.selected
            values = _learned_times(self._learned, name)
        title = plain(f"{name}, learned (and table): ", DIM)
        learned = plain(" · ".join(values) or "nothing yet")
        self.query_one(Static).update(Text.assemble(title, learned), layout=False)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "absence":
            return bool(self.picture.workers)
        return super().check_action(action, parameters)

    def action_absence(self) -> None:
        if worker := self._worker_table.selected:
            self.run_worker(actions.mark_absent_or_back(self.dialogue, worker))

    def action_downtime(self) -> None:
        if station := self._station_table.selected:
            self.run_worker(actions.mark_down_or_up(self.dialogue, station))

    def action_reassign(self) -> None:
        self.run_worker(actions.reassign(self.dialogue, self._worker_table.selected))


def _worker_row(name: str, worker: WorkerStatus) -> Row:
    # The phase `held` is a piece in hand. On the screen that word means an order on hold.
    state = "walking" if worker.state == "held" else worker.state
    place = "+".join(worker.tends) or worker.station
    return name, state_label(state), worker.job, place, f"{worker.waiting_percent:.0f}%"


def _station_row(name: str, station: StationStatus, feed: str | None) -> Row:
    return (
        name,
        state_label(shown_state(station)),
        percent(station.oee.oee),
        percent(station.oee.availability),
        percent(station.oee.effectiveness),
        percent(station.oee.quality),
        _feed_health(station, feed),
        " ".join(station.jobs) or station.reason,
    )


def _feed_health(station: StationStatus, feed: str | None) -> Styled:
    if station.state == "unknown":
        return Styled("✖ lost", BAD)
    return Styled(f"✓ {feed}", GOOD) if feed else Styled("-")


def _learned_skills(learned: LearnedReply, worker: str | None) -> list[str]:
    return [
        f"{skill.product} {skill.percent:.0f}% ({skill.table:g}%)"
        for skill in learned.skills
        if skill.worker == worker
    ]


def _learned_times(learned: LearnedReply, station: str | None) -> list[str]:
    return [_learned_time(time) for time in learned.routings if time.station == station]


def _learned_time(time: LearnedTime) -> str:
    words = f"{time.order or time.product}/{time.step} {time.minutes:.3g} min ({time.table:g})"
    if time.fixed_minutes:
        words += f" + {time.fixed_minutes:.4g} fixed ({time.table_fixed:g})"
    if time.setup_minutes:
        words += f", setup {time.setup_minutes:.3g} ({time.table_setup:g})"
    return words
