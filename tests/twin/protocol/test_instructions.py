"""What a worker is told to do next, for each way in which things can stand."""

import pytest
from msgspec.structs import replace

from twin.protocol.instructions import (
    WorkerMessage,
    next_instruction,
    read_work,
    task_to_show,
    was_taken_back,
)
from twin.protocol.replies.pieces import PieceTask, PieceWorkReply
from twin.protocol.replies.sublots import StationWorkReply, SublotTask

PIECE = PieceTask(
    job="O1.1",
    order="O1",
    product="P",
    step=1,
    steps=2,
    phase="walking",
    station="A",
    paused=False,
    progress=0.0,
)
SUBLOT = SublotTask(
    job="O1/1.1",
    order="O1",
    product="P",
    step=1,
    sublot=1,
    quantity=5,
    station="A",
    phase="open",
    paused=False,
    setup_minutes=0.0,
    here=True,
    setting_up=False,
    task="tend",
)


def carrying(*tasks, present=True):
    return PieceWorkReply("carried", "wall", present, list(tasks))


def tending(*tasks, mates=(), **more):
    return StationWorkReply("queued", "wall", True, list(tasks), list(mates), **more)


def words_and_report(instruction):
    return f"{instruction.command} {instruction.target}".strip(), instruction.message.type


@pytest.mark.parametrize(
    ("changes", "words", "report"),
    [
        ({"phase": "held", "station": None}, "Take P", "next_station"),
        ({"phase": "walking"}, "Go to A", "arrived"),
        ({"phase": "waiting"}, "Wait your turn at A", "started"),
        ({"phase": "working"}, "Work at A", "finished"),
        ({"phase": "working", "paused": True}, "Paused", "resumed"),
    ],
)
def test_each_phase_of_a_piece_has_its_instruction(changes, words, report):
    instruction = next_instruction(carrying(replace(PIECE, **changes)))
    assert words_and_report(instruction) == (words, report)


@pytest.mark.parametrize(
    ("changes", "words", "report"),
    [
        ({}, "Go to A", "next_job"),
        ({"setup_minutes": 4.0}, "Go to A", "next_job"),
        ({"here": False}, "Wait for pieces at A", "next_job"),
        ({"here": False, "setup_minutes": 4.0}, "Set up A", "setup_started"),
        ({"here": False, "setup_minutes": 4.0, "setting_up": True}, "Set up A", "setup_finished"),
        ({"phase": "assigned"}, "Load A", "started"),
        ({"phase": "assigned", "setup_minutes": 4.0}, "Set up A", "started"),
        ({"phase": "working"}, "Tend A", "finished"),
        ({"phase": "working", "paused": True}, "Paused", "resumed"),
    ],
)
def test_each_phase_of_a_sublot_has_its_instruction(changes, words, report):
    instruction = next_instruction(tending(replace(SUBLOT, **changes)))
    assert words_and_report(instruction) == (words, report)


def test_a_report_names_its_job_and_station():
    message = next_instruction(carrying(PIECE)).message
    assert message == WorkerMessage(type="arrived", job="O1.1", station="A")


def test_the_details_name_the_team_and_the_setup():
    work = tending(replace(SUBLOT, setup_minutes=4.2), mates=["Ben", "Cy"])
    assert next_instruction(work).details == "5 × P · O1/1.1 · with Ben, Cy · setup 4 min"


def test_the_instruction_is_about_the_task_that_is_shown():
    work = tending(SUBLOT, replace(SUBLOT, station="B"))
    assert next_instruction(work, 1).target == "B"


def test_a_worker_with_free_hands_clocks_in_and_then_asks_for_a_job():
    assert next_instruction(carrying(present=False)).message.type == "clock_in"
    assert next_instruction(carrying()).message.type == "next_job"


def test_a_worker_whom_no_station_needs_is_told_why_and_has_no_key():
    instruction = next_instruction(tending(reason="A is down"))
    assert (instruction.details, instruction.message) == ("A is down", None)


def test_the_terminal_stays_at_a_station_until_its_work_runs_out():
    at_b = replace(SUBLOT, station="B")
    assert task_to_show([SUBLOT, at_b], at_b) == 1
    assert task_to_show([SUBLOT, replace(at_b, here=False)], at_b) == 0


def test_a_given_sublot_that_is_open_again_was_taken_back():
    given = replace(SUBLOT, phase="assigned")
    assert was_taken_back([SUBLOT], given)
    assert not was_taken_back([replace(SUBLOT, phase="working")], given)


def test_the_instructions_lead_a_worker_through_a_whole_piece(local):
    daemon = local()
    reports = []
    for _ in range(10):
        message = next_instruction(read_work(daemon.worker("Ana", "my_work"))).message
        fields = {key: value for key in ("job", "station") if (value := getattr(message, key))}
        assert daemon.worker("Ana", message.type, daemon.now + 10, **fields)["ok"]
        reports.append(message.type)
    assert reports == ["clock_in", "next_job"] + 2 * [
        "next_station",
        "arrived",
        "started",
        "finished",
    ]
    assert daemon.order()["finished"] == 1


@pytest.mark.parametrize(
    ("fields", "command", "message"),
    [
        ({"task": "start", "phase": "assigned"}, "Start", "started"),
        ({"task": "unload", "phase": "working"}, "Unload", "finished"),
        ({"task": "send"}, "Pack for", "next_job"),
        ({"task": "send", "phase": "assigned"}, "Send to", "started"),
        ({"task": "receive", "phase": "working", "here": False}, "Away at", "finished"),
    ],
)
def test_unattended_machines_and_subcontractors(fields, command, message):
    task = replace(SUBLOT, operation="Mill", instructions="Drawing 4", **fields)
    instruction = next_instruction(StationWorkReply("queued", "wall", True, [task], []))
    assert (instruction.command, instruction.message.type) == (command, message)
    assert "· Mill" in instruction.details and instruction.how == "Drawing 4"


def test_a_piece_is_sent_to_a_subcontractor():
    piece = replace(PIECE, step=20, position=2, outside=True, fetch_from="Booth")
    instruction = next_instruction(carrying(piece))
    assert (instruction.command, instruction.message.type) == ("Send to", "started")
    assert instruction.details == "P · O1.1 · step 20 (2 of 2) · it lies at Booth"


def test_among_a_subcontractors_jobs_the_same_one_stays_shown():
    away = [replace(SUBLOT, job=job, here=False) for job in ("O1/1.1", "O2/1.1")]
    assert task_to_show(away, away[1]) == 1
