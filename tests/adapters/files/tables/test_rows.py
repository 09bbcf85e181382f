"""Tables as people save them."""

import pytest

from adapters.files.plant import read_plant
from tests.support import plants
from tests.support.table_files import CLEAN, loads_as_clean, problems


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


def test_a_failed_export_is_not_an_empty_order_book(tmp_path):
    assert [each.file for each in problems(plants.write(tmp_path, orders=""))] == ["orders.csv"]
    plant, warnings = read_plant(plants.write(tmp_path, orders="order,product,quantity", travel=""))
    assert not plant.orders and [each.file for each in warnings] == ["travel.csv"]
