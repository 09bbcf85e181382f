"""How the inner loops are compiled by numba. Their machine code is cached on disk.

    @kernel        is called from Python, and may call all the others
    @inner         is called only from compiled code
    @inlined       is the same, for a small function on a hot path
    @spliced       is the same, for a single expression or a part that has one caller
    @shared        is inlined into compiled code, and is an ordinary function when Python calls it
    @shared_apart  is the same, but not inlined

Compiled code can allocate nothing, so the caller passes every array in.

With NUMBA_BOUNDSCHECK=1 in the environment, as in the tests, an index beyond an array raises an
IndexError. Otherwise nothing checks it.
"""

import logging
from collections.abc import Callable
from inspect import getfile
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from planners.compute import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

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


def _compiled(function: Function, **options: bool | str) -> Any:
    kernel_cache.source_hash(getfile(function))  # Read now, while the file is what was imported.
    return _njit(**_PLAIN, **options)(function)


def inner(function: Function) -> Function:
    """A part of a kernel, which only compiled code can call."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """An `inner` function on a hot path."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True, forceinline=True))


def spliced(function: Function) -> Function:
    """A part of its caller that is never compiled by itself.

    Any other function is optimised together with all that it calls, and then again as a part of its
    caller. So this saves compile time where a short function calls long ones.
    """
    return cast(Function, _compiled(function, no_cpython_wrapper=True, inline="always"))


def _shared(function: Function, forceinline: bool) -> Function:
    kernel_cache.source_hash(getfile(function))
    register_jitable(**_PLAIN, forceinline=forceinline)(function)
    return function


def shared(function: Function) -> Function:
    """An `inlined` function that Python can call too, with lists of objects in place of arrays."""
    return _shared(function, forceinline=True)


def shared_apart(function: Function) -> Function:
    """A `shared` function that is too large or too rarely needed to be inlined."""
    return _shared(function, forceinline=False)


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


class HasRandomState(Protocol):
    random_state: int


def random_state_for(seed: int) -> int:
    """A first `random_state`. Knuth's multiplicative hash sets near seeds far apart."""
    return int(seed * 2654435761 % 2**62)


@inlined
def draw(owner: HasRandomState) -> float:
    """A random number from 0 to below 1, by the linear congruential generator of Knuth's MMIX."""
    owner.random_state = owner.random_state * 6364136223846793005 + 1442695040888963407
    return float(((owner.random_state >> 33) & 0x7FFFFFFF) / 0x80000000)


@inlined
def draw_below(owner: HasRandomState, limit: int) -> int:
    """A random whole number from 0 to `limit` - 1."""
    return signed(draw(owner) * limit)
