"""Who tends what, where not every worker can stand in for every other.

The machines are served in the order in which their tasks stand in the solution. A machine gets all
the workers that it needs or none. If no free worker is able, those who are placed already change
machines to set one free: this is an augmenting path, as in Kuhn's method for matchings. So a
machine never waits for one that comes later in the order.

A worker stays at the same machine where that costs nothing. A machine that is left without a worker
may share the worker of its partner in a pair.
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
    Machine,
)

_NOT_REACHED = -2
"""In `Hand.replaces`. NOBODY marks the hands at which a search for a path begins."""


@inlined
def _wants_workers(machine: Machine) -> bool:
    return machine.team == NOBODY and (machine.activity == RUNS or machine.activity == SETS_UP)


@inlined
def _is_able(arrays: CrewArrays, machine: Machine, hand: Hand) -> bool:
    sets_up = 1 if machine.activity == SETS_UP else 0
    return bool(arrays.able[sets_up, machine.skill, hand.worker])


@inlined
def _best_free_hand(arrays: CrewArrays, resource: int) -> int:
    """The one who is there already, or else the one who is missed least elsewhere; or NOBODY."""
    machine: Machine = arrays.machines[resource]
    best = NOBODY
    most = -1
    for index in range(arrays.totals[0].hand_count):
        hand: Hand = arrays.hands[index]
        if hand.resource != NOBODY or not _is_able(arrays, machine, hand):
            continue
        last_post = arrays.last_posts[hand.worker]
        if last_post == resource:
            return index
        merit = len(arrays.tasks) + (0 if arrays.is_setter[hand.worker] else 1)
        if last_post != NOBODY and _wants_workers(arrays.machines[last_post]):
            merit = arrays.machines[last_post].rank
        if merit > most:
            best = index
            most = merit
    return best


@inner
def _free_a_hand(arrays: CrewArrays, resource: int) -> bool:
    """Bring the machine an able hand from another, which gets one in turn. Breadth first."""
    hands = arrays.hands
    count = arrays.totals[0].hand_count
    queue = arrays.hand_queue
    length = 0
    for index in range(count):
        hands[index].replaces = _NOT_REACHED
        is_elsewhere = hands[index].resource != resource
        if is_elsewhere and _is_able(arrays, arrays.machines[resource], hands[index]):
            hands[index].replaces = NOBODY
            queue[length] = index
            length += 1

    place = 0
    while place < length:
        leaving = queue[place]
        place += 1
        left_behind = hands[leaving].resource
        if left_behind == NOBODY:
            while hands[leaving].replaces != NOBODY:
                hands[leaving].resource = hands[hands[leaving].replaces].resource
                leaving = hands[leaving].replaces
            hands[leaving].resource = resource
            return True
        for index in range(count):
            hand: Hand = hands[index]
            if hand.replaces != _NOT_REACHED or hand.resource in (resource, left_behind):
                continue
            if _is_able(arrays, arrays.machines[left_behind], hand):
                hand.replaces = leaving
                queue[length] = index
                length += 1
    return False


@inlined
def _serve(arrays: CrewArrays, resource: int, free: int) -> int:
    """Give the machine its workers, of whom so many are `free`. Tells how many it got."""
    machine: Machine = arrays.machines[resource]
    needed = 1 if machine.activity == SETS_UP else machine.crew_size
    if needed > free:
        return 0
    for _ in range(needed):
        found = _best_free_hand(arrays, resource)
        if found != NOBODY:
            arrays.hands[found].resource = resource
        elif not _free_a_hand(arrays, resource):
            for index in range(arrays.totals[0].hand_count):
                if arrays.hands[index].resource == resource:
                    arrays.hands[index].resource = NOBODY
            return 0
    return needed


@inlined
def _may_share(machine: Machine) -> bool:
    return machine.activity == RUNS and machine.crew_size == 1 and machine.tending_mode == SINGLE


@inlined
def _share_with_partner(arrays: CrewArrays, resource: int) -> None:
    """Let the worker of a partner tend the machine as well, if the rules of pairs allow it."""
    machine: Machine = arrays.machines[resource]
    speed = arrays.speeds[arrays.progress[machine.task].mode]
    for index in range(arrays.totals[0].hand_count):
        hand: Hand = arrays.hands[index]
        if hand.resource == NOBODY or not hand.may_pair or not _is_able(arrays, machine, hand):
            continue
        partner: Machine = arrays.machines[hand.resource]
        for side in range(arrays.partners.shape[1]):
            if arrays.partners[resource, side] != hand.resource or not _may_share(partner):
                continue
            both = speed + arrays.speeds[arrays.progress[partner.task].mode]
            if both <= arrays.totals[0].speed_cap:
                arrays.is_parallel[hand.worker, hand.day] = 1
                machine.worker = hand.worker
                machine.tending_mode = partner.tending_mode = PARALLEL
                return


@inlined
def _rank_machines(arrays: CrewArrays, period: int) -> None:
    """Take every worker but the teams off the machines, and sort those by their tasks' ranks."""
    ranking = arrays.ranking
    for place in range(len(ranking)):
        resource = ranking[place]
        machine: Machine = arrays.machines[resource]
        machine.worker = NOBODY
        machine.tending_mode = SINGLE
        if machine.team != NOBODY:
            machine.worker = arrays.teams[machine.team, 0]
            machine.tending_mode = TEAM
            if not arrays.days[period, machine.worker]:  # The team is on a break.
                machine.activity = IDLE
        # An insertion sort, since the ranking hardly changes from one moment to the next.
        while place > 0 and arrays.machines[ranking[place - 1]].rank > machine.rank:
            ranking[place] = ranking[place - 1]
            ranking[place - 1] = resource
            place -= 1


@inner
def match_hands(arrays: CrewArrays, period: int) -> None:
    """Give the machines that could work their workers, for the moment."""
    _rank_machines(arrays, period)
    count = arrays.totals[0].hand_count
    for index in range(count):
        arrays.hands[index].resource = NOBODY
    free = count
    for resource in arrays.ranking:
        if free and _wants_workers(arrays.machines[resource]):
            free -= _serve(arrays, resource, free)

    for index in range(count):
        hand: Hand = arrays.hands[index]
        arrays.last_posts[hand.worker] = hand.resource
        if hand.resource != NOBODY:
            arrays.machines[hand.resource].worker = hand.worker
    if len(arrays.partners):
        for resource in arrays.ranking:
            machine: Machine = arrays.machines[resource]
            if machine.worker == NOBODY and _may_share(machine):
                _share_with_partner(arrays, resource)
