"""Each rule of a real routing, on a plant small enough to work by hand, through every solver.

Times are minutes after Monday 06:00. A day has 1,440.
"""

import pytest

import floortwin
from tests.support.plants import plant, stamp

WITHOUT_ROSTER = ("auto", "tabu", "cp", "fif")
WITH_PLAIN_ROSTER = ("auto", "cp", "two-step", "fif")
WITH_ANY_ROSTER = ("auto", "cp", "fif")

ROUTINGS = "product,step,station,minutes"
ORDERS = "order,product,quantity"
ONE_ORDER = f"{ORDERS} | O1,P,10"
TWO_ORDERS = f"{ORDERS} | O1,P,10 | O2,P,10"
DAY_SHIFT = {
    "workers": "worker | Ana",
    "shifts": "shift,start,end | Day,06:00,08:00",
    "roster": "shift,worker | Day,Ana",
}


def shop(**tables):
    usual = {"stations": "station | A | B", "orders": ONE_ORDER}
    return plant("[replan]\nseconds = 0.2", "queued", **usual | tables)


def solve(floor, method):
    return floortwin.solve(floor, method=method, time_limit=0.2, seed=1, start=stamp(0))


def rows(result, *fields):
    return sorted(tuple(row[field] for field in fields) for row in result["operations"])


def assert_makespan(floor, method, minutes):
    """The solver and the twin both give it. Returns the solver's result."""
    result = solve(floor, method)
    assert result["makespan"] == pytest.approx(minutes, abs=0.01)
    if method in ("auto", "fif"):
        rule = "schedule" if method == "auto" else method
        simulated = floortwin.simulate(floor, dispatch=rule, start=stamp(0))
        assert simulated["makespan"] == pytest.approx(minutes, abs=0.01)
    return result


