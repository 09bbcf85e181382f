import floortwin
from tests.support.carried_plans import CROWDED
from tests.support.plants import EXAMPLES, plant


def test_tuned_weights_are_no_worse_and_can_be_pasted():
    tuned = floortwin.tune(EXAMPLES / "assembly", time_limit=1)
    assert tuned["best"] > tuned["baseline"]
    pasted = plant(tuned["settings"], **CROWDED).settings.dispatch
    assert pasted.model_dump(include=set(tuned["weights"])) == tuned["weights"]
