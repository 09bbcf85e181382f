"""Files that are too large or damaged are refused with their cause."""

import zipfile

import pytest

from adapters.files.formats import grids, text, workbook
from tests.support import plants
from tests.support.table_files import problems, save


@pytest.fixture
def book(tmp_path):
    """The workbook of a plant in `tmp_path`, which holds its orders."""
    path = plants.write(tmp_path, orders=None) / "plant.xlsx"
    return save(path, orders=[["order", "product", "quantity"]])


def test_a_stray_cell_far_from_the_table(tmp_path, book):
    book["orders"]["XFD1048576"] = "stray"
    book.save(tmp_path / "plant.xlsx")
    assert "span 1048576 rows" in problems(tmp_path)[0].cause


def test_a_workbook_that_unpacks_to_too_much(tmp_path, book, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 10**6)
    with zipfile.ZipFile(tmp_path / "plant.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    assert "unpacks to more" in problems(tmp_path)[0].cause


def test_a_workbook_that_is_none(tmp_path, book):
    (tmp_path / "plant.xlsx").write_text("not a workbook")
    assert "not a readable" in problems(tmp_path)[0].cause


def test_a_text_of_too_many_bytes(tmp_path):
    with (plants.write(tmp_path) / "orders.csv").open("wb") as sparse:
        sparse.truncate(text.MAX_BYTES + 1)
    assert "larger than" in problems(tmp_path)[0].cause


def test_a_text_of_too_many_rows(tmp_path):
    (plants.write(tmp_path) / "orders.csv").write_text("\n" * (grids.MAX_ROWS + 1))
    assert "rows" in problems(tmp_path)[0].cause


def test_a_quantity_that_is_too_large(tmp_path):
    plants.write(tmp_path, orders="order,product,quantity | O1,P,99999999999")
    assert "out of range" in problems(tmp_path)[0].cause
