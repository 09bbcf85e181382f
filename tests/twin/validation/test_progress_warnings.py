"""`check` warns of progress that is possible, and unlikely."""

import pytest

from adapters.files.plant import read_plant
from tests.support import plants
from tests.support.plants import MONDAY

RELEASED = "order,product,quantity,release | O1,P,10,2027-01-04 06:00"


def warnings_of(folder, rows, today=MONDAY, **tables):
    shop = {
        "routings": "product,step,station,minutes | P,1,A,1 | P,2,B1,1",
        "orders": "order,product,quantity | O1,P,10",
        "progress": f"order,step,good,scrap,station,since | {rows}",
    }
    _, warnings = read_plant(plants.write(folder, flow="queued", **shop | tables), today)
    assert all(warning.file == "progress.csv" for warning in warnings)
    return [(warning.row, warning.column) for warning in warnings]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("O1,1,0,50,,", [(2, "scrap")]),
        ("O1,1,8,5,,", [(2, "scrap")]),
        ("O1,1,8,2,,", []),
        ("O1,1,12,1,, | O1,2,5,3,,", []),  # 3 more were started for the scrap of step 2.
    ],
)
def test_more_scrap_than_the_order_has_pieces(tmp_path, rows, expected):
    assert warnings_of(tmp_path, rows) == expected


def test_a_step_that_began_before_the_whole_lot_had_left_the_last(tmp_path):
    rows = "O1,1,10,,,2027-01-04 05:00 | O1,2,3,,B1,2027-01-04 0{}:00"
    assert warnings_of(tmp_path, rows.format(4)) == [(3, "since")]
    assert warnings_of(tmp_path, rows.format(5)) == []
    in_sublots = "product,step,station,minutes,sublot | P,1,A,1,5 | P,2,B1,1,5"
    assert warnings_of(tmp_path, rows.format(4), routings=in_sublots) == []


def test_work_before_the_release(tmp_path):
    assert warnings_of(tmp_path, "O1,1,4,,A,2027-01-04 05:00", orders=RELEASED) == [(2, "since")]
    assert warnings_of(tmp_path, "O1,1,4,,A,", MONDAY - 1, orders=RELEASED) == [(2, "station")]
    assert warnings_of(tmp_path, "O1,1,4,,A,", MONDAY, orders=RELEASED) == []


def test_only_a_start_that_the_tables_give_can_be_too_early(tmp_path):
    row = "O1,1,4,,A,2027-01-04 07:00"
    assert warnings_of(tmp_path, row) == []
    assert warnings_of(tmp_path, row, orders=RELEASED) == [(2, "since")]
