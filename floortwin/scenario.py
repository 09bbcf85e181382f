"""The plant and the state that an offline command starts from."""

import time
from datetime import datetime, tzinfo
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from adapters.files.instances import load_instance
from adapters.files.plant import load_plant
from floortwin.parameters import Start
from twin.errors import InputError, bad_input
from twin.floor.shifts import default_start
from twin.flows.opening import initial_state
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.times import FIRST_YEAR, LAST_YEAR, rfc3339, to_minutes

PlantSource = Plant | str | PathLike[str]
"""A plant that is loaded already, its folder, or a benchmark file."""

DECIMALS = 6
"""Of the minutes in a result."""


class Scenario(NamedTuple):
    """A plant with the state at which its plans and runs begin."""

    plant: Plant
    state: State

    @property
    def start(self) -> str:
        """The state's time in RFC 3339."""
        return rfc3339(self.state.now, self.plant.zone)

    def minutes_to(self, instant: float) -> float:
        """Convert an instant to minutes from the start, as results give their times."""
        return round(instant - self.state.now, DECIMALS)


def load_scenario(source: PlantSource, start: Start = None, db: str | None = None) -> Scenario:
    """Load a plant with nothing done yet or, with `db`, with the state in a daemon's journal."""
    plant = _load(source)
    if db is not None:
        if start is not None:
            cause = "with --db the journal tells the time"
            raise bad_input("--start", cause, "Leave one of them out")
        return Scenario(plant, _live_state(plant, db))
    now = start_today(plant) if start is None else parse_instant(start, plant.zone, "--start")
    return Scenario(plant, initial_state(plant, now))


def start_today(plant: Plant) -> float:
    """Return when the plant's floor starts if no time is given, by the wall clock."""
    return default_start(plant, time.time() / 60)


def parse_instant(given: datetime | str, zone: tzinfo, flag: str) -> float:
    """Read the time that was given for `flag`. One without an offset is in `zone`."""
    not_a_time = bad_input(flag, f"{given!r} is not a time", "Write it like 2027-01-04T06:00")
    try:
        moment = datetime.fromisoformat(given) if isinstance(given, str) else given
    except ValueError:
        raise not_a_time from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise not_a_time
    return to_minutes(moment, zone)


def _load(source: PlantSource) -> Plant:
    if isinstance(source, Plant):
        return source
    path = Path(source)
    # plant.toml and plant.xlsx stand for their folder. Any other file is a benchmark's.
    if path.is_file() and path.stem != "plant":
        return load_instance(path)
    return load_plant(source)


def _live_state(plant: Plant, db: str) -> State:
    # SQLAlchemy is slow to import, and most runs need no database.
    from adapters.store.journal import Journal
    from daemon.reload.misfits import misfits

    with Journal(db) as journal:
        journal.check_owner(plant.name)
        state, _ = journal.recover()
    if problems := list(misfits(plant, state)):
        raise InputError(*problems)
    # The state of an empty journal has no time yet.
    apply(state, ev.Ticked(state.now or start_today(plant)))
    return state
