from planners.compute.budget import Budget


def test_a_part_has_its_share_of_the_time():
    assert Budget(8.0).part(0.25).seconds == 2.0


def test_a_part_reports_its_progress_as_a_share_of_the_whole():
    reported = []
    whole = Budget(8.0, progress=lambda share, words: reported.append((share, words)))
    whole.part(0.25, done=0.5).progress(0.5, "half")
    assert reported == [(0.625, "half")]
