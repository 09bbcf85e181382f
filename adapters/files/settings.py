"""Reads plant.toml."""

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
    """Return the settings in a plant's folder, and their problems.

    A section that has a problem is left at its defaults, so that the tables can still be checked.
    A plant without a name has that of its folder.
    """
    raw = {"name": folder.resolve().name, **_read_toml(folder / FILE)}
    try:
        return PlantFile.model_validate(raw), []
    except ValidationError as error:
        faults = error.errors()
    # A value that fits no branch of a union has a fault for each. One is enough.
    problem_by_key = {_dotted_key(fault): _problem(fault) for fault in faults}
    faulty_sections = {fault["loc"][0] for fault in faults}
    sound = {key: value for key, value in raw.items() if key not in faulty_sections}
    return PlantFile.model_validate({"name": "plant", **sound}), list(problem_by_key.values())


def _read_toml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        remedy = "Name a plant's folder, or write one with `floortwin init DIR`"
        raise bad_input(str(path), "there is no such file", remedy)
    try:
        text = read_text(path, limit=MAX_BYTES)
        return tomllib.loads(re.sub(r"\r\n?", "\n", text))  # TOML refuses a lone carriage return.
    except (ValueError, RecursionError) as error:
        remedy = 'Write settings like name = "my-plant"'
        raise bad_input(FILE, f"it cannot be read: {error}", remedy) from None


def _dotted_key(fault: ErrorDetails) -> str:
    """Return the key of a fault, without the names that pydantic gives the branches of a union."""
    parts = [str(part) for part in fault["loc"]]
    return ".".join(part for part in parts if "[" not in part)


def _problem(fault: ErrorDetails) -> InputProblem:
    key = _dotted_key(fault)
    if fault["type"] == "extra_forbidden":
        unknown = str(fault["loc"][-1])
        see_docs = "See docs/settings.md for the keys and sections"
        remedy = suggest(unknown, known_keys(PlantFile), see_docs)
        return InputProblem(FILE, f"unknown key {key!r}", remedy)
    cause = fault["msg"].removeprefix("Value error, ")
    return InputProblem(FILE, f"{key}: {cause}", "Correct the value")


def known_keys(annotation: Any) -> set[str]:
    """Return the keys of every section within a type, at any depth."""
    keys: set[str] = set()
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            keys.add(key)
            keys |= known_keys(field.annotation)
    else:
        for inner in get_args(annotation):
            keys |= known_keys(inner)
    return keys
