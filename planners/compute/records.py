"""Tables that compiled code can read, declared as dataclasses.

A kernel works on NumPy structured arrays, and reads the fields of an element as attributes. A
dataclass declares and describes those fields, and is the element's type in annotations:

    @dataclass
    class Arc:
        task: Index
        lag: float

    arcs = array_of(Arc, [Arc(task=3, lag=0.0)])

A field is a `float`, an `int`, a `bool` or an `Index`.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from inspect import get_annotations
from operator import attrgetter
from typing import Annotated, Any, TypeAlias, TypeVar

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]
Index = Annotated[int, "unsigned"]
"""A position in an array. It has no sign, which spares a look-up the test for a negative index."""

Row = TypeVar("Row")
Table: TypeAlias = Sequence[Row] | Array
"""Records as compiled code has them, or as `rows_of` gives them to Python."""

_FIELD_TYPES: dict[object, np.dtype[Any]] = {
    float: np.dtype(np.float64),
    int: np.dtype(np.int64),
    Index: np.dtype(np.uint32),
    bool: np.dtype(np.bool_),
}


@cache
def dtype_of(record: type) -> np.dtype[Any]:
    """The type of an array of such records. The widest fields come first, to save padding."""
    fields = [(name, _FIELD_TYPES[kind]) for name, kind in get_annotations(record).items()]
    fields.sort(key=lambda field: -field[1].itemsize)
    return np.dtype(fields, align=True)


def zeros_of(record: type, count: int) -> Array:
    """An array of records in which every field is zero. Defaults play no part."""
    return np.zeros(count, dtype_of(record))


def array_of(record: type, rows: Iterable[object]) -> Array:
    """The rows as an array."""
    dtype = dtype_of(record)
    values_of = attrgetter(*dtype.names or ())
    return np.fromiter(map(values_of, rows), dtype)


def rows_of(record: type[Row], array: Array) -> list[Row]:
    """A copy of the array as objects, which Python reads much faster than an array's elements."""
    # By columns, because a tuple for each row would give the garbage collector as much again to do.
    columns = [array[field].tolist() for field in get_annotations(record)]
    return list(map(record, *columns))
