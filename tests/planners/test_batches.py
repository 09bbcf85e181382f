import pytest
from distributed import LocalCluster

import floortwin
from planners import batches
from tests.support.plants import EXAMPLES, plant
from twin.errors import Failure

CROWDED = {
    "orders": "order,product,quantity,due | O1,P,30,2027-01-04 13:42 | O2,Q,900,",
    "skills": "worker,product,percent | Ana,P,130 | Ana,Q,70 | Ben,P,70 | Ben,Q,130 | Cy,Q,100",
}


def test_a_seed_gives_one_result_here_on_a_pool_and_on_dask(monkeypatch):
    def results(**options):
        floor = plant(**CROWDED)
        return floortwin.simulate(floor, dispatch="ajw", runs=250, seed=4, **options)

    here = results()
    with LocalCluster(
        1, 2, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as dask:
        assert results(scheduler=dask.scheduler_address) == here
    monkeypatch.setattr(batches, "WORTH_A_POOL", -1.0)
    assert results() == here
    assert floortwin.simulate(plant(**CROWDED), dispatch="ajw", runs=250, seed=5) != here


def test_a_scheduler_with_a_bad_address_is_reported():
    with pytest.raises(Failure, match="No Dask scheduler"):
        floortwin.simulate(plant(), runs=2, scheduler="nonsense://")


def test_tuned_weights_are_no_worse_and_can_be_pasted():
    tuned = floortwin.tune(EXAMPLES / "assembly", time_limit=1)
    assert tuned["best"] > tuned["baseline"]
    pasted = plant(tuned["settings"], **CROWDED).settings.dispatch
    assert pasted.model_dump(include=set(tuned["weights"])) == tuned["weights"]


def test_p90_holds_nine_times_in_ten_on_other_seeds():
    floor = plant(orders="order,product,quantity | O1,P,20")
    p90 = floortwin.simulate(floor, runs=500)["orders"]["O1"]["finish_p90"]
    due = f"2027-01-04 {6 + int(p90 // 60)}:{int(p90 % 60):02}:{int(p90 % 1 * 60):02}"
    floor = plant(orders=f"order,product,quantity,due | O1,P,20,{due}")
    assert 0.85 <= floortwin.simulate(floor, runs=500, seed=1)["orders"]["O1"]["on_time"] <= 0.95
