import pytest


def test_the_station_rule_counts_those_on_their_way(local):
    d = local(rule="quota")
    jobs = {name: d.take(name) for name in ("Ana", "Ben")}
    for name, job in jobs.items():
        d.do_step(name, job, 1)
    assert [d.worker(n, "next_station", job=j)["station"] for n, j in jobs.items()] == ["B1", "B2"]


@pytest.mark.parametrize("rule", ["quota", "lookahead"])
def test_priority_comes_first(local, rule):
    d = local(rule=rule, orders="order,product,quantity,priority | O1,Q,10,0 | O2,P,10,5")
    assert d.take("Ana") == "O2.1"
