"""People and stations, and what has been learned about them."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container
from textual.widgets import Static

from adapters.mqtt.client import Reply
from tui.panes.pane import REASON, Pane, dialogue
from tui.theme import BAD, DIM, GOOD, plain, share, state_cell
from tui.widgets.dialogs import Field
from tui.widgets.table import Table

MINUTES = Field("minutes", "how long; blank for the whole shift", read=float)


class PeoplePane(Pane):
    TITLE, PARTS = "People", {"workers", "stations"}
    BINDINGS = [
        ("a", "absence", "Absent/back"),
        ("d", "downtime", "Down/up"),
        ("r", "reassign", "Reassign"),
    ]
    _learned: Reply = {}

    def compose(self) -> ComposeResult:
        with Container(id="halves"):
            yield Table(
                "People",
                "worker",
                "state",
                "job",
                "at",
                "waiting",
                id="workers",
                empty="The stations run unattended.",
            )
            yield Table(
                "Stations, with this shift's OEE",
                "station",
                "state",
                "OEE",
                "avail.",
                "effect.",
                "quality",
                "feed",
                "job",
                id="stations",
            )
        yield Static(classes="detail")

    def table(self, name: str) -> Table:
        return self.query_one(f"#{name}", Table)

    def opened(self) -> None:
        self.table("workers").display = bool(self.picture.about.get("workers"))
        super().opened()
        self.run_worker(self._fetch_learned())

    async def _fetch_learned(self) -> None:
        self._learned = self.picture.status and await self.ask("learned") or {}
        self.on_table_moved()

    def draw(self) -> None:
        workers, feeds = self.picture["workers"], self.picture.about.get("feeds", {})
        self.table("workers").show(
            {
                name: (
                    name,
                    state_cell({"held": "walking"}.get(w["state"], w["state"])),
                    w["job"],
                    "+".join(w["tends"]) or w["station"],
                    f"{w['waiting_percent']:.0f}%",
                )
                for name, w in sorted(workers.items(), key=lambda item: item[1]["state"] == "away")
            }
        )
        rows = {}
        for name, each in self.picture["stations"].items():
            health = (
                ("✖ lost", BAD)
                if each["state"] == "unknown"
                else (f"✓ {feeds[name]}", GOOD)
                if name in feeds
                else "-"
            )
            figures = (
                share(each["oee"][key])
                for key in ("oee", "availability", "effectiveness", "quality")
            )
            rows[name] = (
                name,
                state_cell(each["state"]),
                *figures,
                health,
                " ".join(each["jobs"]) or each["reason"],
            )
        self.table("stations").show(rows)

    def on_descendant_focus(self) -> None:
        self.on_table_moved()

    def on_table_moved(self) -> None:
        if self.table("workers").has_focus:
            name, rows = self.table("workers").selected, self._learned.get("skills", ())
            values = [
                f"{r['product']} {r['percent']:.0f}% ({r['table']:g}%)"
                for r in rows
                if r["worker"] == name
            ]
        else:
            name, rows = self.table("stations").selected, self._learned.get("routings", ())
            values = [
                f"{r['product']}/{r['step']} {r['minutes']:.3g} min ({r['table']:g})"
                for r in rows
                if r["station"] == name
            ]
        title = plain(f"{name}, learned (and table): ", DIM)
        self.query_one(Static).update(
            Text.assemble(title, plain(" · ".join(values) or "nothing yet")), layout=False
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (
            action == "reassign"
            and self.picture.queued
            or action == "absence"
            and not self.picture["workers"]
        )

    @dialogue
    async def action_absence(self) -> None:
        if (name := self.table("workers").selected) and self.picture["workers"][name][
            "state"
        ] == "absent":
            await self.send("absence", f"{name} is expected again.", worker=name, cancel=True)
        elif (
            name
            and (given := await self.form(f"Mark {name} absent from now", MINUTES, REASON))
            is not None
        ):
            await self.send("absence", f"{name} is marked absent.", worker=name, **given)

    @dialogue
    async def action_downtime(self) -> None:
        if (name := self.table("stations").selected) and self.picture["stations"][name][
            "state"
        ] == "down":
            if await self.confirm(
                f"Is {name} up again? Downtime that was marked for it is dropped."
            ):
                await self.send("downtime", f"{name} is up.", station=name, cancel=True)
        elif (
            name
            and (
                given := await self.form(
                    f"Mark {name} down from now",
                    MINUTES._replace(hint="how long; blank until further notice"),
                    REASON,
                )
            )
            is not None
        ):
            await self.send("downtime", f"{name} is marked down.", station=name, **given)

    @dialogue
    async def action_reassign(self) -> None:
        workers = self.picture["workers"]
        held = workers.get(self.table("workers").selected, {}).get("job") or ""
        present = [name for name, each in workers.items() if each["present"]]
        fields = (
            Field("worker", "who is to take it", choices=present, required=True),
            Field("job", "its id", held, required=True),
        )
        if given := await self.form("Give a job to another worker", *fields):
            await self.send("reassign", f"{given['job']} goes to {given['worker']}.", **given)
