"""The manual's examples run, and it leaves nothing out."""

import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from itertools import pairwise

import pytest

import floortwin as api
from adapters.connections import PlantFile
from adapters.files.settings import known_keys
from adapters.files.tables.columns import TABLES
from daemon.core.routes import ROUTES
from tests.support.plants import EXAMPLES, ROOT
from tests.support.servers import floortwin

PAGES = {
    path.name: path.read_text() for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
}
RESULTS = {
    "init": r"Wrote plant\.toml, ",
    "check": r"^\S+ has no problems: [1-9]\d* stations",
    "plan": r"[1-9][\d,]* pieces finished",
    "simulate": r"[1-9][\d,.]* pieces finished",
    "solve": r"Makespan [1-9]|point +makespan.*\n +1 +[1-9]",
    "tune": r"[1-9][\d,.]*( \w+)? before, [1-9]|M1 takes the ",
}
"""What each command prints when it has done its job."""


def blocks(kind):
    return [
        block
        for text in PAGES.values()
        for block in re.findall(rf"```{kind}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    return tmp_path


@pytest.mark.parametrize("block", blocks("sh run"), ids=lambda block: block[10:40])
def test_commands(block, checkout):
    for line in block.splitlines():
        words = shlex.split(line, comments=True)[1:]
        printed = floortwin(*words, cwd=checkout)
        assert re.search(RESULTS[words[0]], printed), printed
        for flag, name in pairwise(words):
            assert flag != "--out" or (checkout / name).read_bytes()


def test_the_api(checkout):
    (block,) = blocks("python run")
    printed = subprocess.run(
        [sys.executable, "-c", block], cwd=checkout, capture_output=True, text=True, check=True
    )
    assert printed.stdout.startswith("981\n") and "no such file" in printed.stdout
    for name in ("plan", "simulate", "solve", "tune"):
        arguments = ", ".join(
            f"`{each}`" for each in list(inspect.signature(getattr(api, name)).parameters)[1:]
        )
        assert f"| `{name}` | {arguments} |" in PAGES["api.md"]


def test_the_small_routing_takes_as_long_as_its_page_says(tmp_path):
    (tmp_path / "plant.toml").write_text('flow = "queued"')
    for table in ("stations", "routings", "orders"):
        (tmp_path / f"{table}.csv").write_text(*blocks(f"csv {table}"))
    operations = api.solve(tmp_path, time_limit=0.1)["operations"]
    assert [(each["quantity"], each["end"]) for each in operations] == [
        (20, 45),
        (20, 135),
        (18, 1635),
    ]


def test_the_conversation(local):
    d, lines = local(), blocks("json conversation")[0].splitlines()
    for sent, expected in zip(lines[::2], lines[1::2], strict=True):
        assert (
            json.loads(expected[2:]).items()
            <= d.send("worker", "Ana", json.loads(sent[2:])).items()
        )


def keys_in(table):
    for key, value in table.items():
        yield key
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, dict):
                yield from keys_in(each)


def table_rows(page):
    """The cells of each row of a page's tables."""
    lines = (line for line in PAGES[page].splitlines() if line.startswith("| "))
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def test_every_setting_is_shown_in_a_valid_example_or_described():
    shown = set()
    for block in blocks("toml"):
        PlantFile.model_validate({"name": "x"} | tomllib.loads(block))
        shown.update(keys_in(tomllib.loads(block)))
    for first_cell, *_ in table_rows("machines.md"):
        shown.update(re.findall(r"`(\w+)`", first_cell))
    assert known_keys(PlantFile) - shown == set()


def test_the_settings_page_gives_the_real_defaults():
    page = tomllib.loads(re.search(r"```toml\n(.*?)```", PAGES["settings.md"], re.DOTALL)[1])
    defaults = PlantFile(name=page["name"]).model_dump()
    for section, shown in page.items():
        if not isinstance(shown, dict):
            assert shown == defaults[section], section
            continue
        for key, value in shown.items():
            has_default = defaults[section][key] not in (None, {})
            assert not has_default or value == defaults[section][key], f"{section}.{key}"


def test_each_table_is_listed_with_its_columns_and_the_optional_ones_in_brackets():
    rows = [row for row in table_rows("plant.md") if len(row) == 3]
    listed = {name: set(columns.split(", ")) for name, columns, _ in rows}
    for table in TABLES:
        if table.name != "decisions":  # Its nine conditions have a page of their own.
            columns = {c.heading if c.required else f"[{c.heading}]" for c in table.columns}
            assert listed[table.name] == columns


def test_each_message_is_listed_under_its_role_and_queries_are_marked():
    sections = {each.split("\n")[0]: each for each in PAGES["protocol.md"].split("\n## ")}
    for role in ("worker", "station", "supervisor"):
        # In a queued plant a worker can also send a station's messages.
        text = sections[f"{role.title()}s"] + (sections["Stations"] if role == "worker" else "")
        first_cells = " ".join(re.findall(r"^\| (`.*?) \|", text, re.MULTILINE))
        listed = set(re.findall(r"`(\w+)`(\*?)", first_cells))
        routes = {
            (kind, "*" if route.query else "")
            for roles in ROUTES.values()
            for kind, route in roles[role].items()
        }
        assert listed - {("down", ""), ("up", "")} <= routes <= listed, role
