import math
from statistics import NormalDist

import pytest
from distributed import LocalCluster

import floortwin
from planners.compute import batches
from tests.support.plants import EXAMPLES, plant, stamp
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


@pytest.mark.parametrize("share", [0.25, 0.9])
def test_the_quantiles_of_one_step_are_those_of_its_log_normal_law(share):
    sigma = math.sqrt(math.log(1 + 0.3**2))
    logarithm = NormalDist(math.log(100) - sigma**2 / 2, sigma)

    def quantile(share):
        """Of a time with mean 100 and 30 % scatter: P50 is 95.8, and P90 is 139.5."""
        return math.exp(logarithm.inv_cdf(share))

    floor = plant(
        "[twin]\nscatter = 0.3",
        routings="product,step,station,minutes | P,1,A,100",
        orders=f"order,product,quantity,due | O1,P,1,{stamp(quantile(share))}",
    )
    forecast = floortwin.simulate(floor, runs=4000)["orders"]["O1"]
    assert forecast["finish_p50"] == pytest.approx(quantile(0.5), rel=0.02)
    assert forecast["finish_p90"] == pytest.approx(quantile(0.9), rel=0.02)
    assert forecast["on_time"] == pytest.approx(share, abs=0.02)
