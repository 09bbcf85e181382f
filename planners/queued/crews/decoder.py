"""Staffing for given sequences, compiled: whenever something changes, everyone is placed anew.

Stations with most work left come first. While there are more of them than workers, pairs are
formed. `bias`, `rests`, `flips` and `urgent` are the knobs that the search turns.
"""

from typing import NamedTuple

from planners.compute.compiled import Record, inlined, inner, record, signed
from planners.compute.records import Array
from planners.queued.crews.rota import LEAST_MINUTES
from planners.queued.tabu.graph import LATENESS_FIRST
from twin.times import NEVER, TOLERANCE

IDLE, RUNS, SETS_UP = range(3)
SINGLE, PARALLEL, TEAM = range(3)
NOBODY = -1
TEAM_SHARE = 0.6
"""A team takes a cell whose stations each have work for this share of its shift."""

DESK = record(
    "setup work remaining key arrival team_until ended",
    "task last slot pause activity team worker mode",
)
HAND = record("", "worker day pairs busy")
TALLY = record("cap makespan staffed spent cost energy best", "luck hands logged period left")


class CrewArrays(NamedTuple):
    """`times` holds each task's start of setup, start and end. `log` may have no room at all."""

    tasks: Array
    options: Array
    stations: Array
    pauses: Array
    setups: Array
    travel: Array
    goals: Array
    periods: Array
    present: Array
    stays: Array
    pairs: Array
    cells: Array
    teams: Array
    able: Array
    setters: Array
    speeds: Array
    product_of: Array
    was_parallel: Array
    is_parallel: Array
    chosen: Array
    following: Array
    times: Array
    desks: Array
    ranking: Array
    hands: Array
    tally: Array
    log: Array


class Knobs(NamedTuple):
    bias: Array
    urgent: Array
    rests: Array
    flips: Array


@inlined
def _take_next(hall: CrewArrays, station: int, task: int) -> None:
    desk, row = hall.desks[station], hall.stations[station]
    desk.task, desk.arrival = task, NEVER
    if task != NOBODY:
        option = hall.options[hall.chosen[task]]
        desk.setup += hall.setups[row.first_setup + desk.slot * row.slots + option.slot]
        desk.slot, desk.work = option.slot, max(option.minutes, LEAST_MINUTES)


@inlined
def _arrival(hall: CrewArrays, station: int, task: int) -> float:
    at: float = hall.options[hall.chosen[task]].release
    for pred in range(hall.tasks[task].first_pred, hall.tasks[task].end_pred):
        at = max(
            at, hall.times[pred, 2] + hall.travel[hall.options[hall.chosen[pred]].station, station]
        )
    return at


@inlined
def _look(hall: CrewArrays, station: int, now: float) -> float:
    """Note what the station could do now, and tell when that changes by itself."""
    desk = hall.desks[station]
    desk.activity = IDLE
    if desk.task == NOBODY:
        return NEVER
    while hall.pauses[desk.pause].end <= now + TOLERANCE:
        desk.pause += 1
    pause = hall.pauses[desk.pause]
    if pause.start <= now + TOLERANCE:
        return float(pause.end)
    if desk.setup <= 0 and desk.arrival == NEVER:
        desk.arrival = _arrival(hall, station, desk.task)
    if desk.setup <= 0 and desk.arrival > now + TOLERANCE:
        return float(desk.arrival)
    desk.activity = SETS_UP if desk.setup > 0 else RUNS
    return float(pause.start)


@inlined
def _note(hall: CrewArrays, worker: int, station: int, start: float, end: float, mode: int) -> None:
    tally = hall.tally[0]
    if tally.logged < len(hall.log):
        row = hall.log[tally.logged]
        row[0], row[1], row[2], row[3], row[4] = worker, station, start, end, mode
        tally.logged += 1


@inlined
def _may_pair(hall: CrewArrays, knobs: Knobs, worker: int, day: int) -> bool:
    return (
        len(hall.pairs) > 0
        and not hall.is_parallel[worker, day - 1]
        and not knobs.rests[worker, day]
    )


