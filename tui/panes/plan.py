"""The plan: quantities by shift, or the schedule; and what the last replan did."""

from textual.app import ComposeResult
from textual.widgets import Static

from tui import keys
from tui.actions import plan as actions
from tui.formatting import clock_time, plain, progress_bar, stacked
from tui.panes.pane import Pane
from tui.theme import DIM
from tui.widgets.dialogs import TextBox
from tui.widgets.gantt import Gantt
from tui.widgets.table import Row, Table
from twin.protocol.replies.status import PlannedShift, ShiftStatus

HEADINGS = ("shift", "from", "done", "progress", "planned pieces")
BAR_WIDTH = 10


class PlanPane(Pane):
    """The table of shifts or the Gantt chart, over two lines of details."""

    TITLE = "Plan"
    PARTS = {"plan", "now", "pins"}
    BINDINGS = keys.PLAN_PAGE

    def compose(self) -> ComposeResult:
        yield Table("Quantities by shift", HEADINGS, id="quantities", empty="No plan yet.")
        yield Gantt(id="schedule")
        yield Static(classes="detail")

    def draw(self) -> None:
        picture = self.picture
        table = self.query_one(Table)
        gantt = self.query_one(Gantt)
        for widget in (table, gantt):
            widget.display = widget.id == picture.flow.plan_widget
        gantt.pins = picture.pins
        gantt.filter_text = self.filter_text.casefold()
        gantt.show(picture.schedule, picture.stations, picture.now)
        shifts = picture.plan.shifts if picture.plan else []
        table.show({shift.shift: _shift_row(shift, picture.shift) for shift in shifts})
        self._draw_details()

    def on_gantt_moved(self) -> None:
        self._draw_details()

    def _draw_details(self) -> None:
        first = self._about_selected_bar() or self._about_unplanned()
        details = stacked(plain(first), plain(self._about_last_replan(), DIM))
        self.query_one(Static).update(details, layout=False)

    def _about_selected_bar(self) -> str:
        gantt = self.query_one(Gantt)
        bar = gantt.selected_bar
        if bar is None or not gantt.display:
            return ""
        span = f"{gantt.time(bar.start):%a %H:%M} to {gantt.time(bar.end):%a %H:%M}"
        return f"{gantt.selected_row.name}: {bar.description}, {span}"

    def _about_unplanned(self) -> str:
        plan = self.picture.plan
        if plan is None or not plan.unplanned:
            return ""
        pieces = sum(unplanned.quantity for unplanned in plan.unplanned.values())
        return f"{pieces} pieces of {len(plan.unplanned)} orders are unplanned; see Orders."

    def _about_last_replan(self) -> str:
        plan = self.picture.plan
        if plan is None:
            return ""
        return (
            f"Plan {plan.version} by {plan.method} at {clock_time(plan.made)} moved"
            f" {plan.moved} {self.picture.flow.moved_things}: {plan.cause}"
        )

    def action_moves(self) -> None:
        if plan := self.picture.plan:
            title = f"Plan {plan.version} moved {plan.moved} operations, because {plan.cause}"
            moves = [plain(change) for change in plan.changes]
            self.app.push_screen(TextBox(stacked(plain(title, "bold"), *moves)))

    def action_replan(self) -> None:
        self.run_worker(actions.replan(self.dialogue))

    def action_pin(self) -> None:
        gantt = self.query_one(Gantt)
        bar = gantt.selected_bar
        if bar and bar.job:
            self.run_worker(actions.pin_or_unpin(self.dialogue, bar.job, gantt.selected_row.name))

    def action_front(self) -> None:
        self.run_worker(actions.choose_from_front(self.dialogue))


def _shift_row(shift: PlannedShift, running: ShiftStatus | None) -> Row:
    # The plan is fetched only when it changes, so the running shift's count in it is old.
    if running and running.id == shift.shift:
        finished = running.finished
    else:
        finished = sum(shift.finished.values())
    planned = sum(shift.quantities.values())
    pieces = [f"{product} {count}" for product, count in shift.quantities.items() if count]
    return (
        shift.shift,
        clock_time(shift.start),
        f"{finished}/{planned}",
        progress_bar(finished, planned, BAR_WIDTH),
        "  ".join(pieces),
    )
