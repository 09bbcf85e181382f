"""The live state as rows of the orders and progress tables, from which a new plant can go on.

The progress table knows no lots and no single pieces. It has, for each step of an order, the pieces
that have passed it. Reports cannot simply be added up for that, since a reworked piece passes a
step twice. So the rows are worked out backwards from where the pieces are now: those that have
passed a step are the finished ones, and those that wait at a later step or were scrapped there.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from twin.errors import bad_input
from twin.floor.allowances import most_pieces
from twin.floor.shifts import unstaffed_between
from twin.floor.stations import planned_stops
from twin.flows.queued import lots, waits
from twin.plant.model import Plant
from twin.plant.routings import Step, StepKey, pieces_to_start
from twin.plant.tables import OrderRow, ProgressRow
from twin.protocol.wording import pieces_in_words
from twin.state.model import Lot, Order, PieceJob, State
from twin.state.sublots import jobs_at, parse_job
from twin.times import DAY, gaps, union

LONGEST_RUN = 60 * DAY
"""How far back the start of running work is looked for."""
_USE_DAEMONS_TABLES = "Export with the tables that the daemon runs on"


@dataclass
class Standing:
    """The rows of the two tables, and what they cannot say."""

    orders: list[OrderRow] = field(default_factory=list)
    progress: list[ProgressRow] = field(default_factory=list)
    not_kept: list[str] = field(default_factory=list)


class _Run(NamedTuple):
    since: float
    station: str


@dataclass
class _Places:
    """Where an order's pieces are. Everything is by the number of the step."""

    waiting: Counter[int] = field(default_factory=Counter)
    """Pieces that have reached the step, and are not through it."""
    scrap: Counter[int] = field(default_factory=Counter)
    runs: dict[int, list[_Run]] = field(default_factory=dict)
    wait_ends: dict[int, float] = field(default_factory=dict)
    """When the last of the pieces that lie after the step can go on."""

    def note_wait(self, step: int, until: float) -> None:
        self.wait_ends[step] = max(until, self.wait_ends.get(step, 0.0))


def standing(plant: Plant, state: State) -> Standing:
    """Every order that is not cancelled, as it stands now."""
    result = Standing()
    for order in state.orders.values():
        if order.status == "cancelled":
            result.not_kept.append(f"{order.id} is cancelled, and is left out.")
        elif plant.routing(order.terms.product, order.id):
            _add_order(plant, state, order, result)
        elif order.complete:
            result.not_kept.append(f"{order.id} is done, has no routing any more, and is left out.")
        else:
            raise bad_input(order.id, "the tables have no routing for it", _USE_DAEMONS_TABLES)
    # Rows that the daemon has not read yet are as much a part of the plant.
    for row in plant.orders:
        if not any(row.order in known for known in (state.orders, state.closed, state.retired)):
            result.orders.append(row)
            result.progress += plant.progress.get(row.order, ())
    result.not_kept += _floor_not_kept(state)
    return result


def _add_order(plant: Plant, state: State, order: Order, result: Standing) -> None:
    is_untouched = not (order.serial or order.finished or order.scrapped)
    if is_untouched and order.id not in state.progress_read:
        rows = list(plant.progress.get(order.id, ()))
    else:
        rows = _progress_rows(plant, state, order, result.not_kept)
    result.progress += rows

    terms = order.terms
    quantity = terms.quantity + _surplus(plant, order, rows)
    if quantity > terms.quantity:
        text = (
            f"{order.id} has more pieces than its {terms.quantity}; it is written for {quantity}."
        )
        result.not_kept.append(text)
    result.orders.append(
        OrderRow(
            row=0,
            order=order.id,
            product=terms.product,
            quantity=quantity,
            release=terms.release,
            due=terms.due,
            priority=terms.priority,
            late_weight=terms.late_weight,
        )
    )
    if order.status == "held":
        result.not_kept.append(f"{order.id} is on hold. In the new plant it is open.")
    if order.reworked:
        text = f"{order.id} has had {pieces_in_words(order.reworked)} reworked."
        result.not_kept.append(f"{text} In the new plant that count starts at 0.")
    for entry in order.quarantine:
        text = f"{entry.pieces} pieces of {entry.job} are in quarantine."
        result.not_kept.append(f"{text} In the new plant they wait for that step.")


