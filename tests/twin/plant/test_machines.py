from tests.support.plants import MONDAY, plant, stamp

STATIONS = "station,machines,work_centre | Mill,2,Cutting | Saw,,Cutting | Bench,,"


def shop(**tables):
    usual = {"stations": STATIONS, "routings": "product,step,station,minutes | P,1,Cutting,1"}
    return plant(flow="queued", **usual | tables)


def test_a_work_centre_takes_in_the_machines_of_its_rows():
    assert shop().machine_groups == {
        "Mill": ("Mill 1", "Mill 2"),
        "Cutting": ("Mill 1", "Mill 2", "Saw"),
    }


def test_the_row_that_names_fewest_machines_wins_wherever_it_stands():
    routings = "product,step,station,minutes | P,1,Mill 2,1 | P,1,Cutting,3 | P,1,Mill,2"
    minutes = shop(routings=routings).step("P", 1).table_minutes
    assert minutes == {"Mill 1": 2, "Mill 2": 1, "Saw": 3}


def test_travel_within_a_group_is_between_its_different_machines():
    floor = shop(travel="from,to,minutes | Mill,Mill,4")
    assert floor.travel == {("Mill 1", "Mill 2"): 4, ("Mill 2", "Mill 1"): 4}


def test_a_machine_has_its_own_downtime_and_that_of_its_group():
    stops = f"station,start,end | Mill,{stamp(0)},{stamp(5)} | Mill 1,{stamp(10)},{stamp(15)}"
    downtime = shop(downtime=stops).downtime
    assert downtime["Mill 1"] == ((MONDAY, MONDAY + 5), (MONDAY + 10, MONDAY + 15))
    assert downtime["Mill 2"] == ((MONDAY, MONDAY + 5),)
