from tests.support.carried_plans import planned


def test_a_station_that_is_down_is_named_as_the_cause_of_unplanned_pieces():
    result = planned(downtime="station,start,end | A,2027-01-04 06:30,2027-01-05 06:00")
    assert result["unplanned"]["O1"]["why"] == "station A is down for most of the planned shifts"