def _surplus(plant: Plant, order: Order, rows: list[ProgressRow]) -> int:
    """By how many pieces the rows exceed what `check` accepts for the order's quantity."""
    if not rows:
        return 0
    routing = plant.routing(order.terms.product, order.id)
    for_replacements = (pieces_to_start(routing, 1) - 1) * sum(row.scrap for row in rows)
    first = min(rows, key=lambda row: row.step)
    alive = first.good - sum(row.scrap for row in rows if row is not first)
    return max(alive - most_pieces(plant, order) - for_replacements, 0)


def _progress_rows(plant: Plant, state: State, order: Order, notes: list[str]) -> list[ProgressRow]:
    routing = plant.routing(order.terms.product, order.id)
    places = _places(plant, state, order)
    if not places.waiting.keys() <= {step.number for step in routing}:
        raise bad_input(
            order.id, "it has pieces at a step that the tables lack", _USE_DAEMONS_TABLES
        )
    scrap = _scrap_by_step(order, places, [step.number for step in routing])

    rows: list[ProgressRow] = []
    good = order.finished
    for step in reversed(routing):
        row = ProgressRow(0, order.id, step.number, good, scrap[step.number])
        has_pieces = step.position == 1 or places.waiting[step.number] > 0
        if has_pieces and step.number in places.runs:
            run = min(places.runs[step.number])
            row = row._replace(station=run.station, since=run.since)
        elif good and plant.lag(step.key):
            row = row._replace(since=_end_of_step(plant, state, step, places))
        notes += _step_not_kept(plant, state, row, places)
        if row.good or row.scrap or row.station or rows:
            rows.append(row)
        good += places.waiting[step.number] + row.scrap
    return rows[::-1]


def _scrap_by_step(order: Order, places: _Places, numbers: list[int]) -> Counter[int]:
    """The order's scrap. What no step accounts for, as after a correction, goes to the first."""
    by_step = Counter[int]()
    unplaced = order.scrapped
    for number in reversed(numbers):
        by_step[number] = min(places.scrap[number], unplaced)
        unplaced -= by_step[number]
    by_step[numbers[0]] += unplaced
    return by_step


def _end_of_step(plant: Plant, state: State, step: Step, places: _Places) -> float:
    """The `since` with which the wait after the step ends when it does on the floor."""
    return places.wait_ends.get(step.number, state.now) - plant.lag(step.key)


def _step_not_kept(plant: Plant, state: State, row: ProgressRow, places: _Places) -> Iterator[str]:
    what = f"Step {row.step} of {row.order}"
    others = {run.station for run in places.runs.get(row.step, ())} - {row.station}
    others -= set(plant.outside)
    if others and not plant.queued:  # `work_not_kept` names sublots, and pieces that are away.
        yield f"{what} runs at {', '.join(sorted(others))}. In the new plant those pieces wait."
    if row.since is not None and row.since > state.now:
        yield f"{what} was given a longer wait than the routing's. Give it again in the new plant."


def _floor_not_kept(state: State) -> Iterator[str]:
    for name, station in state.stations.items():
        if station.outage or any(end > state.now for _, end in station.downtime):
            yield f"{name} is down, or has a marked downtime. In the new plant it is up."
    for name, worker in state.workers.items():
        if any(end > state.now for _, end in worker.absences):
            yield f"{name} is marked absent. In the new plant the roster holds."
    for job in state.pins:
        yield f"{job} is pinned. In the new plant it is not."


# Where the pieces are.


