import openpyxl

from tests.support import plants
from tests.support.crewed_shop import CREWED_SHOP
from tests.support.servers import floortwin

HOSTILE = "=1+1<script>"


def test_exports_hold_the_staffing_and_keep_text_as_text(tmp_path):
    plants.write(
        tmp_path,
        flow="queued",
        **CREWED_SHOP,
        orders=f"order,product,quantity | {HOSTILE},PA,20 | O2,PB,20",
    )
    outs = [
        word
        for suffix in ("csv", "xlsx", "html", "json")
        for word in ("--out", tmp_path / f"out.{suffix}")
    ]
    result = floortwin("solve", tmp_path, "--time-limit", 0.2, "--json", *outs)
    assert f"'{HOSTILE},1,1,20,A" in (tmp_path / "out.csv").read_text()
    assert "D4,W1,A,parallel" in (tmp_path / "out-staffing.csv").read_text()
    book, page = openpyxl.load_workbook(tmp_path / "out.xlsx"), (tmp_path / "out.html").read_text()
    assert {cell.data_type for cell in book["schedule"]["A"]} == {"s"} and book[
        "staffing"
    ].max_row == 3
    assert "<script" not in page and "&lt;script&gt;" in page and "Staffing by shift" in page
    replayed = floortwin("simulate", tmp_path, "--schedule", tmp_path / "out.json", "--json")
    assert replayed["operations"] == result["operations"]
