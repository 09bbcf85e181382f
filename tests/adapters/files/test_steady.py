"""Files that are still being written are not taken for a plant."""

import pytest

from adapters.files import steady
from tests.support import plants
from twin.errors import InputError


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_that_breaks_off_inside_a_line_is_refused(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(steady, "QUIET_SECONDS", 0)
    table = plants.write(tmp_path) / "routings.csv"
    whole = "product,step,station,minutes\nP,1,A,10\nP,2,B1,25\n"
    table.write_text(whole, encoding)
    in_force = steady.contents_of(tmp_path)
    table.write_text(whole[:-2], encoding)
    with pytest.raises(InputError, match="routings.csv: it breaks off"):
        steady.load_when_written(tmp_path, in_force)
    for meant in (whole[:-1], whole[:-2] + "\n", whole.removesuffix("P,2,B1,25\n")):
        table.write_text(meant, encoding)
        assert steady.load_when_written(tmp_path, in_force)[0].routings["P"]


def test_a_file_that_grows_while_it_is_read_is_read_again(tmp_path, monkeypatch):
    table = plants.write(tmp_path) / "orders.csv"
    rows = ["O3,P,1\n", "O2,P,1\n"]

    def load_and_append(folder):
        plant = plants.load_plant(folder)
        table.write_text(table.read_text() + (rows.pop() if rows else ""))
        return plant

    monkeypatch.setattr(steady, "QUIET_SECONDS", 0)
    monkeypatch.setattr(steady, "load_plant", load_and_append)
    assert len(steady.load_when_written(tmp_path, {})[0].orders) == 3
