"""Find the faults of a schedule.

First the schedule must be complete: one sound operation for each open sublot, and no other. Only
then do its times mean anything, and each family of constraints is checked by a function of its
own. The time that this takes grows about in proportion to the size of the schedule.
"""

from collections.abc import Collection

from twin.checker import operations
from twin.checker.candidate import Candidate
from twin.checker.completeness import completeness
from twin.checker.crews import Crews
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.schedule import Schedule


def find_faults(
    plant: Plant, state: State, schedule: Schedule, left_out: Collection[str] = ()
) -> list[str]:
    """The faults of a schedule of all that is open in `state`, each as a sentence.

    The orders `left_out` may lack sublots, but only where the plant's roster has no room for them.
    """
    candidate = Candidate(plant, state, schedule)
    if gaps := list(completeness(candidate, left_out)):
        return gaps
    crews = Crews(candidate)
    return [
        *operations.current_jobs(candidate),
        *operations.setups_under_way(candidate),
        *operations.leftovers(candidate),
        *operations.pins(candidate),
        *operations.durations(candidate, crews),
        *operations.starts(candidate, crews),
        *operations.precedence(candidate),
        *operations.sequences(candidate, crews),
        *operations.sublot_rule(candidate),
        *crews.presence_and_teams(),
        *crews.parallel_tending(),
    ]


def find_gaps(plant: Plant, state: State, schedule: Schedule) -> list[str]:
    """The faults that keep a schedule from being one of this floor at all, whatever its times."""
    return list(completeness(Candidate(plant, state, schedule), left_out=()))
