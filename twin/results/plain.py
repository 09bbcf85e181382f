"""Results as plain data, for JSON and for the Python API."""

from typing import Any

import msgspec


def as_dict(result: msgspec.Struct) -> dict[str, Any]:
    """Convert a result to dicts, lists, strings and numbers. Whole numbers stay whole."""
    plain: dict[str, Any] = msgspec.to_builtins(result, enc_hook=_plain_float)
    return plain


def _plain_float(value: object) -> float:
    """NumPy's floats are a subclass of float, which msgspec does not take by itself."""
    if isinstance(value, float):
        return float(value)
    raise NotImplementedError(f"a result cannot hold a {type(value).__name__}")
