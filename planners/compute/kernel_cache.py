"""Keeps numba from loading machine code that was compiled from other source.

numba checks a cached kernel against the kernel's own file only. The machine code also holds the
functions that the kernel calls and the constants that they read, wherever those are defined. So we
make a stamp of all that, and put it into the kernel's name, from which numba names its cache files:

    tabu.search.5f0c2a9e41d7b683.checked-168.py311.nbi
    file kernel stamp            build   numba's part

A changed kernel then has no cache, and neither has one that release 1 cached without a stamp.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from inspect import get_annotations, getfile, isfunction
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np


@cache
def source_hash(path: str) -> str:
    """The hash of a file as it was when first asked for, which must be while it is imported.

    After an upgrade, a process that still runs has the old functions but would read the new file.
    """
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def _used_by(function: Any) -> Iterator[tuple[str, object]]:
    """The globals that a function names, also as `module.name`, and its arguments' types."""
    names = function.__code__.co_names
    for name in names:
        value = function.__globals__.get(name)
        if isinstance(value, ModuleType):
            for attribute in names:
                yield f"{name}.{attribute}", vars(value).get(attribute)
        else:
            yield name, value
    yield from get_annotations(function).items()


def _ingredients(name: str, value: Any, seen: set[object]) -> Iterator[str]:
    """Text that changes whenever `value` would compile to something else."""
    if numba.extending.is_jitted(value):
        value = value.py_func
    if isfunction(value):
        yield f"{name} is {value.__module__}.{value.__name__}"
        if value not in seen:
            seen.add(value)
            yield from _function_ingredients(value, seen)
    elif isinstance(value, type) and hasattr(value, "_fields"):
        # The fields of a named tuple are compiled to their positions.
        yield f"{name} has {value._fields}"
        for field, kind in get_annotations(value).items():
            yield from _ingredients(field, kind, seen)
    elif isinstance(value, np.ndarray):
        yield f"{name} = {value.dtype} {value.tolist()}"
    elif isinstance(value, int | float | str | tuple | np.generic | np.dtype):
        yield f"{name} = {value!r}"


def _function_ingredients(function: Callable[..., Any], seen: set[object]) -> Iterator[str]:
    yield source_hash(getfile(function))
    for name, value in _used_by(function):
        yield from _ingredients(name, value, seen)


def stamp_of(function: Callable[..., Any], options_file: str) -> str:
    """A hash of the files of a kernel and of all that it calls, and of the constants they read.

    Constants count by value, so that other edits to the files that define them compile nothing.
    `options_file` sets the compiler's options. What a kernel uses must be defined above it.
    """
    parts = [source_hash(options_file), *_function_ingredients(function, set())]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def stamped_name(function: Callable[..., Any], stamp: str) -> str:
    """The name to cache a kernel under. Builds with and without bounds checks are kept apart."""
    config: Any = numba.config
    build = "checked" if config.BOUNDSCHECK else "unchecked"
    return f"{function.__name__}.{stamp}.{build}"


def remove_outdated(folder: Path, function: Callable[..., Any], stamp: str) -> None:
    """Delete the kernel's cache files that have another stamp, or none."""
    prefix = f"{Path(getfile(function)).stem}.{function.__name__}"
    for path in folder.glob(f"{prefix}[.-]*.nb[ic]"):
        if not path.name.startswith(f"{prefix}.{stamp}."):
            with suppress(OSError):  # Another process may have been quicker.
                path.unlink()
