"""plant.toml as settings."""

import re
import tomllib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from adapters.connections import PlantFile
from adapters.files.formats.text import read_text
from twin.errors import InputProblem, bad_input, suggest

FILE = "plant.toml"
MAX_BYTES = 2_000_000


def read_settings(folder: Path) -> tuple[PlantFile, list[InputProblem]]:
    """The settings without the sections that have problems, so that the tables can be checked."""
    raw = {"name": folder.resolve().name, **_read(folder / FILE)}
    try:
        return PlantFile.model_validate(raw), []
    except ValidationError as error:
        problems = {_key(each): _problem(each) for each in error.errors()}
        broken = {each["loc"][0] for each in error.errors()}
        good = {key: value for key, value in raw.items() if key not in broken}
        return PlantFile.model_validate({"name": "plant", **good}), list(problems.values())


def _read(path: Path) -> dict[str, Any]:
    if not path.is_file():
        remedy = "Name a plant's folder, or write one with `floortwin init DIR`"
        raise bad_input(str(path), "there is no such file", remedy)
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", read_text(path, limit=MAX_BYTES)))
    except (ValueError, RecursionError) as error:
        remedy = 'Write settings like name = "my-plant"'
        raise bad_input(FILE, f"it cannot be read: {error}", remedy) from None


def _key(error: ErrorDetails) -> str:
    """The dotted key, without the names that pydantic gives the branches of a union."""
    parts = (str(part) for part in error["loc"])
    return ".".join(part for part in parts if "[" not in part)


def _problem(error: ErrorDetails) -> InputProblem:
    if error["type"] == "extra_forbidden":
        key = str(error["loc"][-1])
        remedy = suggest(
            key, known_keys(PlantFile), "See docs/settings.md for the keys and sections"
        )
        return InputProblem(FILE, f"unknown key {_key(error)!r}", remedy)
    cause = error["msg"].removeprefix("Value error, ")
    return InputProblem(FILE, f"{_key(error)}: {cause}", "Correct the value")


def known_keys(kind: Any) -> set[str]:
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        fields = kind.model_fields
        return set(fields).union(*(known_keys(field.annotation) for field in fields.values()))
    return set[str]().union(*map(known_keys, get_args(kind)))
