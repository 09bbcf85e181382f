"""The problems and warnings of a whole folder."""

from adapters.files.plant import read_plant
from tests.support import plants
from tests.support.table_files import problems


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