@pytest.mark.parametrize("method", WITHOUT_ROSTER)
class TestWithoutRoster:
    def test_steps_keep_their_numbers_and_names(self, method):
        floor = shop(routings=f"{ROUTINGS},operation | P,0030,B,2,Mill | P,10,A,1,Saw")
        result = assert_makespan(floor, method, 30)  # 10 × 1, and then 10 × 2.
        assert rows(result, "step", "operation", "start") == [(10, "Saw", 0), (30, "Mill", 10)]

    def test_fixed_minutes_are_for_each_sublot(self, method):
        floor = shop(routings=f"{ROUTINGS},fixed_minutes,sublot | P,1,A,1,7,4 | P,2,B,,20,")
        assert_makespan(floor, method, 51)  # (7 + 4) + (7 + 4) + (7 + 2), and then 20.

    def test_setup_minutes_are_for_each_order_and_also_for_the_first(self, method):
        floor = shop(routings=f"{ROUTINGS},setup_minutes,sublot | P,1,A,1,30,5", orders=TWO_ORDERS)
        result = assert_makespan(floor, method, 80)  # 2 × (30 + 10).
        setups = {row["setup_start"] for row in result["operations"]}
        assert setups == {0, 40, None}

    def test_only_a_setups_row_that_names_a_product_replaces_them(self, method):
        tables = {"routings": f"{ROUTINGS},setup_minutes | P,1,A,1,30", "orders": TWO_ORDERS}
        assert_makespan(shop(setups="station,minutes | A,5", **tables), method, 80)
        same_product = "from_product,to_product,minutes | P,P,5"
        assert_makespan(shop(setups=same_product, **tables), method, 55)  # 30 + 10 + 5 + 10.

    def test_a_wait_holds_no_station_and_travel_follows_it(self, method):
        floor = shop(
            routings=f"{ROUTINGS},wait_minutes | P,1,A,1,100 | P,2,B,1,40",
            orders=TWO_ORDERS,
            travel="from,to,minutes | A,B,3",
        )
        # The second order leaves A at 20, and is at B by 123. It ends at 133, and dries until 173.
        assert_makespan(floor, method, 173)

    def test_an_order_with_rows_of_its_own_uses_only_those(self, method):
        routings = f"{ROUTINGS},order | P,1,A,1, | P,2,A,1, | P,5,B,4,O2"
        result = assert_makespan(shop(routings=routings, orders=TWO_ORDERS), method, 40)
        expected = [("O1", 1, "A"), ("O1", 2, "A"), ("O2", 5, "B")]
        assert rows(result, "order", "step", "station") == expected

    @pytest.mark.parametrize(
        ("stations", "names"),
        [
            ("station,machines | Mill,2", ["Mill 1", "Mill 2"]),
            ("station,work_centre | Old,Mill | New,Mill", ["New", "Old"]),
        ],
    )
    def test_a_group_is_as_many_machines(self, method, stations, names):
        floor = shop(stations=stations, routings=f"{ROUTINGS} | P,1,Mill,3", orders=TWO_ORDERS)
        result = assert_makespan(floor, method, 30)  # Both orders at once.
        assert [name for (name,) in rows(result, "station")] == names

    def test_efficiency_changes_the_run_and_not_the_setup(self, method):
        floor = shop(
            stations="station,efficiency | A,80",
            routings=f"{ROUTINGS},fixed_minutes,setup_minutes | P,1,A,3,10,8",
        )
        assert_makespan(floor, method, 58)  # 8 + (10 + 30) × 100 / 80.

    def test_a_subcontractor_takes_all_lots_at_once(self, method):
        floor = shop(
            stations="station,kind | A, | Plater,outside",
            routings=f"{ROUTINGS},fixed_minutes | P,1,A,1, | P,2,Plater,,500 | P,3,A,1,",
            orders=TWO_ORDERS,
        )
        result = assert_makespan(floor, method, 530)  # The second lot is away from 20 to 520.
        assert result["total_workload"] == 40

    def test_work_pauses_outside_a_stations_shifts_and_in_their_breaks(self, method):
        floor = shop(
            routings=f"{ROUTINGS} | P,1,A,15 | P,2,B,1",
            shifts="shift,start,end | Day,06:00,08:00",
            breaks="shift,start,end | Day,07:00,07:20",
            station_shifts="station,shift | A,Day",
        )
        assert_makespan(floor, method, 1500)  # 100 minutes on Monday, 50 on Tuesday, 10 on B.

    def test_an_order_that_outlasts_a_stations_dated_shifts_is_left_out(self, method):
        floor = shop(
            routings=f"{ROUTINGS} | P,1,A,20 | Q,1,B,1",
            orders=f"{ORDERS} | O1,P,10 | O2,Q,10",
            shifts=f"shift,start,end | Once,{stamp(0)},{stamp(120)}",
            station_shifts="station,shift | A,Once",
        )
        result = solve(floor, method)
        assert rows(result, "order") == [("O2",)]
        assert "shifts of" in result["unplanned"]["O1"]

    def test_lateness_is_reported_by_its_weight(self, method):
        orders = f"{ORDERS},due,priority,late_weight | O1,P,10,{stamp(4)},0,2.5"
        orders += f" | O2,Q,10,{stamp(7)},2,"
        floor = shop(routings=f"{ROUTINGS} | P,1,A,1 | Q,1,B,1", orders=orders)
        assert solve(floor, method)["weighted_tardiness"] == 63  # 6 × 2.5 + 3 × 4².

    def test_enough_more_is_started_for_a_yield(self, method):
        floor = shop(routings=f"{ROUTINGS},yield_percent | P,1,A,1,80 | P,2,B,2,50 | P,3,A,3,")
        # 10 good pieces need 20 at the second step, and those need 25 at the first.
        result = assert_makespan(floor, method, 25 + 40 + 30)
        assert rows(result, "step", "quantity") == [(1, 25), (2, 20), (3, 10)]

    def test_progress_leaves_only_the_rest_and_a_make_up_lot(self, method):
        floor = shop(
            routings=f"{ROUTINGS} | P,10,A,5 | P,20,B,1",
            progress="order,step,good,scrap | O1,10,8,2 | O1,20,3,",
        )
        # 5 pieces wait for B. The 2 that make up for the scrap take 10 on A, and 2 on B.
        result = assert_makespan(floor, method, 12)
        assert rows(result, "step", "quantity") == [(10, 2), (20, 2), (20, 5)]

    def test_the_rest_of_a_step_runs_since_its_date_and_needs_no_setup(self, method):
        floor = shop(
            routings=f"{ROUTINGS},setup_minutes | P,10,A,5,30 | P,20,B,3,30",
            progress=f"order,step,good,station,since | O1,20,4,B,{stamp(-5)}",
        )
        assert_makespan(floor, method, 13)  # 6 × 3, of which 5 minutes have passed.

    def test_the_time_since_goes_to_one_sublot_after_another(self, method):
        floor = shop(
            routings=f"{ROUTINGS},sublot | P,10,A,10,2 | P,10,B,10,2",
            progress=f"order,step,good,station,since | O1,10,0,A,{stamp(-50)}",
        )
        assert_makespan(floor, method, 50)  # 10 × 10, of which 50 minutes have passed.
        free = floortwin.solve(floor, method=method, sublots="free", time_limit=0.2, start=stamp(0))
        assert set(rows(free, "station")) == {("A",)}

    @pytest.mark.parametrize(
        ("row", "pieces"),
        [
            ("20,100,", []),
            ("10,100,", [(20, 100)]),
            ("20,50,", [(10, 63), (20, 50)]),
            ("20,0,B", [(20, 100)]),
        ],
    )
    def test_pieces_that_are_past_a_step_need_no_allowance_for_it(self, method, row, pieces):
        floor = shop(
            routings=f"{ROUTINGS},yield_percent | P,10,A,1,80 | P,20,B,1,",
            orders=f"{ORDERS} | O1,P,100",
            progress=f"order,step,good,station | O1,{row}",
        )
        assert rows(solve(floor, method), "step", "quantity") == pieces

    def test_travel_follows_a_wait_that_is_under_way(self, method):
        floor = shop(
            routings=f"{ROUTINGS},wait_minutes | P,10,A,5,20 | P,20,B,1,",
            progress=f"order,step,good,since | O1,10,10,{stamp(-10)}",
            travel="from,to,minutes | A,B,30",
        )
        assert_makespan(floor, method, 50)  # 10 more of the wait, 30 on the way, and 10 on B.

    def test_a_wait_holds_for_its_own_row(self, method):
        floor = shop(
            routings=f"{ROUTINGS},wait_minutes | P,1,B,1, | P,1,A,1,100", stations="station | B | A"
        )
        assert_makespan(floor, method, 10)

    def test_since_dates_the_wait_after_a_step(self, method):
        floor = shop(
            routings=f"{ROUTINGS},wait_minutes | P,10,A,5,240 | P,20,B,1,",
            progress=f"order,step,good,since | O1,10,10,{stamp(-200)}",
        )
        assert_makespan(floor, method, 50)  # 40 more minutes of drying, and 10 on B.


