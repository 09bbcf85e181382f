import math
from statistics import NormalDist

import pytest

import floortwin
from tests.support.plants import plant, stamp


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
