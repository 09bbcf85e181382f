"""The genetic algorithms for decision tables."""

import numpy as np
import pytest

import floortwin
from planners.queued.decision_tables import evolution, genes
from tests.support.plants import EXAMPLES, plant


def test_evolved_tables_beat_spt_on_the_line():
    result = floortwin.tune(EXAMPLES / "line")
    assert result["evaluations"] == 15_000 and result["best"] < 0.95 * result["baseline"]
    assert result["words"][0].startswith("M1 takes the ")


def test_the_published_algorithm_runs_50_generations_and_beats_spt():
    generations = []
    result = floortwin.tune(
        EXAMPLES / "line", method="ga", progress=lambda share, _: generations.append(share)
    )
    assert len(generations) == 50
    assert result["best"] < result["baseline"]


def test_the_published_algorithm_mutates_one_gene_in_one_child_of_twenty():
    rng = np.random.default_rng(0)
    alike = np.zeros((evolution.ELITE, 10, genes.GENES), np.int8)
    children = np.concatenate(
        [evolution.offspring(alike, evolution.METHODS["ga"], rng) for _ in range(100)]
    )
    changed = np.count_nonzero(children, axis=(1, 2))
    assert changed.max() == 1
    assert changed.mean() == pytest.approx(0.05, abs=0.01)
    assert set(np.unique(children)) == {-1, 0, 1}


def test_weights_have_no_other_method():
    with pytest.raises(floortwin.InputError, match="--method: 'ga' is not known"):
        floortwin.tune(plant(), method="ga")
