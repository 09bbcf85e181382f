"""`floortwin schema` prints schemas that real results and messages obey."""

import json

import pytest
import typer
from jsonschema import Draft202012Validator

from floortwin.cli import app
from tests.release1 import tour
from tests.support.plants import EXAMPLES
from tests.support.schemas import assert_valid, validator
from tests.support.servers import floortwin

PRINT_A_REPLY = {
    *("status", "adopt", "pin", "absence", "downtime", "overtime", "reassign", "correct"),
    *("replan", "forecast", "learned", "ready", "rework", "quarantine", "disposition"),
    *("order-add", "order-change", "order-hold", "order-resume", "order-cancel"),
}


@pytest.fixture(scope="module")
def document():
    return floortwin("schema", "--json")


def printed_validator(name):
    return Draft202012Validator(floortwin("schema", name, "--json"))


def command_names(group):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from (f"{name}-{member}" for member in command_names(command))
        else:
            yield name


def test_without_json_the_same_document_is_indented(document):
    printed = floortwin("schema")
    assert printed.startswith("{\n  ")
    assert json.loads(printed) == document


def test_every_command_has_a_result_or_prints_a_reply(document):
    commands = set(command_names(typer.main.get_command(app)))
    assert document["results"].keys() - {"error"} == commands - PRINT_A_REPLY - {"schema"}


@pytest.mark.parametrize("name", ["requests", "replies", "notices", "alerts", "results"])
def test_a_part_is_a_schema_that_refuses_other_things(name):
    part = floortwin("schema", name, "--json")
    Draft202012Validator.check_schema(part)
    assert not Draft202012Validator(part).is_valid([])


def test_a_part_holds_only_the_definitions_that_it_needs():
    definitions = floortwin("schema", "results.check", "--json")["$defs"]
    assert list(definitions) == ["result.CheckResult", "result.InputProblem", "result.PlantCounts"]


def test_a_wrong_name_is_answered_with_the_right_ones():
    said = floortwin("schema", "results.solv", status=2)
    assert "Did you mean 'results.solve'?" in said
    assert all(name in said for name in ("notices", "import-log", "next_job"))


def test_a_result_obeys_the_whole_document_and_its_printed_part(document):
    result = floortwin("solve", EXAMPLES / "line", "--method", "spt", "--json")
    Draft202012Validator(document | document["results"]["solve"]).validate(result)
    part = printed_validator("results.solve")
    part.validate(result)
    result["operations"][0]["start"] = "06:00"
    assert not part.is_valid(result)


def test_the_results_of_the_api_are_valid():
    for name, result in tour.api_results().items():
        assert_valid(result, f"results.{name.split()[0]}")


def test_the_results_of_offline_commands_are_valid(tmp_path):
    results = tour.offline_results(tmp_path)
    results["error"] = results.pop("refusal")
    options = "--time-limit", 0.05, "--out", tmp_path / "tables.csv"
    results["tune"] = floortwin("tune", EXAMPLES / "line", *options, "--json")
    for command, result in results.items():
        assert_valid(result, f"results.{command}")


@pytest.mark.parametrize("name", tour.PLANTS)
def test_the_messages_of_a_conversation_with_a_daemon_are_valid(name, tmp_path):
    with tour.running(name, tmp_path) as (terminal, broker, _):
        replies = tour.converse(terminal, name)
        status = floortwin("status", "--broker", broker.url, "--json")
    printed_validator("replies.status").validate(status)
    for (_, _, request), reply in zip(tour.script(name), replies, strict=True):
        if reply["ok"]:
            assert_valid(request, f"requests.{request['type']}")
            assert_valid(reply, f"replies.{request['type']}")
        assert_valid(reply, "replies")


def test_a_request_without_a_needed_field_is_not_valid():
    request = {"id": "1", "type": "add_order", "order": "O9", "product": "P"}
    assert not validator("requests.add_order").is_valid(request)
    assert_valid(request | {"quantity": 5}, "requests.add_order")
