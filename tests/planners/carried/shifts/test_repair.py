import pytest

from tests.support.carried_plans import TWO_ORDERS, planned, quantities


def test_repair_gives_each_worker_what_they_are_good_at():
    skills = "worker,product,percent | Ana,P,140 | Ana,Q,60 | Cy,P,60 | Cy,Q,140"
    result = planned(
        **TWO_ORDERS, orders="order,product,quantity | O1,P,12 | O2,Q,12", skills=skills
    )
    assert [shift["quotas"] for shift in result["shifts"]] == [
        {"Ana": {"P": 12}},
        {"Cy": {"Q": 12}},
    ]


@pytest.mark.parametrize(
    ("column", "urgent", "other"),
    [("priority", "5", "0"), ("due", "2027-01-04 14:00", ""), ("release", "", "2027-01-04 14:00")],
)
def test_repair_honours_priority_and_dates(column, urgent, other):
    orders = f"order,product,quantity,{column} | O1,P,20,{other} | O2,Q,7,{urgent}"
    result = planned(**TWO_ORDERS, orders=orders)
    assert list(result["unplanned"]) == ["O1"]
    assert column == "priority" or quantities(result)[0]["Q"] == 7


def test_a_long_product_is_not_starved_by_a_short_one():
    routings = "product,step,station,minutes | P,1,A,5 | Q,1,B1,100"
    result = planned(routings=routings, orders="order,product,quantity | O1,P,900 | O2,Q,3")
    assert list(result["unplanned"]) == ["O1"]
    assert "station A is full" in result["unplanned"]["O1"]["why"]


def test_the_planned_shifts_go_to_the_nearer_of_two_due_dates_beyond_them():
    orders = "order,product,quantity,due | O1,P,16,2027-04-05 14:00 | O2,Q,14,2027-01-05 14:00"
    skills = "worker,product,percent | Ana,P,110 | Ana,Q,100 | Cy,P,110 | Cy,Q,100"
    assert list(planned(**TWO_ORDERS, orders=orders, skills=skills)["unplanned"]) == ["O1"]
