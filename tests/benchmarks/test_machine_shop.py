"""The generated machine shop."""

import pytest

from adapters.exports.plant_files import write_plant
from adapters.files.plant import load_plant
from benchmarks.machine_shop import machine_shop
from floortwin.scenario import load_scenario
from tests.support.plants import EXAMPLES


def test_the_example_is_the_shop_of_seed_0(tmp_path):
    names = write_plant(tmp_path, *machine_shop(0))
    example = EXAMPLES / "machine-shop"
    assert sorted(names) == sorted(path.name for path in example.iterdir())
    for name in names:
        assert (example / name).read_text() == (tmp_path / name).read_text(), name


def test_the_example_starts_on_monday_with_half_of_its_orders_begun():
    scenario = load_scenario(EXAMPLES / "machine-shop")
    assert scenario.start == "2027-01-04T06:00:00+01:00"
    assert len(scenario.plant.work_stations) == 25
    assert (len(scenario.plant.orders), len(scenario.plant.progress)) == (150, 75)


@pytest.mark.parametrize(("seed", "orders"), [(1, 150), (2, 150), (3, 20), (4, 2)])
def test_any_seed_and_size_gives_a_valid_plant(tmp_path, seed, orders):
    write_plant(tmp_path, *machine_shop(seed, orders))
    assert len(load_plant(tmp_path).orders) == orders
