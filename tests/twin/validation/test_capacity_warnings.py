from tests.support import plants
from tests.support.plants import MONDAY
from twin.times import DAY
from twin.validation.warnings import find_warnings


def test_check_warns():
    def causes(today, **tables):
        return " ".join(each.cause for each in find_warnings(plants.plant(**tables), MONDAY, today))

    assert causes(MONDAY - 30 * DAY) == ""
    found = causes(
        MONDAY,
        orders="order,product,quantity | O1,P,99",
        skills="worker,product,percent | Ana,P,100",
    )
    for words in (
        "above capacity",
        "only Ana can make product P",
        "only Ana can run station A",
        "runs out on 2027-01-04",
    ):
        assert words in found
