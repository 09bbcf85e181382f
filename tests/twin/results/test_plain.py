import json

import numpy as np

from twin.results.plain import as_dict
from twin.results.plants import CheckResult
from twin.results.simulations import SimulatedOrder


def test_unset_fields_are_left_out():
    assert as_dict(CheckResult(problems=[], warnings=[])) == {"problems": [], "warnings": []}


def test_numbers_keep_their_kind_and_keys_their_order():
    order = SimulatedOrder(on_time=1, finish_p90=None, finish_p50=np.float64(2.0))
    assert json.dumps(as_dict(order)) == '{"finish_p50": 2.0, "finish_p90": null, "on_time": 1}'
