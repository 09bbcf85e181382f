"""A change that is not meant to alter what floortwin does leaves every recorded run as it is."""

import json

import pytest

from tests.recorded.runs import DIGESTS, RUNS, digest_of, text_of

RECORDED = json.loads(DIGESTS.read_text())


@pytest.mark.parametrize("name", RUNS)
def test_a_seeded_run_goes_as_recorded(name):
    assert digest_of(text_of(name)) == RECORDED[name]
