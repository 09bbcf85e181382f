"""The constraints on single tasks and along the arcs. Each function adds one family."""

from itertools import pairwise

from planners.queued.cpsat.variables import Expression, Times, Variable, Window
from planners.queued.problem.precedence import lag_between


def add_tasks(window: Window) -> None:
    """Each free task runs in one of its modes, for that mode's duration, and after its release."""
    model = window.model
    problem = window.problem
    for task in window.free:
        node = window.node(task)
        modes = window.modes_of(task)
        for mode in modes:
            window.chosen[mode] = window.new_flag(mode == node.mode)
        model.add_exactly_one(window.chosen[mode] for mode in modes)

        local_start = window.new_time(node.local_end - node.duration)
        local_end = window.new_time(node.local_end)
        duration = sum(window.duration_of(mode) * window.chosen[mode] for mode in modes)
        model.add(local_end == local_start + duration)
        start = window.new_time(node.start) if problem.has_pauses else local_start
        end = window.new_time(node.end) if problem.has_pauses else local_end
        window.times[task] = Times(local_start, local_end, start, end)

        for mode in modes:
            release = window.scaled(problem.mode_rows[mode].release)
            if release:
                model.add(start >= release).only_enforce_if(window.chosen[mode])
            if problem.has_pauses:
                _add_calendar(window, task, mode)


def _add_calendar(window: Window, task: int, mode: int) -> None:
    """In this mode, a real time is the local one plus the pauses that lie before it.

    Inequalities are enough: other constraints only ever want a late start and an early end.
    """
    model = window.model
    times = window.times[task]
    node = window.node(task)
    chosen = window.chosen[mode]
    is_present_mode = mode == node.mode
    # A task of no length on the edge of a pause runs after the pause.
    least_end: Expression = times.local_end + (0 if window.duration_of(mode) else 1)

    before_start = []
    before_end = []
    for pause in window.problem.calendars[window.resource_of(mode)].pauses[:-1]:
        if window.scaled(pause.start) > window.horizon:
            break
        edge = window.scaled(pause.local)
        length = window.scaled(pause.end - pause.start)
        starts_after = window.new_flag(is_present_mode and node.start >= pause.end - 1e-5)
        ends_after = window.new_flag(is_present_mode and node.end >= pause.end - 1e-5)
        model.add(times.local_start >= edge).only_enforce_if(starts_after)
        model.add(least_end <= edge).only_enforce_if(~ends_after, chosen)
        before_start.append(length * starts_after)
        before_end.append(length * ends_after)
    model.add(times.start <= times.local_start + sum(before_start)).only_enforce_if(chosen)
    model.add(times.end >= times.local_end + sum(before_end)).only_enforce_if(chosen)


def _places(window: Window, task: int) -> dict[int, list[Variable]]:
    """The resources that a task may be on, each with the conditions for that."""
    if task not in window.times:
        return {int(window.node(task).resource): []}
    return {window.resource_of(mode): [window.chosen[mode]] for mode in window.modes_of(task)}


def _lags(window: Window, task: int) -> dict[int, float]:
    """A task's lag on each of the resources that it may be on."""
    if task not in window.times:
        return {int(window.node(task).resource): window.node(task).lag}
    modes = [window.problem.mode_rows[mode] for mode in window.modes_of(task)]
    return {mode.resource: mode.lag for mode in modes}


def _add_lag(window: Window, earlier: int, later: int, gap: Expression) -> None:
    """The `gap` between two tasks that an arc joins is at least the lag of the earlier one."""
    lag_on = _lags(window, earlier)
    lags = []
    for origin, if_origin in _places(window, earlier).items():
        for destination, if_destination in _places(window, later).items():
            lag = lag_between(window.problem.travel, lag_on[origin], origin, destination)
            lags.append((window.scaled(lag), if_origin + if_destination))
    least = min(scaled for scaled, _ in lags)
    window.model.add(gap >= least)
    for scaled, conditions in lags:
        if scaled > least:
            window.model.add(gap >= scaled).only_enforce_if(conditions)


def add_arcs(window: Window) -> None:
    """Each free task keeps its arcs, and is finished within the makespan."""
    problem = window.problem
    makespan = window.scaled(window.makespan) + window.overrun
    for task in window.free:
        row = problem.task_rows[task]
        times = window.times[task]
        for arc in problem.arc_rows[row.first_predecessor : row.end_predecessor]:
            _add_lag(window, arc.task, task, times.start - window.end_of(arc.task))
        for arc in problem.arc_rows[row.first_successor : row.end_successor]:
            if arc.task not in window.times:
                latest_start = window.scaled(window.node(arc.task).late_start) + window.overrun
                _add_lag(window, task, arc.task, latest_start - times.end)
        window.model.add(window.finish_of(task) <= makespan)
    if window.is_whole:  # Then the result is taken as a bound, and the fixed tasks count too.
        for task in window.solution.order[: window.low].tolist():
            window.model.add(window.finish_of(task) <= makespan)


def add_sublot_rule(window: Window) -> None:
    """Unless sublots are free, those of a step that share a resource go on sharing one."""
    problem = window.problem
    if problem.sublot_rule == "free":
        return
    for first, second in pairwise(range(len(problem))):
        if first not in window.times and second not in window.times:
            continue
        if problem.task_rows[first].group != problem.task_rows[second].group:
            continue
        if window.node(first).resource != window.node(second).resource:
            continue
        first_places = _places(window, first)
        second_places = _places(window, second)
        for resource in first_places.keys() & second_places.keys():
            # A task outside the window is on its resource without any condition.
            first_is_there = first_places[resource][0] if first_places[resource] else 1
            second_is_there = second_places[resource][0] if second_places[resource] else 1
            window.model.add(first_is_there == second_is_there)
