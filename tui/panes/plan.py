"""The plan: quantities by shift, or the schedule; and what the last replan did."""

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from tui.panes.pane import Pane, dialogue
from tui.theme import CALM, DIM, bar, clock, plain
from tui.widgets.dialogs import Choose, Field, Page
from tui.widgets.gantt import Gantt
from tui.widgets.table import Table
from twin.text import duration


class PlanPane(Pane):
    TITLE, PARTS = "Plan", {"plan", "now", "pins"}
    BINDINGS = [
        ("r", "replan", "Replan"),
        ("m", "moves", "Moves"),
        ("p", "pin", "Pin"),
        ("f", "front", "Front"),
    ]

    def compose(self) -> ComposeResult:
        yield Table(
            "Quantities by shift",
            "shift",
            "from",
            "done",
            "progress",
            "planned pieces",
            empty="No plan yet.",
        )
        yield Gantt()
        yield Static(classes="detail")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.picture.queued or action not in ("pin", "front", "moves")

    def draw(self) -> None:
        picture, table, gantt, rows = self.picture, self.query_one(Table), self.query_one(Gantt), {}
        table.display, gantt.display = not picture.queued, picture.queued
        gantt.pins, gantt.wanted = picture["pins"], self.wanted.casefold()
        gantt.show(picture.schedule, picture["stations"], picture.now)
        running = picture["shift"]
        for shift in picture["plan"].get("shifts", ()):
            done = (
                running["finished"]
                if running.get("id") == shift["shift"]
                else sum(shift["finished"].values())
            )
            planned = sum(shift["quantities"].values())
            pieces = "  ".join(
                f"{product} {count}" for product, count in shift["quantities"].items() if count
            )
            rows[shift["shift"]] = (
                shift["shift"],
                clock(shift["start"]),
                f"{done}/{planned}",
                (bar(done, planned, 10), CALM),
                pieces,
            )
        table.show(rows)
        self.on_gantt_moved()

    def on_gantt_moved(self) -> None:
        plan, gantt, first = self.picture["plan"], self.query_one(Gantt), ""
        if self.picture.queued and (selected := gantt.selected):
            name, each = selected
            first = (
                f"{name}: {each.words}, {gantt.time(each.start):%a %H:%M} to"
                f" {gantt.time(each.end):%a %H:%M}"
            )
        elif unplanned := plan.get("unplanned"):
            first = (
                f"{sum(each['quantity'] for each in unplanned.values())} pieces of {len(unplanned)}"
                " orders are unplanned; see Orders."
            )
        what = "operations" if self.picture.queued else "pieces"
        last = (
            f"Plan {plan['version']} by {plan['method']} at {clock(plan['made'])} moved"
            f" {plan['moved']} {what}: {plan['cause']}"
            if plan
            else ""
        )
        self.query_one(Static).update(
            Text("\n").join([plain(first), plain(last, DIM)]), layout=False
        )

    def action_moves(self) -> None:
        plan = self.picture["plan"]
        title = plain(
            f"Plan {plan['version']} moved {plan['moved']} operations, because {plan['cause']}",
            "bold",
        )
        self.app.push_screen(Page(Text("\n").join([title, *map(plain, plan["changes"])])))

    @dialogue
    async def action_replan(self) -> None:
        await self.send("replan", "The replan has begun.")

    @dialogue
    async def action_pin(self) -> None:
        station, each = self.query_one(Gantt).selected or ("", None)
        if each and each.job in self.picture["pins"]:
            await self.send("pin", f"{each.job} may move again.", job=each.job, cancel=True)
        elif each and each.job:
            where = Field(
                "station",
                "an able station",
                station,
                choices=list(self.picture["stations"]),
                required=True,
            )
            if given := await self.form(f"Pin {each.job}", where):
                await self.send("pin", f"{each.job} is pinned.", job=each.job, **given)

    @dialogue
    async def action_front(self) -> None:
        self.notify("Searching for trade-offs…", timeout=4)
        if reply := await self.ask("front", 300):
            keys, points = ("makespan", "total_workload", "max_workload"), reply["front"]
            rows = {
                str(n): [n + 1, *(duration(point[key]) for key in keys)]
                for n, point in enumerate(points)
            }
            chosen = await self.app.push_screen_wait(
                Choose("Trade-offs", ("point", "makespan", "all work", "fullest station"), rows)
            )
            if chosen and await self.confirm(f"Replace the schedule with point {int(chosen) + 1}?"):
                await self.send(
                    "set_schedule",
                    "It is the master schedule now.",
                    operations=points[int(chosen)]["operations"],
                )
