"""How a long search or simulation reports its progress."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share that is done, and a few words on the best result so far."""


def quietly(share: float, words: str) -> None:
    """Report nothing: the `Progress` to use when nobody watches."""
