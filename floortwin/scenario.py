"""The plant and the state that an offline command starts from."""

import time
from datetime import datetime, tzinfo
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from adapters.files.instances import load_instance
from adapters.files.plant import load_plant
from twin.errors import InputError, bad_input
from twin.floor.orders import initial_state
from twin.floor.shifts import default_start
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.times import NEVER, rfc3339, to_minutes

PlantSource = Plant | str | PathLike[str]
Start = datetime | str | None


class Scenario(NamedTuple):
    plant: Plant
    state: State

    @property
    def start(self) -> str:
        return rfc3339(self.state.now, self.plant.zone)

    def offset(self, at: float) -> float | None:
        """Minutes from the start; None for what never happens."""
        return None if at == NEVER else round(at - self.state.now, 6)


def instant(start: datetime | str, zone: tzinfo, flag: str) -> float:
    try:
        moment = datetime.fromisoformat(start) if isinstance(start, str) else start
        if not 1971 <= moment.year <= 9000:
            raise ValueError
    except ValueError:
        raise bad_input(
            flag, f"{start!r} is not a time", "Write it like 2027-01-04T06:00"
        ) from None
    return to_minutes(moment, zone)


def load_scenario(source: PlantSource, start: Start = None, db: str | None = None) -> Scenario:
    """With `db`, the floor as the daemon's journal has it; otherwise one with nothing done."""
    is_instance = (
        not isinstance(source, Plant) and Path(source).is_file() and Path(source).stem != "plant"
    )
    plant = (
        source
        if isinstance(source, Plant)
        else load_instance(Path(source))
        if is_instance
        else load_plant(source)
    )
    if db is None:
        at = (
            default_start(plant, time.time() / 60)
            if start is None
            else instant(start, plant.zone, "--start")
        )
        return Scenario(plant, initial_state(plant, at))
    if start is not None:
        raise bad_input("--start", "with --db the journal tells the time", "Leave one of them out")
    from adapters.store.journal import Journal
    from daemon.reload.misfits import misfits

    with Journal(db) as journal:
        journal.check_owner(plant.name)
        state, _ = journal.recover()
    if problems := list(misfits(plant, state)):
        raise InputError(*problems)
    apply(state, ev.Ticked(state.now or default_start(plant, time.time() / 60)))
    return Scenario(plant, state)


def check_search(time_limit: float | None, seed: int) -> None:
    if time_limit is not None and not 0 < time_limit <= 1e6:
        raise bad_input("--time-limit", f"{time_limit} is out of range", "Give seconds above 0")
    if not 0 <= seed < 2**32:
        raise bad_input("--seed", f"{seed} is out of range", f"Give a number from 0 to {2**32 - 1}")