@pytest.mark.parametrize("method", WITH_PLAIN_ROSTER)
class TestWithPlainRoster:
    def test_a_roster_row_holds_between_its_dates(self, method):
        roster = "shift,worker,from,until | Day,Ana,2027-01-06,2027-01-06 | Day,Ana,2027-01-08,"
        floor = shop(routings=f"{ROUTINGS} | P,1,A,15", **DAY_SHIFT | {"roster": roster})
        assert_makespan(floor, method, 4 * 1440 + 30)  # 120 on Wednesday, and 30 on Friday.

    def test_a_station_needs_its_own_shift_and_a_worker(self, method):
        shifts = "shift,start,end | Day,06:00,08:00 | Quiet,07:30,12:00"
        floor = shop(
            routings=f"{ROUTINGS} | P,1,A,4",
            station_shifts="station,shift | A,Quiet",
            **DAY_SHIFT | {"shifts": shifts},
        )
        assert_makespan(floor, method, 1440 + 100)  # Only from 07:30 to 08:00: 30, and then 10.

    def test_a_wait_holds_no_worker_and_goes_on_through_the_night(self, method):
        routings = f"{ROUTINGS},wait_minutes,setup_minutes | P,1,A,10,600,5 | P,2,B,1,,"
        assert_makespan(shop(routings=routings, **DAY_SHIFT), method, 1450)


