"""The floor at a glance."""

from collections import Counter

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container
from textual.widgets import Static

from tui.panes.pane import Pane, dialogue
from tui.theme import BAD, CALM, DIM, GOOD, WARN, bar, clock, look, plain, sparkline
from tui.widgets.map import FloorMap
from tui.widgets.table import Table

GRAVE = ("station_down", "storage", "feed", "late_order", "help", "replan_failed", "reload_refused")


def alert_rows(pane: Pane) -> dict[str, tuple[object, ...]]:
    """The grave ones first, and of each kind the newest."""
    alerts = sorted(pane.picture["alerts"], key=lambda alert: alert["code"] in GRAVE)[::-1]
    return {
        a["id"]: (
            ("✖", BAD) if a["code"] in GRAVE else ("▲", WARN),
            clock(a["at"])[-5:],
            a["message"] + f" ({a['count']}×)" * (a["count"] > 1),
        )
        for a in alerts
    }


async def acknowledge(pane: Pane, table: Table) -> None:
    if table.selected:
        await pane.send("acknowledge", "Acknowledged.", alert=table.selected)


class FloorPane(Pane):
    TITLE, PARTS = "Floor", {"stations", "alerts", "plan", "forecast", "finished", "now"}
    BINDINGS = [("a", "acknowledge", "Acknowledge")]

    def compose(self) -> ComposeResult:
        yield Static(id="figures")
        with Container(id="overview"):
            yield FloorMap()
            yield Table("Needs attention", "", "since", "alert", id="attention", empty="✓ Nothing.")

    def opened(self) -> None:
        self.draw()
        self.query_one(Table).focus()

    def _progress(self, width: int) -> Text:
        picture, shift = self.picture, self.picture.status.get("shift")
        if shift and shift["planned"] is not None:
            done, planned, due = (
                shift["finished"],
                shift["planned"],
                round(shift["planned"] * shift["elapsed"]),
            )
            pace = plain(f"{done - due:+} on pace", GOOD if done >= 0.95 * due - 2 else WARN)
            return Text.assemble(
                plain(f"{shift['name']} ", "bold"),
                (bar(done, planned, width), CALM),
                f" {done} of {planned}  ",
                pace,
            )
        orders = [each for each in picture["orders"].values() if each["status"] != "cancelled"]
        done, whole = (sum(each[key] for each in orders) for key in ("finished", "quantity"))
        end = (
            f"  ends {clock(picture['plan']['end'], picture.now)}"
            if picture["plan"].get("end")
            else ""
        )
        return Text.assemble(
            ("Orders ", "bold"), (bar(done, whole, width), CALM), f" {done} of {whole}{end}"
        )

    def draw(self) -> None:
        picture, forecast, wide = self.picture, self.picture["forecast"], self.size.width > 110
        states = Counter(each["state"] for each in picture["stations"].values())
        counts = Text("  ").join(
            plain(f"{look(state)[0]} {n} {state}", look(state)[1])
            for state, n in sorted(states.items())
        )
        hourly = picture.status.get("hourly", [0, 0])[-24 if wide else -10 :]
        trend = Text.assemble(("Output ", "bold"), (sparkline(hourly), GOOD), f" {hourly[-2]}/h")
        busiest = forecast.get("bottleneck")
        neck = plain(
            f"Bottleneck {busiest} {forecast['utilisation'][busiest]:.0f}%" if busiest else "", DIM
        )
        lines = (
            Text("    ").join([self._progress(40 if wide else 14), trend]),
            Text("    ").join([counts, neck]),
        )
        self.query_one("#figures", Static).update(Text("\n").join(lines), layout=False)
        self.query_one(FloorMap).wanted = self.wanted.casefold()
        self.query_one(FloorMap).show(picture.about.get("stations", {}), picture["stations"])
        self.query_one(Table).show(alert_rows(self))

    @dialogue
    async def action_acknowledge(self) -> None:
        await acknowledge(self, self.query_one(Table))
