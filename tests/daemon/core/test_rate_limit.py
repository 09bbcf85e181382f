"""One flooding terminal cannot starve the others."""


def test_a_flood_is_refused_until_the_daemons_clock_moves_and_others_go_on(local):
    d = local("[limits]\nburst = 5\nmessages_per_second = 0.1", rule="quota")
    d.worker("Ben", "clock_in")
    assert [d.worker("Ana", "clock_in")["ok"] for _ in range(7)] == [True] * 5 + [False] * 2
    assert d.worker("Ben", "next_job", 1)["job"]
    assert d.worker("Ana", "next_job")["job"]
