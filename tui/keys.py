"""Every key of both screens. An action `x` is the method `action_x` of the app, page or widget."""

from textual.binding import Binding, BindingType

Keys = list[BindingType]

PAGE_COUNT = 6
_ROWS_IN_A_PAGE = 20
_ALL_ROWS = 1_000_000

SUPERVISOR: Keys = [
    *(Binding(str(index + 1), f"open({index})", show=False) for index in range(PAGE_COUNT)),
    Binding("slash", "filter", "Filter"),
    Binding("escape", "unfilter", show=False),
    Binding("question_mark", "help", "Help"),
    Binding("q", "quit", "Quit"),
]
GENERAL_HELP = """1-6 pages · / filter or search · Esc clear it · Tab next list · ↑↓ or j k move
Ctrl+P all commands · ? this help · q quit

▶ working  ○ idle  ◆ setup  ✖ down  ? no word from the machine  +2 waiting
◌ outside its shifts  ≈ drying  ↗ at a subcontractor  ⊘ in quarantine
In the chart: ←→ sublots, ┃ now, ░ frozen, ╌ setup, ◉ pinned, Home back to now
P50 and P90: half, and nine tenths, of the simulated runs finish by then."""

FLOOR_PAGE: Keys = [Binding("a", "acknowledge", "Acknowledge")]
ORDERS_PAGE: Keys = [
    Binding("a", "add", "Add"),
    Binding("h", "hold", "Hold/resume"),
    Binding("x", "cancel", "Cancel"),
    Binding("p", "prioritise", "Priority"),
    Binding("r", "ready", "Ready"),
    Binding("d", "dispose", "Disposition"),
]
PLAN_PAGE: Keys = [
    Binding("r", "replan", "Replan"),
    Binding("m", "moves", "Moves"),
    Binding("p", "pin", "Pin"),
    Binding("f", "front", "Front"),
]
PEOPLE_PAGE: Keys = [
    Binding("a", "absence", "Absent/back"),
    Binding("d", "downtime", "Down/up"),
    Binding("r", "reassign", "Reassign"),
]
WHAT_IF_PAGE: Keys = [
    Binding("a", "absence", "Absence"),
    Binding("b", "breakdown", "Breakdown"),
    Binding("r", "rush", "Rush"),
    Binding("o", "overtime", "Overtime"),
    Binding("enter", "apply", "Apply"),
    Binding("x", "drop", "Drop"),
]
LOG_PAGE: Keys = [
    Binding("a", "acknowledge", "Acknowledge"),
    Binding("enter", "details", "Details"),
    Binding("c", "correct", "Correct"),
    Binding("o", "older", "Older"),
]

TABLE: Keys = [
    Binding("down,j", "move(1)", show=False),
    Binding("up,k", "move(-1)", show=False),
    Binding("pagedown", f"move({_ROWS_IN_A_PAGE})", show=False),
    Binding("pageup", f"move(-{_ROWS_IN_A_PAGE})", show=False),
    Binding("home", f"move(-{_ALL_ROWS})", show=False),
    Binding("end", f"move({_ALL_ROWS})", show=False),
]
GANTT: Keys = [
    Binding("down,j", "row(1)", show=False),
    Binding("up,k", "row(-1)", show=False),
    Binding("right,l", "bar(1)", show=False),
    Binding("left,h", "bar(-1)", show=False),
    Binding("plus,equals_sign", "zoom(-1)", "Zoom", key_display="+/-"),
    Binding("minus", "zoom(1)", show=False),
    Binding("right_square_bracket", "pan(1)", "Scroll", key_display="[/]"),
    Binding("left_square_bracket", "pan(-1)", show=False),
    Binding("home", "back_to_now", show=False),
]

FORM: Keys = [
    Binding("escape", "dismiss(None)"),
    Binding("down", "app.focus_next"),
    Binding("up", "app.focus_previous"),
]
CONFIRM: Keys = [Binding("y", "dismiss(True)"), Binding("n,escape", "dismiss(False)")]
TEXT_BOX: Keys = [Binding("escape,q,question_mark,enter", "dismiss")]
CHOOSE: Keys = [Binding("escape", "dismiss(None)"), Binding("enter", "choose")]

TERMINAL: Keys = [
    Binding("enter,space", "next", "Next"),
    Binding("p", "pause", "Pause"),
    Binding("s", "scrap", "Scrap"),
    Binding("h,question_mark", "help", "Call help"),
    Binding("n", "other", "Other station"),
    Binding("o", "clock_out", "Clock out"),
    Binding("q", "quit", "Quit"),
]
