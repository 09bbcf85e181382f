"""Plans, pins and alerts."""

from twin.state import events as ev
from twin.state.effects.common import effect
from twin.state.model import Alert, Pin, State, alert_key
from twin.state.plan import master_checksum

MAX_ALERTS = 500
"""Beyond so many, the alert that was raised longest ago is dropped."""


@effect
def _plan_adopted(state: State, event: ev.PlanAdopted) -> None:
    state.plan = event.plan
    if event.plan.handed_in is None:  # As in every plan that release 1 stored.
        answers_master = event.plan.method == "master"
    else:  # Another schedule may have been handed in while this plan was made.
        answers_master = event.plan.handed_in == master_checksum(state.master)
    if answers_master:
        state.master = []


@effect
def _pinned(state: State, event: ev.Pinned) -> None:
    if event.station is None:
        state.pins.pop(event.job, None)
    else:
        state.pins[event.job] = Pin(event.station, event.start)


@effect
def _master_set(state: State, event: ev.MasterSet) -> None:
    state.master = event.operations


@effect
def _flagged(state: State, event: ev.Flagged) -> None:
    key = alert_key(event.code, event.subject)
    # Taking it out and putting it back moves it to the end.
    earlier = state.alerts.pop(key, None)
    count = earlier.count + 1 if earlier else 1
    state.alerts[key] = Alert(event.code, event.subject, event.message, event.at, count)
    if len(state.alerts) > MAX_ALERTS:
        del state.alerts[next(iter(state.alerts))]


@effect
def _cleared(state: State, event: ev.Cleared) -> None:
    state.alerts.pop(alert_key(event.code, event.subject), None)
