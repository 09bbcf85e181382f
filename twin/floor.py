"""Questions about a plant in a state, which the twin, the planners and the daemon all ask."""

from msgspec.structs import replace

from twin import events as ev
from twin.apply import apply
from twin.calendar import Shift
from twin.connections import StationState
from twin.plant import Plant
from twin.state import State, Worker
from twin.tables import OrderRow
from twin.times import DAY, Pauses, next_open, union

WEEKLY_HORIZON_DAYS = 7
DATED_HORIZON_DAYS = 92
PRIORITY_STEP = 4.0


def terms_of(row: OrderRow) -> ev.Terms:
    return ev.Terms(row.product, row.quantity, row.release, row.due, row.priority)


def initial_state(plant: Plant, start: float) -> State:
    """The floor at `start` with the orders table entered and nothing done."""
    state = State(now=start)
    for row in plant.orders:
        apply(state, ev.OrderSet(start, row.order, terms_of(row), listed=True))
    return state


def default_start(plant: Plant, today: float) -> float:
    """The first dated shift or the earliest release; failing both, the next shift after `today`."""
    if plant.first_moment is not None:
        return plant.first_moment
    shifts = plant.calendar.between(today, today + 60 * DAY)
    return next((shift.start for shift in shifts if shift.start >= today), float(int(today)))


def shifts_between(plant: Plant, state: State, start: float, end: float) -> list[Shift]:
    """As `Calendar.between`, with the overtime that supervisors have granted."""
    if not state.overtime:
        return plant.calendar.between(start, end)
    shifts = plant.calendar.between(start - DAY, end)
    longer = (replace(shift, end=state.overtime.get(shift.id, shift.end)) for shift in shifts)
    return [shift for shift in longer if shift.end > start]


def horizon(plant: Plant, state: State) -> list[Shift]:
    """The shifts that are planned and simulated from now on, any running ones first."""
    calendar = plant.calendar
    usual = WEEKLY_HORIZON_DAYS if calendar.repeats and not plant.crewed else DATED_HORIZON_DAYS
    length = (plant.settings.replan.horizon_days or usual) * DAY
    last = max(state.now + 60 * DAY, calendar.dated[-1].start if calendar.dated else 0.0)
    shifts = shifts_between(plant, state, state.now, last + length)
    return [shift for shift in shifts if shift.start < shifts[0].start + length]


def crew(plant: Plant, state: State, shift: Shift) -> list[str]:
    """Who can be counted on in `shift`: its roster and whoever else came, less who has left."""

    def comes(name: str) -> bool:
        worker = state.worker(name)
        if worker.shift and worker.shift.id == shift.id:
            return worker.present or is_expected_back(worker)
        return name in rostered

    def is_expected_back(worker: Worker) -> bool:
        """Whether they left for an absence that lasts until now, and did not simply go home."""
        began_by = min(worker.since + plant.settings.floor.early_minutes, state.now)
        return any(start <= began_by and state.now < end for start, end in worker.absences)

    rostered = set(plant.roster.get(shift.name, ()))
    return [name for name in plant.workers if comes(name)]


def downtime(plant: Plant, state: State, station: str) -> Pauses:
    """Planned stops of a station, from the table and from supervisors."""
    record = state.stations.get(station)
    return union(plant.downtime.get(station, ()), record.downtime if record else ())


def expected_up(plant: Plant, state: State, station: str) -> float:
    """When a station should next be able to work; now, if it is.

    An outage with no end given, or past the end given, is taken to last `repair_minutes`.
    """
    record, at = state.stations.get(station), state.now
    if record and record.outage:
        until = record.outage.until
        at = until if until and until > at else at + plant.settings.twin.repair_minutes
    return next_open(at, downtime(plant, state, station))


def station_state(plant: Plant, state: State, name: str) -> StationState:
    """A known stop comes first, then the machine's own word, then the workers' reports."""
    station = state.station(name)
    if station.signal == "unknown":
        return "unknown"
    if expected_up(plant, state, name) > state.now:
        return "down"
    if station.setup and station.signal != "busy":
        return "setup"
    return station.signal or ("busy" if station.working else "idle")


def priority_weights(state: State) -> dict[int, float]:
    """What a minute of work or lateness weighs at each priority; only their order matters."""
    levels = sorted({order.terms.priority for order in state.orders.values() if not order.complete})
    step = min(PRIORITY_STEP, 1000 ** (1 / max(len(levels) - 1, 1)))
    return {priority: step**index for index, priority in enumerate(levels)}
