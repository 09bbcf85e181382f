"""Each rule of a queued plant on a case small enough to check by hand."""

import pytest

import floortwin
from tests.support.plants import plant

SEARCHES = ["auto", "tabu", "cp"]


def solved(method="auto", sublots=None, **tables):
    return floortwin.solve(
        plant(flow="queued", **tables), method=method, sublots=sublots, time_limit=0.3
    )


def times(result):
    return [(o["setup_start"], o["start"], o["end"]) for o in result["operations"]]


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(
    ("mode", "makespan"), [("together", 25), ("one-station", 25), ("free", 20)]
)
def test_sublots_stream_and_split_as_the_mode_allows(method, mode, makespan):
    assert solved(method, mode)["makespan"] == makespan


@pytest.mark.parametrize("method", [*SEARCHES, "fif"])
def test_repacking_travel_and_downtime(method):
    result = solved(
        method,
        routings="product,step,station,minutes,sublot | P,1,A,1,4 | P,2,B1,1,6",
        travel="from,to,minutes | A,B1,2",
        downtime="station,start,end | B1,2027-01-04 06:12,2027-01-04 06:20",
    )
    # The first six pieces need two sublots of four; the last four need the third as well.
    assert [each[1:] for each in times(result)] == [(0, 4), (4, 8), (8, 10), (10, 24), (24, 28)]


@pytest.mark.parametrize("method", SEARCHES)
def test_a_setup_runs_before_the_pieces_arrive_and_the_most_specific_row_wins(method):
    result = solved(
        method,
        routings="product,step,station,minutes | P,1,A,1 | Q,1,A,1",
        orders="order,product,quantity,release | O1,P,2,2027-01-04 06:00 | O2,Q,3,2027-01-04 06:10",
        setups="station,from_product,to_product,minutes | ,,,50 | A,P,Q,6 | ,,Q,70",
    )
    assert times(result) == [(None, 0, 2), (2, 10, 13)]


@pytest.mark.parametrize("method", SEARCHES)
def test_weighted_tardiness_comes_before_makespan(method):
    orders = "order,product,quantity,release,due,priority | " + " | ".join(
        f"{name},P,{pieces},2027-01-04 06:00,2027-01-04 06:04,{priority}"
        for name, pieces, priority in (("O1", 4, 0), ("O2", 6, 1))
    )
    result = solved(method, routings="product,step,station,minutes | P,1,A,1", orders=orders)
    assert [each["order"] for each in result["operations"]] == ["O2", "O1"]
    assert result["weighted_tardiness"] == 4 * 2 + 6


@pytest.mark.parametrize(
    ("rule", "second"),
    [
        ("set", "O3"),
        ("fif", "O2"),
        ("lif", "O5"),
        ("spt", "O4"),
        ("edd", "O3"),
        ("pes", "O2"),
        ("opt", "O5"),
        ("avg", "O4"),
    ],
)
def test_each_rule_by_hand(rule, second):
    onward = {"Q": (1, 60), "R": (28, 50), "S": (30, 30)}
    routings = "product,step,station,minutes | P,1,A,9 | Q,1,A,5 | R,1,A,1 | S,1,A,5 | "
    routings += " | ".join(f"{p},2,B1,{a} | {p},2,B2,{b}" for p, (a, b) in onward.items())
    orders = "order,product,quantity,release,due | " + " | ".join(
        f"O{n + 1},{product},1,2027-01-04 06:0{n},{'2027-01-05' * (n == 2)}"
        for n, product in enumerate("PQPRS")
    )
    result = solved(rule, routings=routings, orders=orders, setups="minutes | 2")
    assert [each["order"] for each in result["operations"] if each["station"] == "A"][1] == second