def _places(plant: Plant, state: State, order: Order) -> _Places:
    places = _Places()
    on_floor = [lot for lot in state.lots.values() if lot.order == order.id]
    for lot in (*on_floor, *order.closed_lots):
        for position, sublots in enumerate(lot.steps, 1):
            places.scrap[lot.number_at(position)] += sum(sublot.scrap for sublot in sublots)
    for lot in on_floor:
        _add_lot(plant, state, lot, places)
    for entry in order.quarantine:
        parts = parse_job(entry.job)
        assert parts is not None
        places.waiting[parts.step] += entry.pieces

    places.scrap.update(piece.step for piece in order.scrapped_pieces.values())
    for piece in state.jobs.values():
        if piece.order == order.id:
            _add_piece(plant, state, piece, places)
    if order.ready:
        places.note_wait(plant.routing(order.terms.product, order.id)[-1].number, order.ready)
    return places


def _add_lot(plant: Plant, state: State, lot: Lot, places: _Places) -> None:
    # A sublot's `left` includes the pieces that are still at earlier steps.
    at_earlier_steps = 0
    for position in range(1, len(lot.steps) + 1):
        jobs = jobs_at(lot, position)
        left = sum(job.sublot.left for job in jobs)
        places.waiting[lot.number_at(position)] += left - at_earlier_steps
        at_earlier_steps = left
        for job in jobs:
            if job.sublot.phase != "working":
                continue
            name = job.sublot.station or ""
            if job.sublot.away:
                since = _sent(
                    plant, state, job.step_key, name, job.sublot.left, job.sublot.away.until
                )
            else:
                station = state.station(name)
                since = _began(plant, state, name, station.since, station.spent)
            places.runs.setdefault(job.step, []).append(_Run(since, name))
    for job in waits.with_wait(plant, lot):
        if waits.lies_after_step(job):
            places.note_wait(job.step, lots.free_at(plant, job))


def _add_piece(plant: Plant, state: State, piece: PieceJob, places: _Places) -> None:
    places.waiting[piece.step] += 1
    station = piece.station or ""
    if piece.phase == "away":
        since = _sent(plant, state, piece.step_key, station, 1, piece.ready)
        places.runs.setdefault(piece.step, []).append(_Run(since, station))
    elif piece.phase == "working":
        since = _began(plant, state, station, piece.since, piece.worked)
        places.runs.setdefault(piece.step, []).append(_Run(since, station))
    elif piece.is_resting(state.now):
        routing = plant.routing(piece.product, piece.order)
        before = [step.number for step in routing if step.number < piece.step]
        if before:
            places.note_wait(before[-1], piece.ready)


def _sent(
    plant: Plant, state: State, key: StepKey, station: str, pieces: int, back: float
) -> float:
    """The `since` with which the tables expect pieces at `back`, or as near to that as they can."""
    product, number, order = key
    routing = plant.routing(product, order)
    if not any(step.number == number and station in step.stations for step in routing):
        cause = f"it is at {station} for step {number}, which the tables do not have"
        raise bad_input(order, cause, _USE_DAEMONS_TABLES)
    return min(back - plant.duration(key, station, pieces), state.now)


def _began(plant: Plant, state: State, station: str, booked_at: float, minutes: float) -> float:
    """When work would have begun that had run for `minutes` at `booked_at`, resting in pauses."""
    if not minutes or station not in plant.stations:
        return booked_at
    earliest = booked_at - LONGEST_RUN
    pauses = planned_stops(plant, state, station)
    if plant.roster and station not in plant.unattended:
        pauses = union(pauses, unstaffed_between(plant, state, earliest, booked_at))
    to_place = minutes
    for start, end in reversed(gaps(pauses, earliest, booked_at)):
        if end - start >= to_place:
            return end - to_place
        to_place -= end - start
    return booked_at - minutes  # It was worked on outside the plant's hours.
