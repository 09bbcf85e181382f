"""A carried step that nobody reported is guessed, until a report tells the truth."""

import pytest

ONE_PIECE = "order,product,quantity | O1,P,1"


@pytest.fixture
def daemon(local):
    return local(rule="quota", orders=ONE_PIECE)


def guessed_first_step(daemon):
    daemon.begin("Ana", job := daemon.take("Ana"))
    daemon.worker("Ana", "started", 12, job=job, station="B1")
    assert (daemon.order()["guessed"], daemon.state.stations["A"].good, daemon.state.times) == (
        1,
        0,
        {},
    )
    return job


@pytest.mark.parametrize("piece_is_done", [False, True])
def test_a_guessed_step_counts_once_it_is_reported(daemon, piece_is_done):
    job = guessed_first_step(daemon)
    if piece_is_done:
        daemon.worker("Ana", "finished", 32, job=job, station="B1")
    for _ in range(2):
        assert daemon.worker("Ana", "finished", 10, job=job, station="A")["late"]
    assert (daemon.order()["guessed"], daemon.state.stations["A"].good) == (0, 1)
    assert daemon.order()["finished"] == piece_is_done


def test_a_guess_gives_way_to_scrap(daemon):
    job = guessed_first_step(daemon)
    daemon.worker("Ana", "finished", 13, job=job, station="A", scrap=1)
    assert (daemon.order()["scrapped"], daemon.state.stations["A"].scrap, daemon.state.jobs) == (
        1,
        1,
        {},
    )


def test_a_guess_gives_way_to_work_at_the_guessed_step(daemon):
    job = guessed_first_step(daemon)
    daemon.worker("Ana", "started", 13, job=job, station="A")
    assert (daemon.state.jobs[job].step, daemon.state.stations["B1"].working) == (1, [])
    assert daemon.order()["guessed"] == 0
