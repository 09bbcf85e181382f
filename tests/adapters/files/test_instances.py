import pytest

from adapters.files.instances import load_instance
from tests.support.plants import SHARED
from twin.errors import InputError


def shape(path):
    return {
        name: [dict(step.table_minutes) for step in steps]
        for name, steps in load_instance(path).routings.items()
    }


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("2 2 1.5\r\n2 1 1 3 2 1 0 2 4\r\n1 1 2 5\r\n\r\n", [{"M1": 3}, {"M1": 0, "M2": 4}]),
        ("2\t2\n2 1 0 3 2 0 0 1 4\n1 1 1 5", [{"M0": 3}, {"M0": 0, "M1": 4}]),
        ("# classic\n2 2\n1 3 0 4\n0 2 1 5\n", [{"M1": 3}, {"M0": 4}]),
    ],
)
def test_dialects(tmp_path, text, first):
    (tmp_path / "file").write_text(text)
    assert shape(tmp_path / "file")["J1"] == first


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "line 1"),
        ("3 2 1\n1 1 1 3\n", "line 1: it announces 3 jobs"),
        ("2 2 1\n1 1 1 3\n2 1 1 3 1\n", "line 3: the line ends within operation 2"),
        ("1 2 1\n1 1 1 3 7 7\n", "line 2: 2 numbers are left over"),
        ("1 2 1\n1 1 3 3\n", "line 2: there is no machine 3"),
    ],
)
def test_a_broken_file_names_its_line(tmp_path, text, words):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=words):
        load_instance(tmp_path / "file")


@pytest.mark.skipif(not SHARED.exists(), reason="the published files are not here")
def test_every_published_file_is_read_or_refused_by_line():
    folders = [SHARED / "benchmarks" / name for name in ("fjsp", "jobshop", "dialects")]
    for path in (path for folder in folders for path in folder.rglob("*.*")):
        if "malformed" in path.parts:
            with pytest.raises(InputError, match=r"line \d+"):
                load_instance(path)
        else:
            assert len(shape(path)) == int(path.read_text().split()[0])
