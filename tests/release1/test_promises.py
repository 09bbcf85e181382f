"""Programs written against release 1 keep working, and what it stored opens whole."""

import gzip
import json

import pytest

from tests.release1 import tour
from tests.support.servers import floortwin

CAPTURED = json.loads((tour.HERE / "captured.json").read_text())


def lost(then, now):
    """The paths of a captured shape that are gone or have another type. Null fits any type."""
    return [
        path
        for path, kind in then.items()
        if path not in now or (now[path] != kind and "null" not in (kind, now[path]))
    ]


def known_part(now, then):
    """`now` without the keys that have been added since `then`."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: known_part(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [known_part(*pair) for pair in zip(now, then, strict=True)]
    return now


def test_the_comparison_notices_a_lost_key_and_a_changed_type():
    then = tour.shape({"rows": [{"end": None}, {"end": 1}], "job": "O1", "why": None})
    now = tour.shape({"rows": [{"end": "06:00"}], "why": {}, "new": 1})
    assert lost(then, now) == [".rows[].end", ".job"]


def test_every_command_keeps_its_arguments_and_flags():
    today = tour.commands()
    for name, then in CAPTURED["commands"].items():
        arguments, flags = today[name]["arguments"], today[name]["flags"]
        assert len(arguments) >= len(then["arguments"]), name
        assert sum(arguments) <= sum(then["arguments"]), name
        assert known_part(flags, then["flags"]) == then["flags"], name
        assert not [flag for flag in flags.keys() - then["flags"] if flags[flag]["required"]]


def test_every_function_keeps_its_parameters():
    today = tour.functions()
    for name, then in CAPTURED["functions"].items():
        assert today[name][0] == then[0], name
        assert all(each in today[name] for each in then), name
        assert not [each for each in today[name] if each["required"] and each not in then], name


def test_the_results_of_functions_keep_their_keys_and_stay_plain_dicts():
    for name, result in tour.api_results().items():
        assert type(result) is dict and json.loads(json.dumps(result, allow_nan=False)) == result
        assert lost(CAPTURED["api"][name], tour.shape(result)) == [], name


def test_offline_commands_keep_their_keys(tmp_path):
    for name, result in tour.offline_results(tmp_path).items():
        assert lost(CAPTURED["offline"][name], tour.shape(result)) == [], name


@pytest.mark.parametrize("name", tour.PLANTS)
def test_a_conversation_goes_as_it_did(name, tmp_path):
    captured = CAPTURED[name]
    with tour.running(name, tmp_path) as (terminal, broker, _):
        replies = tour.converse(terminal, name)
        results = tour.client_results(broker, tmp_path) if "commands" in captured else {}
    for then, now in zip(captured["replies"], replies, strict=True):
        assert lost(tour.shape(then), tour.shape(now)) == [], then["id"]
        for key in ("ok", "job", "step", "station", "quantity", "done", "remaining", "finished"):
            assert now.get(key) == then.get(key) or key not in then, then["id"]
        assert now.get("error", {}).get("code") == then.get("error", {}).get("code")
    for command, result in results.items():
        assert lost(captured["commands"][command], tour.shape(result)) == [], command


@pytest.mark.parametrize(
    ("name", "finished"),
    [("carried", {"O1": 3, "O2": 1}), ("queued", {"O1": 14, "O2": 7}), ("crewed", {"O1": 10})],
)
def test_a_database_from_mid_shift_opens_whole_and_the_shift_goes_on(name, finished, tmp_path):
    captured, database = CAPTURED[name], tmp_path / name / "floortwin.db"
    database.parent.mkdir()
    database.write_bytes(gzip.decompress((tour.HERE / f"{name}.db.gz").read_bytes()))
    report = floortwin("report", "--db", database, "--json")
    assert known_part(report, captured["report"]) == captured["report"]

    with tour.running(name, tmp_path) as (terminal, _, _):
        status = terminal.boss("status")
        for part in ("now", "finished", "earned_minutes", "orders", "stations", "workers", "pins"):
            assert known_part(status[part], captured["status"][part]) == captured["status"][part]
        for message, then in zip(tour.script(name), captured["replies"], strict=True):
            if message[2]["type"] in ("next_job", "finished", "add_order", "correct"):
                assert terminal.send(*message) == then
        assert all(reply["ok"] for reply in tour.converse(terminal, f"{name}-goes-on"))
        orders = terminal.boss("status")["orders"]
    assert {order: orders[order]["finished"] for order in finished} == finished
