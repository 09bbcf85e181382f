import openpyxl
import pytest

from adapters.files.plant import load_plant
from tests.support.servers import floortwin


@pytest.mark.parametrize("flow", ["carried", "queued"])
def test_init_writes_a_workbook_with_notes_that_loads_as_the_csv_files_do(tmp_path, flow):
    floortwin("init", tmp_path / "book", "--flow", flow, "--excel")
    floortwin("init", tmp_path / "text", "--flow", flow)
    book, text = (load_plant(tmp_path / name) for name in ("book", "text"))
    assert (book.routings, book.orders, book.skills, book.roster) == (
        text.routings,
        text.orders,
        text.skills,
        text.roster,
    )
    assert all(
        cell.comment
        for sheet in openpyxl.load_workbook(tmp_path / "book" / "plant.xlsx")
        for cell in sheet[1]
    )
