"""A routing's `order` column counts only if it names orders."""

import pytest

from adapters.files.plant import read_plant
from tests.support import plants


def read(folder, rows, order="O1"):
    routings = f"product,step,station,minutes,order | {rows}"
    orders = f"order,product,quantity | {order},P,1"
    return read_plant(plants.write(folder, flow="queued", routings=routings, orders=orders))


@pytest.mark.parametrize("order", ["O1", "1"])
def test_a_column_that_sorts_the_rows_is_passed_over(tmp_path, order):
    plant, (warning,) = read(tmp_path, "P,1,A,1,1 | P,2,B1,1,2", order)
    assert len(plant.routing("P", order)) == 2 and not plant.own_routings
    assert (warning.file, warning.row, warning.column) == ("routings.csv", 2, "order")
    assert "passed over" in warning.cause


@pytest.mark.parametrize("order", ["O1", "1"])
def test_a_column_that_names_an_order_counts(tmp_path, order):
    plant, warnings = read(tmp_path, f"P,1,A,1,{order} | P,2,B1,1,{order}", order)
    assert list(plant.own_routings) == [("P", order)] and not warnings


def test_a_column_that_tells_rows_apart_counts_for_orders_yet_to_come(tmp_path):
    plant, (warning,) = read(tmp_path, "P,1,A,1, | P,1,A,9,O2")
    assert plant.duration(("P", 1, "O1"), "A") == 1 and plant.duration(("P", 1, "O2"), "A") == 9
    assert warning.row == 3 and "'O2' is not in orders.csv" in warning.cause


def read_numbered(folder, rows, orders):
    routings = f"product,step,station,minutes,order | {rows}"
    orders = f"order,product,quantity | {orders}"
    return read_plant(plants.write(folder, flow="queued", routings=routings, orders=orders))


def test_numbers_that_fit_the_orders_in_every_row_count(tmp_path):
    plant, (warning,) = read_numbered(tmp_path, "P,10,A,1,1 | P,20,B1,2,2", "1,P,1 | 2,P,1")
    assert [step.number for step in plant.routing("P", "2")] == [20]
    assert "read as naming orders" in warning.cause


@pytest.mark.parametrize(
    ("rows", "orders", "reason"),
    [
        ("P,1,A,1,1 | Q,1,A,1,1", "1,P,1 | 2,Q,1", "'1' in row 3 is no order for 'Q'"),
        ("P,1,A,1,1 | P,2,A,1,2", "1,P,1 | 2,P,1 | 3,P,1", "order '3' would have no routing"),
    ],
)
def test_numbers_that_do_not_fit_the_orders_sort_the_rows(tmp_path, rows, orders, reason):
    plant, (warning,) = read_numbered(tmp_path, rows, orders)
    assert not plant.own_routings and reason in warning.cause