@inner
def _open_period(hall: CrewArrays, knobs: Knobs, number: int) -> None:
    """Teams take their cells, and everyone else becomes a hand."""
    period, tally, loaded = hall.periods[number], hall.tally[0], 0
    for desk in hall.desks:
        desk.team = desk.team if desk.team_until > period.start else NOBODY
        loaded += desk.task != NOBODY
    for worker in range(len(hall.setters)):
        loaded -= hall.present[number, worker] > 0
    for team in range(len(hall.teams)):
        until, best, most, fit = hall.stays[number, team], NOBODY, 0.0, 0
        for cell in range(len(hall.cells) if until else 0):
            least = NEVER
            for place in range(4):
                desk = hall.desks[hall.cells[cell, place]]
                least = min(
                    least, desk.remaining if desk.team == NOBODY and desk.task != NOBODY else 0.0
                )
            best, most = (cell, least) if least > most else (best, most)
        for place in range(3):
            worker = hall.teams[team, place]
            fit += _may_pair(hall, knobs, worker, max(hall.present[number, worker], 1))
        wanted = loaded > 0 and fit < 2 and most >= TEAM_SHARE * (until - period.start)
        for place in range(
            4 if best != NOBODY and wanted != (knobs.flips[number, team] > 0) else 0
        ):
            desk = hall.desks[hall.cells[best, place]]
            desk.team, desk.team_until = team, until
            for member in range(3):
                _note(
                    hall,
                    hall.teams[team, member],
                    hall.cells[best, place],
                    period.start,
                    until,
                    TEAM,
                )
    tally.hands = 0
    for worker in range(len(hall.setters)):
        day = hall.present[number, worker]
        for desk in hall.desks:
            for member in range(3 if day and desk.team != NOBODY else 0):
                day = 0 if hall.teams[desk.team, member] == worker else day
        if day:
            hand, tally.hands = hall.hands[tally.hands], tally.hands + 1
            hand.worker, hand.day, hand.pairs = worker, day, _may_pair(hall, knobs, worker, day)


@inlined
def _best_hand(hall: CrewArrays, desk: Record, other: Record, paired: bool) -> int:
    """For a pair, one whose day off is owed already; for one station, one who may not pair."""
    best, most, setup = NOBODY, -1, signed(desk.activity == SETS_UP)
    product, second = hall.product_of[desk.task], hall.product_of[other.task]
    for index in range(hall.tally[0].hands):
        hand = hall.hands[index]
        if not hand.busy and hand.pairs >= paired and hall.able[setup, product, hand.worker]:
            merit = 4 * (hall.is_parallel[hand.worker, hand.day] if paired else 1 - hand.pairs)
            merit += 2 * (not hall.setters[hand.worker]) + (hand.worker == desk.last)
            if merit > most and (not paired or hall.able[0, second, hand.worker]):
                best, most = index, merit
    return best


@inlined
def _pair_up(hall: CrewArrays, station: int) -> bool:
    desk, partner, hand, key = hall.desks[station], NOBODY, NOBODY, -NEVER
    room = hall.tally[0].cap - hall.speeds[hall.chosen[desk.task]]
    for side in range(hall.pairs.shape[1]):
        number = hall.pairs[station, side]
        if number != NOBODY:
            other = hall.desks[number]
            if (
                other.activity == RUNS
                and other.worker == NOBODY
                and other.key > key
                and hall.speeds[hall.chosen[other.task]] <= room
            ):
                found = _best_hand(hall, desk, other, True)
                partner, hand, key = (
                    (number, found, other.key) if found != NOBODY else (partner, hand, key)
                )
    if partner != NOBODY:
        taken, other = hall.hands[hand], hall.desks[partner]
        taken.busy = hall.is_parallel[taken.worker, taken.day] = 1
        desk.worker = other.worker = taken.worker
        desk.mode = other.mode = PARALLEL
    return partner != NOBODY


@inlined
def _place_hands(hall: CrewArrays, knobs: Knobs, number: int) -> None:
    """Urgent stations are served first, in any way; then pairs are formed; then the rest."""
    desks, ranking, free, short, fit = hall.desks, hall.ranking, hall.tally[0].hands, 0, 0
    for index in range(free):
        hall.hands[index].busy, fit = 0, fit + hall.hands[index].pairs
    for place in range(len(ranking)):
        station, desk = ranking[place], desks[ranking[place]]
        desk.key, desk.worker, desk.mode = desk.remaining * knobs.bias[station], NOBODY, SINGLE
        if desk.team != NOBODY:
            desk.worker, desk.mode = hall.teams[desk.team, 0], TEAM
            desk.activity = desk.activity if hall.present[number, desk.worker] else IDLE
        short += desk.activity != IDLE and desk.worker == NOBODY
        while place and desks[ranking[place - 1]].key < desk.key:
            ranking[place], ranking[place - 1], place = ranking[place - 1], station, place - 1
    short, urgent = short - free, desks[ranking[0]].key * knobs.urgent[0]
    for sweep in range(4):
        for station in ranking:
            desk = desks[station]
            if desk.activity == IDLE or desk.worker != NOBODY or not sweep and desk.key < urgent:
                continue
            if (
                sweep != 2
                and (short > 0 or sweep == 3)
                and fit > 0
                and desk.activity == RUNS
                and _pair_up(hall, station)
            ):
                short, free, fit = short - 1, free - 1, fit - 1
                continue
            hand = _best_hand(hall, desk, desk, False) if sweep % 2 == 0 and free else NOBODY
            if hand != NOBODY:
                hall.hands[hand].busy, desk.worker = 1, hall.hands[hand].worker
                free, fit = free - 1, fit - hall.hands[hand].pairs
        if not free:
            return