@pytest.mark.parametrize("method", WITH_ANY_ROSTER)
class TestWithAnyRoster:
    def test_a_crew_takes_its_workers_from_other_work(self, method):
        floor = shop(
            routings=f"{ROUTINGS},crew_size | P,1,A,3,2 | Q,1,B,2,",
            orders=f"{ORDERS} | O1,P,10 | O2,Q,10",
            workers="worker | Ana | Ben",
            shifts=DAY_SHIFT["shifts"],
            roster="shift,worker | Day,Ana | Day,Ben",
        )
        result = assert_makespan(floor, method, 50)  # Both for 30, and one of them for 20.
        assert {row["worker"] for row in result["tending"] if row["station"] == "A"} == {
            "Ana",
            "Ben",
        }

    def test_a_crew_waits_for_the_shift_that_has_enough_workers(self, method):
        floor = shop(
            routings=f"{ROUTINGS},crew_size | P,1,A,3,2",
            workers="worker | Ana | Ben | Cy",
            shifts="shift,start,end | Early,06:00,08:00 | Late,08:00,10:00",
            roster="shift,worker | Early,Ana | Late,Ben | Late,Cy",
        )
        assert_makespan(floor, method, 150)

    def test_an_unattended_machine_runs_its_sublots_through_the_night(self, method):
        floor = shop(
            stations="station,attended | A,no | B,",
            routings=f"{ROUTINGS},setup_minutes,sublot | P,1,A,50,20,5 | Q,1,B,10,,",
            orders=f"{ORDERS} | O1,P,10 | O2,Q,10",
            **DAY_SHIFT,
        )
        # Ana sets A up, and has the 100 minutes for B while it runs from 20 to 520.
        assert_makespan(floor, method, 520)

    def test_its_next_step_waits_for_someone_to_start_it(self, method):
        floor = shop(
            stations="station,attended | A,no",
            routings=f"{ROUTINGS} | P,1,A,20",
            orders=TWO_ORDERS,
            **DAY_SHIFT,
        )
        assert_makespan(floor, method, 1440 + 200)  # The first ends at 200, when Ana has gone.

    def test_a_subcontractor_needs_no_worker_and_no_shift(self, method):
        floor = shop(
            stations="station,kind | A, | Plater,outside",
            routings=f"{ROUTINGS} | P,1,A,12 | P,2,Plater,30",
            **DAY_SHIFT,
        )
        assert_makespan(floor, method, 420)  # It goes at 120, as the shift ends.

    def test_a_worker_works_only_the_machines_of_their_skills(self, method):
        floor = shop(
            stations="station,machines | Mill,2 | Saw,",
            routings=f"{ROUTINGS} | P,1,Mill,3 | Q,1,Saw,1",
            orders=f"{TWO_ORDERS} | O3,Q,10",
            workers="worker | Ana | Ben",
            skills="worker,product,percent,station | Ana,,100,Mill | Ben,P,100, | Ben,Q,100,"
            " | Ben,,0,Mill",
            shifts=DAY_SHIFT["shifts"],
            roster="shift,worker | Day,Ana | Day,Ben",
        )
        assert_makespan(floor, method, 60)  # Ana has both orders on the mills, one after the other.


@pytest.mark.parametrize(
    ("tables", "name"),
    [
        ({"stations": "station,attended | A,no"}, "unattended machines"),
        ({"stations": "station,kind | A,outside"}, "subcontractors"),
        (
            {
                "routings": f"{ROUTINGS},crew_size | P,1,A,1,2",
                "workers": "worker | Ana | Ben",
                "roster": "shift,worker | Day,Ana | Day,Ben",
            },
            "crew_size",
        ),
    ],
)
def test_the_published_allocation_refuses_by_name_what_it_lacks(tables, name):
    floor = shop(**{"routings": f"{ROUTINGS} | P,1,A,1"} | DAY_SHIFT | tables)
    with pytest.raises(floortwin.InputError, match=f"'two-step' cannot schedule .*{name}"):
        solve(floor, "two-step")
