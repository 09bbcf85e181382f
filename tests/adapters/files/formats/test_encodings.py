"""Text files in the encodings that spreadsheets save."""

import pytest

from adapters.files.plant import load_plant
from tests.support import plants
from tests.support.table_files import CLEAN, loads_as_clean, problems


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
def test_encodings(tmp_path, encoding):
    for path in plants.write(tmp_path, **CLEAN).iterdir():
        path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert loads_as_clean(tmp_path)


def test_an_unclear_code_page_is_not_guessed(tmp_path):
    (plants.write(tmp_path) / "workers.csv").write_bytes(
        "worker\nAna\nBen\nCy\nMuñoz".encode("cp1252")
    )
    (problem,) = problems(tmp_path)
    assert problem.row == 5 and "encoding" in problem.remedy
    (tmp_path / "plant.toml").write_text('[tables]\nencoding = "cp1252"')
    assert "Muñoz" in load_plant(tmp_path).workers
