"""Numbers and dates that could be read in two ways."""

import pytest

from tests.support import plants
from tests.support.plants import MONDAY
from tests.support.table_files import problems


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
