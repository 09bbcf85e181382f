"""Tables as people save them."""

import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from adapters.files.formats import grids, text, workbook
from adapters.files.plant import load_plant, read_plant
from tests.support import plants
from tests.support.plants import MONDAY
from twin.errors import InputError

CLEAN = {
    "routings": "product,step,station,minutes | P,1,A,1.5 | P,2,B1,90",
    "orders": "order,product,quantity,due | 12,P,1200,2027-01-04 14:00 | 007,P,3,",
    "workers": "worker | Győző | Ben",
    "roster": "shift,worker | T1,Győző | T2,Ben",
    "skills": "worker,product,percent | Győző,P,95 | Ben,P,110",
}


def essence(plant):
    return plant.routings, [row[1:] for row in plant.orders], list(plant.workers), plant.skills


def problems(folder):
    with pytest.raises(InputError) as caught:
        load_plant(folder)
    return caught.value.problems


def loads_as_clean(folder):
    return essence(load_plant(folder)) == essence(plants.plant(**CLEAN))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
def test_encodings(tmp_path, encoding):
    for path in plants.write(tmp_path, **CLEAN).iterdir():
        path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert loads_as_clean(tmp_path)


@pytest.mark.parametrize(
    ("table", "messy"),
    [
        ("routings", "sep=; | Part No;Step;Machine;Minutes | P;1;A;1,5 | P;2;B1;90"),
        (
            "routings",
            (
                "Routings, week 1 |  | product\tstep\tstation\tminutes\tNote | P\t1\tA\t1.5\thi |"
                " \t\t | P\t2.0\tB1\t1:30"
            ),
        ),
        ("routings", " PRODUCT ,Step,Work center,Time (s) | P,1,A,90 | P,2,B1,1.5 h"),
        ("orders", "Order No;Part No;Qty;Due date | 12.0;P;1 200;04.01.2027 14:00 | 007;P;3;-"),
        ("orders", 'order,product,quantity,due | 12,P,"1,200.00",4 Jan 2027 2:00 PM | ="007",P,3,'),
        ("orders", "order,product,quantity,due | 12,P,1200,2027. 01. 04. 14:00:00 | 007,P,3,"),
        ("orders", "order,product,quantity,due | 12,P,1200,2027-01-04T13:00:00Z | 007,P,3,"),
        ("orders", "order,product,quantity,due | 12,P,1200,46391.583333333 | 007,P,3,"),
        ("skills", "Operator,Product,Skill % | Győző,P,95% | Ben,P,110 %"),
        ("skills", "Skills |  | ,P | Győző,95% | Ben,110"),
        ("skills", "product;Győző;Ben | P;95;110"),
    ],
)
def test_spellings(tmp_path, table, messy):
    assert loads_as_clean(plants.write(tmp_path, **CLEAN | {table: messy}))


@pytest.mark.parametrize(
    ("cells", "column", "setting", "value", "expected"),
    [
        ('"1,200",', "quantity", "decimal", ".", (1200, None)),
        ("1.000,", "quantity", "decimal", ",", (1000, None)),
        ("1,04/01/2027 06:00", "due", "date_order", "dmy", (1, MONDAY)),
        ("1,1/4/27 06:00", "due", "date_order", "mdy", (1, MONDAY)),
    ],
)
def test_what_is_ambiguous_names_its_cell_and_its_setting(
    tmp_path, cells, column, setting, value, expected
):
    orders = f"order,product,quantity,due | O1,P,{cells}"
    (problem,) = problems(plants.write(tmp_path, orders=orders))
    assert (problem.file, problem.row, problem.column) == ("orders.csv", 2, column)
    assert setting in problem.remedy
    order = plants.plant(f'[tables]\n{setting} = "{value}"', orders=orders).orders[0]
    assert (order.quantity, order.due) == expected


