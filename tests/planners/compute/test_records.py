from dataclasses import dataclass

from planners.compute.records import Index, array_of, dtype_of, rows_of, zeros_of


@dataclass
class Arc:
    is_open: bool
    task: Index
    lag: float


def test_rows_come_back_from_an_array_as_they_went_in():
    rows = [Arc(True, 3, 1.5), Arc(False, 0, -2.0)]
    assert rows_of(Arc, array_of(Arc, rows)) == rows


def test_no_rows_give_an_empty_array_of_the_same_type():
    assert array_of(Arc, []).dtype == zeros_of(Arc, 2).dtype


def test_fields_are_laid_out_without_needless_padding():
    assert dtype_of(Arc).itemsize == 16
