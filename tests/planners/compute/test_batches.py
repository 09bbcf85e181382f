import pytest
from distributed import LocalCluster

import floortwin
from planners.compute import batches
from tests.support.carried_plans import CROWDED
from tests.support.plants import plant
from twin.errors import Failure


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
