"""The shifts that are to come, and who works in them."""

from msgspec.structs import replace

from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State, Worker
from twin.times import DAY, Pauses, gaps, merged

WEEKLY_HORIZON_DAYS = 7
"""The usual horizon of a plant whose shifts repeat."""
DATED_HORIZON_DAYS = 92
"""The usual horizon of a plant with only dated shifts, or with crews that tend stations."""
SEARCH_DAYS = 60
"""How far ahead the next shift is looked for, across holidays."""

DATED_ROSTER_SEARCH_DAYS = 731


def default_start(plant: Plant, today: float) -> float:
    """When work begins if nobody says: with the first dated shift, or else the earliest release.

    Failing both it is the next shift after `today`, and with no shifts `today` itself. With a dated
    roster it is the next shift in which someone works, if there is one.
    """
    if plant.first_moment is not None:
        return plant.first_moment
    days = DATED_ROSTER_SEARCH_DAYS if plant.roster_days else SEARCH_DAYS
    coming = [
        shift for shift in plant.calendar.between(today, today + days * DAY) if shift.start >= today
    ]
    if plant.roster_days:
        coming = list(filter(plant.rostered, coming)) or coming
    return coming[0].start if coming else float(int(today))


def shifts_between(plant: Plant, state: State, start: float, end: float) -> list[Shift]:
    """The shifts that end after `start` and begin by `end`, with the overtime that was granted."""
    if not state.overtime:
        return plant.calendar.between(start, end)
    # Overtime can keep a shift running that has ended by the calendar.
    shifts = plant.calendar.between(start - DAY, end)
    extended = (replace(shift, end=state.overtime.get(shift.id, shift.end)) for shift in shifts)
    return [shift for shift in extended if shift.end > start]


def unstaffed_between(plant: Plant, state: State, start: float, end: float) -> Pauses:
    """The time from `start` to `end` outside the shifts that have a roster, and their breaks."""
    shifts = filter(plant.rostered, shifts_between(plant, state, start, end))
    staffed = merged(
        span for shift in shifts for span in gaps(shift.breaks, shift.start, shift.end)
    )
    return gaps(staffed, start, end)


def horizon(plant: Plant, state: State) -> list[Shift]:
    """The shifts that are planned and simulated from now on, any running ones first.

    The horizon is counted from the start of the first of them, however far away that is.
    """
    length = _horizon_days(plant) * DAY
    latest_first_start = state.now + SEARCH_DAYS * DAY
    if plant.calendar.dated:
        latest_first_start = max(latest_first_start, plant.calendar.dated[-1].start)
    shifts = shifts_between(plant, state, state.now, latest_first_start + length)
    return [shift for shift in shifts if shift.start < shifts[0].start + length]


def _horizon_days(plant: Plant) -> float:
    if plant.settings.replan.horizon_days:
        return plant.settings.replan.horizon_days
    if plant.calendar.repeats and not plant.crewed:
        return WEEKLY_HORIZON_DAYS
    return DATED_HORIZON_DAYS


def crew(plant: Plant, state: State, shift: Shift) -> list[str]:
    """Who can be counted on in `shift`: its roster and whoever else came, less who has left."""
    rostered = set(plant.rostered(shift))
    names = []
    for name in plant.workers:
        worker = state.worker(name)
        has_clocked_in = worker.shift is not None and worker.shift.id == shift.id
        if has_clocked_in:
            if worker.present or _is_expected_back(plant, state, worker):
                names.append(name)
        elif name in rostered:
            names.append(name)
    return names


def _is_expected_back(plant: Plant, state: State, worker: Worker) -> bool:
    """Whether a worker left for an absence that still lasts, and did not simply go home.

    They may have left a little before the absence began.
    """
    began_by = min(worker.since + plant.settings.floor.early_minutes, state.now)
    return any(start <= began_by and state.now < end for start, end in worker.absences)
