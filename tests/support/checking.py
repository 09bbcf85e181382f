"""Schedules as plain rows, for the checker's tests. Times are minutes after Monday 06:00."""

from tests.support.plants import MONDAY
from twin.checker.faults import find_faults
from twin.flows.opening import initial_state
from twin.flows.queued import actions, lots
from twin.state.apply import apply
from twin.state.schedule import Operation, Schedule, Tending


def operation(order, step, sublot, quantity, station, setup, start, end):
    times = (None if minute is None else MONDAY + minute for minute in (setup, start, end))
    return Operation(order, step, sublot, quantity, station, *times)


def faults(floor, operations, tending=(), state=None, left_out=()):
    rows = [Tending(w, s, MONDAY + a, MONDAY + b, mode) for w, s, a, b, mode in tending]
    schedule = Schedule([operation(*fields) for fields in operations if fields], rows)
    return " ".join(find_faults(floor, state or initial_state(floor, MONDAY), schedule, left_out))


def begin(floor, state, job, station):
    for event in actions.assign(floor, state, station, lots.find_job(floor, state, job), state.now):
        apply(state, event)


CREWS = {
    "stations": "station | A | B | C | D",
    "routings": "product,step,station,minutes | "
    + " | ".join(f"P,1,{s},1 | F,1,{s},0.5" for s in "ABCD"),
    "orders": "order,product,quantity | O1,P,10 | O2,P,10",
    "workers": "worker,team,setup | W1,T,yes | W2,T,no | W3,T,no | W4,,no",
    "skills": "worker,product,percent | W1,P,100 | W1,F,100 | W2,P,100 | W2,F,100",
    "shifts": "shift,start,end | Day,06:00,14:00",
    "roster": "shift,worker | Day,W1 | Day,W2 | Day,W3 | Day,W4",
    "groups": "group,station | Pair,A | Pair,B | Cell,A | Cell,B | Cell,C | Cell,D",
    "setups": "minutes | 5",
}
BOTH = [("O1", 1, 1, 10, "A", None, 0, 10), ("O2", 1, 1, 10, "B", None, 0, 10)]