def test_other_cells_settle_a_doubt():
    orders = "order,product,quantity,due | O1,P,1,04/01/2027 06:00 | O2,P,1,25/01/2027"
    routings = "product;step;station;minutes | P;1;A;1,200 | P;2;A;0,5"
    plant = plants.plant(orders=orders, routings=routings)
    assert (plant.orders[0].due, plant.step("P", 1).table_minutes["A"]) == (MONDAY, 1.2)


def test_an_unclear_code_page_is_not_guessed(tmp_path):
    (plants.write(tmp_path) / "workers.csv").write_bytes(
        "worker\nAna\nBen\nCy\nMuñoz".encode("cp1252")
    )
    (problem,) = problems(tmp_path)
    assert problem.row == 5 and "encoding" in problem.remedy
    (tmp_path / "plant.toml").write_text('[tables]\nencoding = "cp1252"')
    assert "Muñoz" in load_plant(tmp_path).workers


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes for the planner"
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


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


def test_a_failed_export_is_not_an_empty_order_book(tmp_path):
    assert [each.file for each in problems(plants.write(tmp_path, orders=""))] == ["orders.csv"]
    plant, warnings = read_plant(plants.write(tmp_path, orders="order,product,quantity", travel=""))
    assert not plant.orders and [each.file for each in warnings] == ["travel.csv"]


def test_limits(tmp_path, monkeypatch):
    book = save(
        plants.write(tmp_path, orders=None) / "plant.xlsx",
        orders=[["order", "product", "quantity"]],
    )
    book["orders"]["XFD1048576"] = "stray"
    book.save(tmp_path / "plant.xlsx")
    assert "span 1048576 rows" in problems(tmp_path)[0].cause
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 10**6)
    with zipfile.ZipFile(tmp_path / "plant.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    assert "unpacks to more" in problems(tmp_path)[0].cause
    (tmp_path / "plant.xlsx").write_text("not a workbook")
    assert "not a readable" in problems(tmp_path)[0].cause
    (tmp_path / "plant.xlsx").unlink()
    with (tmp_path / "orders.csv").open("wb") as sparse:
        sparse.truncate(text.MAX_BYTES + 1)
    assert "larger than" in problems(tmp_path)[0].cause
    (tmp_path / "orders.csv").write_text("\n" * (grids.MAX_ROWS + 1))
    assert "rows" in problems(tmp_path)[0].cause
    plants.write(tmp_path, orders="order,product,quantity | O1,P,99999999999")
    assert "out of range" in problems(tmp_path)[0].cause


def test_every_problem_is_listed_at_once(tmp_path):
    plants.write(
        tmp_path,
        "handovr = false",
        routings="product,step,station,minutes | P,1,A,10 | P,3,B7,20 | Q,1,A,1",
        orders="order,product,quantity | O1,P,many | O2,Q,1 | O3,P,1,5",
        skills="worker,product,percent | Ana,P,100",
        shifts="shift,start,end | T1,06:00,14:00 | T2,13:00,22:00",
        roster="shift,worker | T1,Ana | T2,Ana",
    )
    found = problems(tmp_path)
    assert "Did you mean 'handover'" in found[0].remedy
    assert {(each.file, each.row, each.column) for each in found[1:]} == {
        ("orders.csv", 2, "quantity"),
        ("orders.csv", 3, "product"),
        ("orders.csv", 4, None),
        ("routings.csv", 3, "station"),
        ("routings.csv", 3, "step"),
        ("roster.csv", 3, "shift"),
    }


def test_near_misses_and_assumptions_are_warned_of(tmp_path):
    orders, routings = (
        "order,product,quantity,priorty | O1,P,1,5",
        "product,step,station,minutes | P,1,A,1:30",
    )
    _, warnings = read_plant(
        plants.write(tmp_path, orders=orders, routings=routings, skils="worker")
    )
    assert [each.file for each in warnings] == ["skils.csv", "routings.csv", "orders.csv"]
