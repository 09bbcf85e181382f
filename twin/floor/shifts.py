"""The shifts that are to come, and who works in them."""

from msgspec.structs import replace

from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State, Worker
from twin.times import DAY

WEEKLY_HORIZON_DAYS = 7
DATED_HORIZON_DAYS = 92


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