@inlined
def _work(hall: CrewArrays, station: int, now: float, until: float) -> None:
    desk, tally = hall.desks[station], hall.tally[0]
    column, left = (0, desk.setup) if desk.activity == SETS_UP else (1, desk.work)
    hall.times[desk.task, column] = min(hall.times[desk.task, column], now)
    if desk.mode != TEAM:
        _note(hall, desk.worker, station, now, until, desk.mode)
    left = 0.0 if left - (until - now) <= TOLERANCE else left - (until - now)
    desk.remaining, desk.last, tally.spent = (
        desk.remaining - (until - now),
        desk.worker,
        tally.spent + until - now,
    )
    desk.setup, desk.work = (desk.setup, left) if column else (left, desk.work)
    if column and not left:
        period = hall.periods[tally.period]
        hall.times[desk.task, 2] = tally.makespan = until
        desk.ended = tally.staffed = period.before + until - period.start
        tally.left -= 1
        _take_next(hall, station, hall.following[desk.task])


@inner
def _price(hall: CrewArrays) -> None:
    """`energy` leads the search: it skips unstaffed time, and likes less work and early ends."""
    tally, late, ends, unfinished = hall.tally[0], 0.0, 0.0, 0.0
    for desk in hall.desks:
        ends, unfinished = (
            ends + desk.ended,
            unfinished + (desk.remaining if desk.task != NOBODY else 0.0),
        )
    if len(hall.goals) > 1:
        for goal in hall.goals:
            goal.finish = 0.0
        for task in range(len(hall.tasks)):
            goal = hall.goals[hall.tasks[task].goal]
            goal.finish = max(goal.finish, min(hall.times[task, 2], hall.periods[-1].end))
        for goal in hall.goals:
            late += goal.weight * max(goal.finish - goal.due, 0.0)
    tally.cost = tally.makespan + LATENESS_FIRST * (late + 1000 * tally.left)
    tally.energy = (
        tally.staffed
        + (0.2 * ends + tally.spent) / len(hall.desks)
        + 3 * late
        + 10 * unfinished
        + 1000 * tally.left
    )


@inner
def staff(hall: CrewArrays, knobs: Knobs, order: Array) -> None:
    """Work through the tasks in `order`, each on the station that `chosen` gives it."""
    tally = hall.tally[0]
    tally.left, tally.logged, tally.spent, tally.makespan, tally.staffed = (
        len(order),
        0,
        0.0,
        0.0,
        0.0,
    )
    for worker in range(len(hall.setters)):
        for day in range(hall.is_parallel.shape[1]):
            hall.is_parallel[worker, day] = hall.was_parallel[worker, day]
    for station in range(len(hall.desks)):
        desk, row = hall.desks[station], hall.stations[station]
        desk.task, desk.last, desk.team, desk.team_until, desk.ended = (
            NOBODY,
            NOBODY,
            NOBODY,
            0.0,
            0.0,
        )
        desk.setup, desk.remaining, desk.slot, desk.pause = row.ready, row.ready, 0, row.first_pause
        hall.ranking[station] = station
    for rank in range(len(order) - 1, -1, -1):
        task, option = order[rank], hall.options[hall.chosen[order[rank]]]
        desk, row = hall.desks[option.station], hall.stations[option.station]
        desk.remaining += (
            option.minutes
            + LEAST_MINUTES
            + hall.setups[row.first_setup + option.slot * row.slots + desk.slot]
        )
        hall.following[task], desk.task, desk.slot = desk.task, task, option.slot
        hall.times[task, 0] = hall.times[task, 1] = hall.times[task, 2] = NEVER
    for station in range(len(hall.desks)):
        hall.desks[station].slot = hall.stations[station].slot
        _take_next(hall, station, hall.desks[station].task)
    for number in range(len(hall.periods)):
        if not tally.left:
            break
        now, end, tally.period = hall.periods[number].start, hall.periods[number].end, number
        _open_period(hall, knobs, number)
        while now < end - TOLERANCE and tally.left:
            until = end
            for station in range(len(hall.desks)):
                until = min(until, _look(hall, station, now))
            _place_hands(hall, knobs, number)
            for desk in hall.desks:
                if desk.activity != IDLE and desk.worker != NOBODY:
                    until = min(
                        until, now + (desk.setup if desk.activity == SETS_UP else desk.work)
                    )
            for station in range(len(hall.desks)):
                if hall.desks[station].activity != IDLE and hall.desks[station].worker != NOBODY:
                    _work(hall, station, now, until)
            now = until
    _price(hall)
