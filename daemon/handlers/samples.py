"""Measured times of finished work go into what the daemon learns.

Each flow's `timing` module decides which times are fit to learn from. `twin.state.learning` makes
estimates of them.
"""

from daemon.context import HandlerContext
from twin.state import events as ev
from twin.state.learning import is_far_from_table, time_key

SHORTEST_WORK = 1 / 6
"""Minutes. Two reports that are closer together were made after the work, one after the other."""


def may_learn(context: HandlerContext, reporter: str) -> bool:
    """Whether learning is on, and the clock of who reported the time is not known to be wrong."""
    is_enabled = context.plant.settings.learning.enabled
    return is_enabled and not context.has_alert("wrong_clock", reporter)


def learn(context: HandlerContext, sample: ev.Sampled) -> None:
    """Enter the sample, and raise an alert once if it shows the routings table to be far off."""
    key = time_key(sample.step, sample.station)
    before = context.state.times.get(sample.product, {}).get(key)
    was_far = before is not None and before.table == sample.standard and is_far_from_table(before)
    context.emit(sample)
    estimate = context.state.times[sample.product][key]
    subject = f"{sample.product} {key}"
    if not is_far_from_table(estimate):
        context.clear_alert("table_time_off", subject)
    elif not was_far:
        seen = estimate.strays[-1] if estimate.strays else estimate.value
        text = (
            f"Step {sample.step} of {sample.product} takes about {seen:.3g} minutes a piece at"
            f" {sample.station}, and the routings say {sample.standard:g}. Check that row's unit"
        )
        context.raise_alert("table_time_off", subject, text)
