"""The manual's examples run, and it leaves nothing out."""

import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

import floortwin as api
from adapters.files.columns import TABLES
from adapters.files.settings import known_keys
from daemon.routes import ROUTES
from tests.support.plants import EXAMPLES, ROOT
from tests.support.servers import floortwin
from twin.settings import Settings

PAGES = {
    path.name: path.read_text() for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
}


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
        assert floortwin(*shlex.split(line, comments=True)[1:], cwd=checkout)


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


def test_the_conversation(local):
    d, lines = local(), blocks("json conversation")[0].splitlines()
    for sent, expected in zip(lines[::2], lines[1::2], strict=True):
        assert (
            json.loads(expected[2:]).items()
            <= d.send("worker", "Ana", json.loads(sent[2:])).items()
        )


def test_settings_are_valid_and_every_key_column_and_message_is_there():
    assert [
        Settings.model_validate({"name": "x"} | tomllib.loads(block)) for block in blocks("toml")
    ]
    assert not [
        key
        for key in known_keys(Settings)
        if key not in PAGES["settings.md"] + PAGES["machines.md"]
    ]
    assert not [
        c.heading
        for t in TABLES
        if t.name != "decisions"
        for c in t.columns
        if c.heading not in PAGES["plant.md"]
    ]
    kinds = {kind for roles in ROUTES.values() for routes in roles.values() for kind in routes}
    assert not [kind for kind in kinds if f"`{kind}`" not in PAGES["protocol.md"]]
