from tests.support.schemas import assert_valid
from tests.support.servers import floortwin


def test_the_demo_runs_a_shift():
    result = floortwin("demo", "--headless", "--shifts", 1, "--json")
    assert_valid(result, "results.demo")
    assert result["finished"] > 100 and result["answers"] > 2000
    assert result["replans"] >= 10 and result["opcua_events"] > 100 and len(result["story"]) == 4


def test_the_demo_shows_a_machine_shop():
    result = floortwin("demo", "--flow", "queued", "--headless", "--shifts", 1, "--json")
    assert result["finished"] > 100 and result["replans"] > 8 and len(result["story"]) == 4
