"""Excel workbooks."""

from datetime import date, datetime, time, timedelta

from adapters.files.plant import load_plant
from tests.support import plants
from tests.support.table_files import CLEAN, loads_as_clean, problems, save


def test_a_workbook_with_excels_own_kinds_of_cell(tmp_path):
    plants.write(tmp_path, **CLEAN | dict.fromkeys(["routings", "orders", "skills"]))
    book = save(
        tmp_path / "plant.xlsx",
        Routings=[
            [],
            [None, "Product", "Step", "Machine", "Minutes"],
            [None, "P", 1, "A", 1.5],
            [None, None, 2, "B1", time(1, 30)],
        ],
        skills=[["Worker", "P"], ["Győző", 0.95], ["Ben", 110]],
        holidays=[["date"], [date(2027, 5, 1)]],
        travel=[["from", "to", "minutes"], ["A", "B1", timedelta(hours=26)]],
    )
    book["Routings"].merge_cells("B3:B4")
    book["skills"]["B2"].number_format = "0%"
    book["skills"]["B1048576"].number_format = "0.00"
    book.save(tmp_path / "plant.xlsx")
    orders = [
        ["order", "product", "qty", "due"],
        [12, "P", 1200, datetime(2027, 1, 4, 14)],
        ["007", "P", 3],
    ]
    save(tmp_path / "Orders.xlsx", Export=orders)
    assert loads_as_clean(tmp_path) and load_plant(tmp_path).travel == {("A", "B1"): 1560}


def test_error_cells_and_unworked_formulas_are_not_blanks(tmp_path):
    rows = [["order", "product", "quantity", "due", "priority"], ["O1", "P", 1, "#N/A", "=1+1"]]
    save(plants.write(tmp_path, orders=None) / "plant.xlsx", orders=rows)
    assert [(each.file, each.row, each.column) for each in problems(tmp_path)] == [
        ("plant.xlsx, sheet orders", 2, column) for column in ("due", "priority")
    ]
