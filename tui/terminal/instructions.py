"""From what the daemon says about a worker to the one thing that they should do next."""

from typing import NamedTuple

from adapters.mqtt.client import Reply


class Instruction(NamedTuple):
    """`target` is shown large. The key does `action`, by sending `message`."""

    order: str
    target: str
    details: str
    action: str = ""
    message: Reply | None = None


def _carried(job: Reply) -> Instruction:
    details = f"{job['product']} · {job['job']} · step {job['step']} of {job['steps']}"
    about = {"job": job["job"], "station": job["station"]}
    if job["phase"] == "held":
        return Instruction(
            "Take",
            job["product"],
            details,
            "I have it; where to?",
            {"type": "next_station", "job": job["job"]},
        )
    order, action, kind = {
        "walking": ("Go to", "I am there", "arrived"),
        "waiting": ("Wait your turn at", "I am starting", "started"),
        "working": ("Work at", "The step is finished", "finished"),
    }[job["phase"]]
    return Instruction(order, job["station"], details, action, {"type": kind, **about})


def _queued(task: Reply, mates: list[str]) -> Instruction:
    details = (
        f"{task['quantity']} × {task['product']} · {task['job']}"
        + f" · with {', '.join(mates)}" * bool(mates)
    )
    about, setup = (
        {"job": task["job"], "station": task["station"]},
        f" · setup {task['setup_minutes']:.0f} min" * bool(task["setup_minutes"]),
    )
    if task["phase"] == "open" and not task["here"] and setup:
        kind, action = (
            ("setup_finished", "The setup is done")
            if task["setting_up"]
            else ("setup_started", "I am setting up")
        )
        return Instruction(
            "Set up", task["station"], details + setup, action, {"type": kind, **about}
        )
    if task["phase"] == "open":
        message = {"type": "next_job", "station": task["station"]}
        return Instruction(
            "Go to" if task["here"] else "Wait for pieces at",
            task["station"],
            details + setup,
            "I am there",
            message,
        )
    if task["phase"] == "assigned":
        return Instruction(
            "Set up" if setup else "Load",
            task["station"],
            details + setup,
            "It is running",
            {"type": "started", **about},
        )
    return Instruction(
        "Tend",
        task["station"],
        details,
        f"All {task['quantity']} are finished",
        {"type": "finished", **about},
    )


def instruction(mine: Reply, task: Reply | None) -> Instruction:
    """`mine` is the reply to `my_work`, and `task` the one of its tasks that is on show."""
    if task and task["paused"]:
        return Instruction(
            "", "Paused", task["job"], "Go on", {"type": "resumed", "job": task["job"]}
        )
    if task:
        return _queued(task, mine["with"]) if mine["flow"] == "queued" else _carried(task)
    if not mine["present"]:
        return Instruction("", "Hello", "You are not clocked in", "Clock in", {"type": "clock_in"})
    if mine["flow"] == "queued":
        return Instruction("", "Wait", mine.get("reason", "no station needs you just now"))
    return Instruction("", "Ready", "Your hands are free", "Get the next job", {"type": "next_job"})


def place_to_show(tasks: list[Reply], before: Reply | None) -> int:
    """Which of `tasks` to show: the station of the one `before`, unless its work has run out."""
    for place, task in enumerate(tasks):
        if before and task["station"] == before["station"]:
            has_run_out = before.get("here") and not task.get("here")
            return 0 if has_run_out else place
    return 0


def was_taken_back(tasks: list[Reply], before: Reply) -> bool:
    """Whether a sublot that its station had been given is no longer held there."""
    held = {(task["job"], task["station"]) for task in tasks if task["phase"] != "open"}
    return before["phase"] == "assigned" and (before["job"], before["station"]) not in held
