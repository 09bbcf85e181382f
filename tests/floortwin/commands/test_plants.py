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


def test_the_workbook_has_a_sheet_for_station_hours_and_for_progress(tmp_path):
    floortwin("init", tmp_path, "--excel")
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    assert [cell.value for cell in book["station_shifts"][1]] == ["station", "shift"]
    assert [cell.value for cell in book["progress"][1]][:3] == ["order", "step", "good"]
