"""plant.toml as settings."""

import tomllib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from twin.errors import InputError, Problem, bad_input, suggest
from twin.settings import Settings

FILE = "plant.toml"
MAX_BYTES = 2_000_000


def read_settings(folder: Path) -> Settings:
    raw = _read(folder / FILE)
    try:
        return Settings.model_validate({"name": folder.resolve().name, **raw})
    except ValidationError as error:
        by_key = {_key(each): _problem(each) for each in error.errors()}
        raise InputError(*by_key.values()) from None


def _read(path: Path) -> dict[str, Any]:
    if not path.is_file():
        remedy = "Name a plant's folder, or write one with `floortwin init DIR`"
        raise bad_input(str(path), "there is no such file", remedy)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise bad_input(FILE, f"it is larger than {MAX_BYTES:,} bytes", "Shorten it")
        data = path.read_bytes()
        wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        return tomllib.loads(data.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeError:
        raise bad_input(FILE, "it is not UTF-8", "Save it with the UTF-8 encoding") from None
    except (OSError, ValueError, RecursionError) as error:
        remedy = 'Write settings like name = "my-plant"'
        raise bad_input(FILE, f"it cannot be read: {error}", remedy) from None


def _key(error: ErrorDetails) -> str:
    """The dotted key, without the names that pydantic gives the branches of a union."""
    parts = (str(part) for part in error["loc"])
    return ".".join(part for part in parts if "[" not in part)


def _problem(error: ErrorDetails) -> Problem:
    if error["type"] == "extra_forbidden":
        key = str(error["loc"][-1])
        remedy = suggest(key, _keys(Settings), "See docs/settings.md for the keys and sections")
        return Problem(FILE, f"unknown key {_key(error)!r}", remedy)
    cause = error["msg"].removeprefix("Value error, ")
    return Problem(FILE, f"{_key(error)}: {cause}", "Correct the value")


def _keys(kind: Any) -> set[str]:
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        fields = kind.model_fields
        return set(fields).union(*(_keys(field.annotation) for field in fields.values()))
    return set[str]().union(*map(_keys, get_args(kind)))
