"""The shift plan of a carried plant."""

from typing import Any

from floortwin.scenario import PlantSource, Start, check_search, load_scenario
from planners.carried.shifts.planning import plan_shifts
from planners.rules import fallback_rule, method_for, rule_for
from twin.errors import bad_input
from twin.floor.shifts import horizon
from twin.progress import Progress, quietly

SEARCH_SECONDS = 60.0


def plan(
    plant: PlantSource,
    *,
    method: str | None = None,
    dispatch: str | None = None,
    start: Start = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress = quietly,
) -> dict[str, Any]:
    """Plan the shifts of a carried plant, and give what `floortwin plan --json` prints."""
    check_search(time_limit, seed)
    plant, state = begin = load_scenario(plant, start)
    if plant.queued:
        raise bad_input("plan", f"{plant.name} is a queued plant", "Use `floortwin solve`")
    usual = "ajw" if method in ("ipp", "mpp", "ga") else None
    rule = rule_for(plant, dispatch or usual)
    method = method_for(plant, rule, method)
    seconds = time_limit or (
        plant.settings.replan.seconds if method == "repair" else SEARCH_SECONDS
    )
    made, outcome = plan_shifts(plant, state, method, fallback_rule(rule), seconds, seed, progress)
    return {
        "method": method,
        "dispatch": fallback_rule(rule),
        "start": begin.start,
        "finished": outcome.finished,
        "unfinished": outcome.unfinished,
        "earned_minutes": round(outcome.earned_minutes, 2),
        "remaining_minutes": round(outcome.remaining_minutes, 2),
        "shifts": [
            {
                "shift": shift.id,
                "start": begin.offset(shift.start),
                "end": begin.offset(shift.end),
                "quantities": {
                    name: count for name, count in made.shifts[shift.id].items() if count
                },
                "quotas": made.quotas.get(shift.id, {}),
            }
            for shift in horizon(plant, state)
        ],
        "unplanned": {
            name: {"quantity": n, "why": why} for name, (n, why) in made.unplanned.items()
        },
    }
