"""Evolves the decision tables of a line, and compares them with the rule SPT."""

from dataclasses import replace

import numpy as np

from floortwin.parameters import TuneParams
from floortwin.scenario import Scenario
from planners.compute.batches import Batches
from planners.forecast.runs import run_twin
from planners.queued.decision_tables import evolution, words
from planners.queued.dispatch.line import line_of
from planners.queued.formulation.line import formulate_line
from twin.errors import checked_name
from twin.plant.tables import DecisionRow
from twin.results.tuning import DecisionTable, TunedTables, UnseenLists
from twin.simulation.randomness import Randomness

UNSEEN_LISTS = 200
"""On so many further job lists the tables are tested, to show whether they fit only their own."""
JOB_LIST_STREAM = 1
"""Keeps the draws of the job lists apart from those of the evolution, which has the same seed."""


def evolve_tables(scenario: Scenario, params: TuneParams) -> TunedTables:
    """Evolve a table for each station, on the plant's orders and on job lists like them."""
    plant, state = scenario
    method = evolution.METHODS[checked_name(params.method, evolution.METHODS, "--method")]
    with Batches(params.scheduler) as batches:
        rng = np.random.default_rng([params.seed, JOB_LIST_STREAM])
        line = formulate_line(plant, state)
        unseen = [evolution.shuffled(line, rng) for _ in range(UNSEEN_LISTS)]
        further = [evolution.shuffled(line, rng) for _ in range(params.lists - 1)]
        tables, evaluations = evolution.evolve(
            [line, *further], method, params.time_limit, params.seed, batches, params.progress
        )

    rows = {
        station: words.as_row(station, station_genes)
        for station, station_genes in zip(line_of(plant), tables.tolist(), strict=True)
    }
    tuned = Scenario(replace(plant, decisions=rows), state)
    spt_and_tuned = np.stack([evolution.spt_tables(line), tables])
    spt_mean, tuned_mean = evolution.mean_makespans(unseen, spt_and_tuned).round(2).tolist()
    return TunedTables(
        objective="makespan",
        baseline=_makespan(tuned, "spt"),
        best=_makespan(tuned, "tables"),
        evaluations=evaluations,
        unseen=UnseenLists(lists=UNSEEN_LISTS, baseline=spt_mean, best=tuned_mean),
        tables=[_cells(row) for row in rows.values()],
        words=[text for row in rows.values() for text in words.in_words(row)],
        settings='[dispatch]\nrule = "tables"',
    )


def _makespan(scenario: Scenario, rule: str) -> float:
    """Measured in the twin, so that `simulate` gives the same figure."""
    outcome = run_twin(scenario.plant, scenario.state, rule, Randomness())
    return scenario.minutes_to(outcome.end)


def _cells(row: DecisionRow) -> DecisionTable:
    cells = row._asdict()
    del cells["row"]  # The number of the line that a row was read from is no column.
    return cells
