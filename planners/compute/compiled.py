"""How the inner loops are compiled by numba. Their machine code is cached on disk.

    @kernel    is called from Python, and may call the other three
    @inner     is called only from compiled code
    @inlined   is the same, for a small function on a hot path
    @shared    is inlined into compiled code, and is an ordinary function when Python calls it

Compiled code can allocate nothing, so the caller passes every array in.

With NUMBA_BOUNDSCHECK=1 in the environment, as in the tests, an index beyond an array raises an
IndexError. Otherwise nothing checks it.
"""

import logging
from collections.abc import Callable
from inspect import getfile
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from planners.compute import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any
"""One element of a structured array. Compiled code reads its fields as attributes."""

signed = cast(Callable[[Any], int], np.int64)
"""In compiled code `int` leaves an unsigned number unsigned, and mixing the two gives a float."""

# Without reference counts (_nrt) a call costs no more than in C, but nothing can be allocated.
_njit: Any = numba.njit
_PLAIN = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Announcer(event.Listener):
    """Tells the user once why a first run is slow."""

    told = False

    def on_start(self, _: object) -> None:
        if not self.told:
            self.told = True
            logging.getLogger(__name__).warning(
                "Compiling; only the first run has to wait for this"
            )

    def on_end(self, _: object) -> None:
        """Nothing is announced at the end."""


event.register("numba:compile", _Announcer())


def _compiled(function: Function, **options: bool) -> Any:
    kernel_cache.source_hash(getfile(function))  # Read now, while the file is what was imported.
    return _njit(**_PLAIN, **options)(function)


def inner(function: Function) -> Function:
    """A part of a kernel, which only compiled code can call."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """An `inner` function on a hot path."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True, forceinline=True))


def shared(function: Function) -> Function:
    """An `inlined` function that Python can call too, with lists of objects in place of arrays."""
    kernel_cache.source_hash(getfile(function))
    register_jitable(**_PLAIN, forceinline=True)(function)
    return function


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Other threads can run while it does."""
    stamp = kernel_cache.stamp_of(function, options_file=__file__)
    function.__qualname__ = kernel_cache.stamped_name(function, stamp)
    try:
        cached = _compiled(function, cache=True, nogil=True)
    except RuntimeError:  # No folder for the cache can be written.
        return cast(Function, _compiled(function, nogil=True))
    if cached is not function:  # Under NUMBA_DISABLE_JIT it stays as it is.
        kernel_cache.remove_outdated(Path(cached.stats.cache_path), function, stamp)
    return cast(Function, cached)


def record(floats: str = "", whole: str = "", indexes: str = "") -> np.dtype[Any]:
    """The type of a structured array, from the names of its fields.

    `indexes` have no sign, which spares every look-up the test for a negative index.
    """
    kinds = (floats, "f8"), (whole, "i8"), (indexes, "u4")
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


@inlined
def draw(facts: Record) -> float:
    """A number from 0 to 1, by a linear congruential step on the record's field `luck`."""
    facts.luck = facts.luck * 6364136223846793005 + 1442695040888963407
    return float(((facts.luck >> 33) & 0x7FFFFFFF) / 0x80000000)
