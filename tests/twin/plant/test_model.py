import pytest

from tests.support.plants import plant


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({}, False),
        ({"travel": "from,to,minutes | A,B1,0"}, False),
        ({"travel": "from,to,minutes | A,B1,2"}, True),
        ({"stations": "station,x,y | A,3,4 | B1,3,4 | B2,,"}, False),
        ({"stations": "station,x,y | A,3,4 | B1,0,0 | B2,,"}, True),
    ],
    ids=["nothing", "a row of no time", "a row", "one place", "two places"],
)
def test_has_travel(tables, expected):
    assert plant(flow="queued", **tables).has_travel is expected
