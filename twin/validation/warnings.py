"""What is allowed in a plant and still worth a warning."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from twin.errors import InputProblem
from twin.floor.orders import initial_state
from twin.floor.shifts import crew, horizon
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import DAY, NEVER, gaps, merged, to_datetime, union, work_between

ROSTER_NOTICE_DAYS = 7
MOST_OF_A_KIND = 10


def _station_sets(plant: Plant, state: State, due_by: float) -> dict[frozenset[str], float]:
    """The minutes of work that can go only to each set of stations."""
    work: dict[frozenset[str], float] = defaultdict(float)
    pieces: dict[str, int] = defaultdict(int)
    for order in (each for each in state.orders.values() if each.rank[1] <= due_by):
        pieces[order.terms.product] += order.to_release
    for product, count in pieces.items():
        pace = (
            1.0
            if plant.queued
            else fmean(
                [plant.pace(w, product) for w in plant.workers if plant.skill(w, product)] or [1.0]
            )
        )
        for step in plant.routings[product]:
            work[frozenset(step.stations)] += count * (
                min(plant.standard_duration(step.key, name) for name in step.stations)
                if plant.queued
                else plant.mean_standard_duration(step.key) * pace
            )
    return work


def _above_capacity(plant: Plant, state: State) -> Iterator[InputProblem]:
    shifts = horizon(plant, state) if plant.crewed or not plant.queued else []
    dues = sorted({order.rank[1] for order in state.orders.values()} - {NEVER})
    checks = [(due, due) for due in dues[:: len(dues) // 8 + 1] + dues[-1:]] + [
        (shift.end, NEVER) for shift in shifts[-1:]
    ]
    for end, due_by in checks:
        spans = merged(span for s in shifts for span in gaps(s.breaks, s.start, s.end))
        closed = (
            gaps(spans, state.now, min(end, spans[-1][1]) if plant.calendar.repeats else end)
            if spans
            else ()
        )
        room = {
            n: work_between(state.now, end, union(closed, plant.closed_times(n)))
            for n in plant.work_stations
        }
        demands = [
            (", ".join(sorted(able)[:5]), work, sum(room[n] for n in able))
            for able, work in _station_sets(plant, state, due_by).items()
        ]
        if shifts and not plant.queued and end <= shifts[-1].end:
            people = sum(
                len(crew(plant, state, s)) * work_between(s.start, min(s.end, end), s.breaks)
                for s in shifts
            )
            demands.append(("the workers", sum(work for _, work, _ in demands), people))
        who, work, capacity = max(
            demands, key=lambda each: each[1] - each[2], default=("", 0.0, 0.0)
        )
        if work > capacity:
            when = f"{to_datetime(end, plant.zone):%Y-%m-%d %H:%M}"
            cause = (
                f"demand is above capacity: by {when} the orders need about {work / 60:,.0f} hours"
                f" of {who}, and there are {capacity / 60:,.0f}"
            )
            yield InputProblem(
                "orders", cause, "Add shifts, stations or people, or expect unfinished orders"
            )
            return


def _one_person(plant: Plant) -> Iterator[InputProblem]:
    rostered = list(dict.fromkeys(name for names in plant.roster.values() for name in names))
    able = {
        product: [name for name in rostered if plant.skill(name, product) > 0]
        for product in plant.routings
    }
    by_station = {
        name: {w for product in plant.steps_at[name] for w in able[product]}
        for name in plant.work_stations
    }
    for kind, verb, people in ("product", "make", able), ("station", "run", by_station):
        alone = [(name, *each) for name, each in people.items() if len(each) == 1]
        for name, worker in alone[:MOST_OF_A_KIND]:
            yield InputProblem(
                "skills",
                f"only {worker} can {verb} {kind} {name}",
                "Qualify a second person, or an absence stops it",
            )


def _roster_end(plant: Plant, today: float) -> Iterator[InputProblem]:
    last = max(
        (shift.end for shift in plant.calendar.dated if plant.roster.get(shift.name)), default=None
    )
    if last and not plant.calendar.repeats and last < today + ROSTER_NOTICE_DAYS * DAY:
        cause = (
            f"the roster {'runs' if last > today else 'ran'} out on"
            f" {to_datetime(last, plant.zone):%Y-%m-%d}"
        )
        yield InputProblem("roster", cause, "Add shifts and their roster, or use weekly shifts")


def find_warnings(plant: Plant, start: float, today: float) -> list[InputProblem]:
    return [
        *_above_capacity(plant, initial_state(plant, start)),
        *_one_person(plant),
        *_roster_end(plant, today),
    ]
