"""The floor and its questions go on while a replan is made."""

import asyncio
import time

import pytest

from adapters.metrics import Metrics
from daemon.forecasts.questions import Question
from daemon.runtime.question_runner import QuestionRunner
from daemon.runtime.replanning import Replanner
from tests.support.plants import stamp
from tests.support.queued_shop import (
    MODES,
    TWO_WAYS,
    alert_text,
    orders_table,
    plan_in_the_making,
    planned,
    run,
)


@pytest.mark.parametrize("mode", MODES)
def test_a_plan_comes_back_to_a_floor_that_has_moved_on(planned_shop, mode):
    daemon = planned_shop(
        mode=mode, routings=TWO_WAYS, orders=orders_table(("P", 30), ("P", 20), ("P", 10))
    )
    conclude = plan_in_the_making(daemon)
    elsewhere = {"B1": "B2", "B2": "B1"}[planned(daemon)["O1/1.1"][0]]
    assert daemon.station(elsewhere, "finished", 12, job="O1/1.1")["done"]
    daemon.boss("cancel_order", order="O3")
    daemon.boss("add_order", order="O4", product="P", quantity=5)
    daemon.boss("pin", job="O2/1.2", station=elsewhere, start=stamp(12))
    conclude()
    assert not alert_text(daemon, "pin_not_kept")
    done = []
    for station in ("B1", "B2") * 6:
        if daemon.station(station, "next_job")["job"]:
            done.append(run(daemon, station, 10))
    assert sorted(done) == ["O1/1.2", "O1/1.3", "O2/1.1", "O2/1.2", "O4/1.1"]


def wait_for_file(_plant, path):
    while not path.exists():
        time.sleep(0.01)


async def test_a_replan_does_not_queue_behind_a_question(three_lots, tmp_path):
    daemon = three_lots()
    woken = asyncio.Event()
    answers = asyncio.Queue()
    replanner = Replanner(daemon.controller, Metrics(), woken.set)
    version = daemon.state.plan.version
    questions = QuestionRunner(daemon.controller)
    try:
        question = Question(wait_for_file, (tmp_path / "go",), lambda _: {"answered": True})
        questions.ask("key", question, answers.put_nowait)
        await asyncio.sleep(0)  # The question takes its process first.
        daemon.station("B1", "down")
        replanner.turn()
        await woken.wait()
        replanner.turn()
        assert (daemon.state.plan.version, answers.empty()) == (version + 1, True)
        (tmp_path / "go").touch()
        assert await answers.get() == {"answered": True}
    finally:
        replanner.stop()
        questions.stop()
