"""Who tends what: teams for a whole shift, and everyone else anew whenever something changes.

The machine with most work left decides the makespan, so it is served first. A worker who tends a
pair may not do so the next day. Pairs are therefore formed only while there are more machines
waiting than workers free, and first by those who have tended one today already.
"""

from planners.compute.compiled import inlined, inner
from planners.queued.crews.layout import (
    IDLE,
    NOBODY,
    PARALLEL,
    RUNS,
    SETS_UP,
    SINGLE,
    TEAM,
    CrewArrays,
    Hand,
    Knobs,
    Machine,
    Totals,
    log_post,
)
from twin.flows.queued.tending import CELL_SIZE, TEAM_SIZE
from twin.times import NEVER

TEAM_SHARE = 0.6
"""A team takes a cell whose machines each have work for this share of its shift."""

URGENT, PAIRS_IF_SHORT, SINGLES, LAST_PAIRS = range(4)
"""The sweeps through the machines. Urgent ones are served in any way. Then pairs are formed while
workers are short, then single machines get a worker, and then whoever is left may take a pair."""


@inlined
def _may_pair(arrays: CrewArrays, knobs: Knobs, worker: int, day: int) -> bool:
    if len(arrays.partners) == 0:
        return False
    return not arrays.is_parallel[worker, day - 1] and not knobs.rests[worker, day]


@inlined
def _fullest_cell(arrays: CrewArrays) -> tuple[int, float]:
    """The free cell whose emptiest machine has most work left, and that work; or NOBODY."""
    best = NOBODY
    most = 0.0
    for cell in range(len(arrays.cells)):
        least = NEVER
        for place in range(CELL_SIZE):
            machine: Machine = arrays.machines[arrays.cells[cell, place]]
            is_free = machine.team == NOBODY and machine.task != NOBODY
            least = min(least, machine.remaining if is_free else 0.0)
        if least > most:
            best = cell
            most = least
    return best, most


@inlined
def _offer_cell(arrays: CrewArrays, knobs: Knobs, period: int, team: int, short: bool) -> None:
    """Let a team take a cell for the shift that begins now, if that pays.

    It does if workers are `short`, the cell has enough work, and the three would not tend more
    machines by taking pairs.
    """
    start = arrays.periods[period].start
    end = arrays.team_ends[period, team]
    cell, work = _fullest_cell(arrays)
    could_pair = 0
    for member in range(TEAM_SIZE):
        worker = arrays.teams[team, member]
        if _may_pair(arrays, knobs, worker, max(arrays.days[period, worker], 1)):
            could_pair += 1
    pays = short and could_pair < 2 and work >= TEAM_SHARE * (end - start)
    if knobs.flips[period, team] > 0:
        pays = not pays
    if cell == NOBODY or not pays:
        return
    for place in range(CELL_SIZE):
        resource = arrays.cells[cell, place]
        arrays.machines[resource].team = team
        arrays.machines[resource].team_until = end
        for member in range(TEAM_SIZE):
            log_post(arrays, arrays.teams[team, member], resource, start, end, TEAM)


@inlined
def _is_in_a_working_team(arrays: CrewArrays, worker: int) -> bool:
    for resource in range(len(arrays.machines)):
        team = arrays.machines[resource].team
        if team != NOBODY:
            for member in range(TEAM_SIZE):
                if arrays.teams[team, member] == worker:
                    return True
    return False


@inner
def open_period(arrays: CrewArrays, knobs: Knobs, period: int) -> None:
    """Teams whose shift begins take their cells, and everyone else at work becomes a hand."""
    shortage = 0
    for machine in arrays.machines:
        if machine.team_until <= arrays.periods[period].start:
            machine.team = NOBODY
        if machine.task != NOBODY:
            shortage += 1
    for worker in range(len(arrays.is_setter)):
        if arrays.days[period, worker]:
            shortage -= 1
    for team in range(len(arrays.teams)):
        if arrays.team_ends[period, team]:
            _offer_cell(arrays, knobs, period, team, shortage > 0)

    totals: Totals = arrays.totals[0]
    totals.hand_count = 0
    for worker in range(len(arrays.is_setter)):
        day = arrays.days[period, worker]
        if day and not _is_in_a_working_team(arrays, worker):
            hand: Hand = arrays.hands[totals.hand_count]
            hand.worker = worker
            hand.day = day
            hand.may_pair = _may_pair(arrays, knobs, worker, day)
            totals.hand_count += 1


@inlined
def _best_hand(arrays: CrewArrays, machine: Machine, partner: Machine, paired: bool) -> int:
    """The free hand that suits the machine best, with its `partner` if `paired`; or NOBODY.

    For a pair, the best is one who has tended a pair today, and for one machine one who may not
    pair. Next it counts not to use up a setter, and then to keep the machine's last worker.
    """
    sets_up = 1 if machine.activity == SETS_UP else 0
    best = NOBODY
    most = -1
    for index in range(arrays.totals[0].hand_count):
        hand: Hand = arrays.hands[index]
        if hand.is_busy or (paired and not hand.may_pair):
            continue
        if not arrays.able[sets_up, machine.skill, hand.worker]:
            continue
        costs_no_pair = not hand.may_pair
        if paired:
            costs_no_pair = arrays.is_parallel[hand.worker, hand.day] > 0
        merit = 4 if costs_no_pair else 0
        if not arrays.is_setter[hand.worker]:
            merit += 2
        if hand.worker == machine.last_worker:
            merit += 1
        if merit > most and (not paired or arrays.able[0, partner.skill, hand.worker]):
            best = index
            most = merit
    return best


@inlined
def _speed_of(arrays: CrewArrays, machine: Machine) -> float:
    return float(arrays.speeds[arrays.progress[machine.task].mode])


@inlined
def _pair_up(arrays: CrewArrays, resource: int) -> bool:
    """Give a running machine and its most urgent waiting partner to one hand, if one can be had."""
    machine: Machine = arrays.machines[resource]
    speed_left = arrays.totals[0].speed_cap - _speed_of(arrays, machine)
    best_partner = best_hand = NOBODY
    highest = -NEVER
    for side in range(arrays.partners.shape[1]):
        number = arrays.partners[resource, side]
        if number == NOBODY:
            continue
        partner: Machine = arrays.machines[number]
        if partner.activity != RUNS or partner.worker != NOBODY or partner.urgency <= highest:
            continue
        if _speed_of(arrays, partner) <= speed_left:
            found = _best_hand(arrays, machine, partner, True)
            if found != NOBODY:
                best_partner = number
                best_hand = found
                highest = partner.urgency
    if best_partner == NOBODY:
        return False

    hand: Hand = arrays.hands[best_hand]
    hand.is_busy = True
    arrays.is_parallel[hand.worker, hand.day] = 1
    partner = arrays.machines[best_partner]
    machine.worker = partner.worker = hand.worker
    machine.tending_mode = partner.tending_mode = PARALLEL
    return True


@inlined
def _rank_machines(arrays: CrewArrays, knobs: Knobs, period: int) -> int:
    """Take every worker but the teams off the machines, and sort those. Gives how many wait."""
    ranking = arrays.ranking
    waiting = 0
    for place in range(len(ranking)):
        resource = ranking[place]
        machine: Machine = arrays.machines[resource]
        machine.urgency = machine.remaining * knobs.bias[resource]
        if machine.team == NOBODY:
            machine.worker = NOBODY
            machine.tending_mode = SINGLE
            if machine.activity != IDLE:
                waiting += 1
        else:
            machine.worker = arrays.teams[machine.team, 0]
            machine.tending_mode = TEAM
            if not arrays.days[period, machine.worker]:  # The team is on a break.
                machine.activity = IDLE
        # An insertion sort, since the ranking hardly changes from one moment to the next.
        while place > 0 and arrays.machines[ranking[place - 1]].urgency < machine.urgency:
            ranking[place] = ranking[place - 1]
            ranking[place - 1] = resource
            place -= 1
    return waiting


@inlined
def place_hands(arrays: CrewArrays, knobs: Knobs, period: int) -> None:
    """Give the machines that could work their workers, for the moment."""
    free = arrays.totals[0].hand_count
    free_to_pair = 0
    for index in range(free):
        arrays.hands[index].is_busy = False
        if arrays.hands[index].may_pair:
            free_to_pair += 1
    shortage = _rank_machines(arrays, knobs, period) - free
    least_urgent = arrays.machines[arrays.ranking[0]].urgency * knobs.urgent_share[0]

    for sweep in range(LAST_PAIRS + 1):
        for resource in arrays.ranking:
            machine: Machine = arrays.machines[resource]
            if machine.activity == IDLE or machine.worker != NOBODY:
                continue
            if sweep == URGENT and machine.urgency < least_urgent:
                continue
            wants_pair = sweep == LAST_PAIRS or (sweep != SINGLES and shortage > 0)
            can_pair = free_to_pair > 0 and machine.activity == RUNS
            if wants_pair and can_pair and _pair_up(arrays, resource):
                shortage -= 1
                free -= 1
                free_to_pair -= 1
            elif free and sweep != PAIRS_IF_SHORT and sweep != LAST_PAIRS:
                found = _best_hand(arrays, machine, machine, False)
                if found != NOBODY:
                    hand: Hand = arrays.hands[found]
                    hand.is_busy = True
                    machine.worker = hand.worker
                    free -= 1
                    if hand.may_pair:
                        free_to_pair -= 1
        if not free:
            return
