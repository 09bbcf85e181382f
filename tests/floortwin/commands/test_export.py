"""A new plant goes on from an export with the same counts."""

import csv
from collections import Counter
from datetime import datetime, time

import openpyxl
import pytest

from adapters.files.plant import load_plant
from floortwin.api.exporting import export_plant
from tests.support import plants
from tests.support.local import LocalDaemon
from tests.support.plants import stamp
from tests.support.queued_shop import offered, run_and_report
from tests.support.real_shop import PAINT_SHOP, PLATING_SHOP, station_status, waits
from tests.support.schemas import assert_valid
from tests.support.servers import floortwin
from tests.support.unruly import UnrulyFloor, tables_of
from twin.errors import InputError


@pytest.fixture
def go_on(tmp_path, stack):
    """Exports a daemon with these tables, and gives the result and a new daemon on the export."""

    def start(daemon, settings="", flow="queued", **tables):
        folder = plants.write(tmp_path / "old", settings, flow, **tables)
        result = export_plant(folder, str(tmp_path / "journal.db"), tmp_path / "new")
        rule = "fif" if flow == "queued" else "quota"
        new = LocalDaemon(load_plant(tmp_path / "new"), tmp_path / "new.db", rule=rule)
        stack.callback(new.close)
        new.boss("replan", daemon.now)
        return result, new

    return start


def progress_rows(folder):
    with (folder / "progress.csv").open() as file:
        return [tuple(row) for row in csv.reader(file)][1:]


def between_steps(folder):
    """By order and step, the pieces that have passed it and have not left the next."""
    pieces = Counter()
    before = {}
    for order, step, good, scrap, *_ in progress_rows(folder):
        pieces[order, step] += int(good)
        if order in before:
            pieces[order, before[order]] -= int(good) + int(scrap)
        before[order] = step
    return pieces


def test_work_that_runs_or_is_away_keeps_its_station_and_time(fifo_shop, go_on, tmp_path):
    daemon = fifo_shop(**PLATING_SHOP)
    run_and_report(daemon, "Saw", 10, scrap=1)
    daemon.station("Plater", "started", 15, job="O1/20.1")
    daemon.station("Saw", "started", 20, job="O2/10.1")
    daemon.boss("add_order", 22, order="=O3", product="P", quantity=2, late_weight=1.125)
    result, new = go_on(daemon, **PLATING_SHOP)
    assert progress_rows(tmp_path / "new") == [
        ("O1", "10", "9", "1", "", ""),
        ("O1", "20", "0", "0", "Plater", stamp(15)),
        ("O2", "10", "0", "0", "Saw", stamp(20)),
    ]
    assert result.not_kept == []
    assert waits(new) == waits(daemon)
    assert station_status(new, "Saw")["jobs"] == ["O2/10.1"]
    assert new.order("=O3")["late_weight"] == 1.125


def test_a_lot_dries_until_the_time_that_it_was_given(fifo_shop, go_on):
    daemon = fifo_shop(**PAINT_SHOP)
    run_and_report(daemon, "Booth", 10)
    daemon.boss("ready", 40, job="O1/10.1", until=stamp(90))
    _, new = go_on(daemon, **PAINT_SHOP)
    assert waits(new) == [("O1/10.1", "drying", 10, stamp(90))]


def test_a_running_make_up_lot_that_waits_again_is_told(fifo_shop, go_on):
    tables = {"routings": "product,step,station,minutes | P,10,A,1 | P,20,B1,1"}
    daemon = fifo_shop(**tables)
    run_and_report(daemon, "A", 10)
    run_and_report(daemon, "B1", 10, scrap=2)
    daemon.station("A", "started", job="O1/10.1+1")
    result, new = go_on(daemon, **tables)
    assert result.not_kept == [
        "O1/10.1+1 is at A with 2 pieces. In the new plant that work waits, and is given out again."
    ]
    assert offered(new, "A") == ("O1/10.1+1", 2)


def test_a_sublot_that_gets_another_name_is_told(fifo_shop, go_on):
    tables = {
        "stations": "station,kind | Plater,outside",
        "routings": "product,step,station,fixed_minutes,minutes,sublot | P,20,Plater,600,,5",
    }
    daemon = fifo_shop(**tables)
    for job in ("O1/20.1", "O1/20.2"):
        daemon.station("Plater", "started", job=job)
    daemon.station("Plater", "finished", 100, job="O1/20.2")
    result, new = go_on(daemon, **tables)
    assert result.not_kept == [
        "O1/20.1 is at Plater with 5 pieces. In the new plant it is O1/20.2, with 5 pieces."
    ]
    assert waits(new) == [("O1/20.2", "away", 5, stamp(600))]


# Sent at 15 for 600 minutes, and exported at 200. So the new plant expects it by 800 at the latest.
@pytest.mark.parametrize(("given", "expected"), [(300, 300), (750, 750), (2000, 800)])
def test_a_moved_return_is_kept_or_told(fifo_shop, go_on, given, expected):
    daemon = fifo_shop(**PLATING_SHOP)
    run_and_report(daemon, "Saw", 10)
    daemon.station("Plater", "started", 15, job="O1/20.1")
    daemon.boss("ready", 200, job="O1/20.1", until=stamp(given))
    result, new = go_on(daemon, **PLATING_SHOP)
    assert waits(new) == [("O1/20.1", "away", 10, stamp(expected))]
    told = (
        f"O1/20.1 is expected back at {stamp(given)}, and in the new plant at {stamp(expected)}."
        " Give the time again there, with `ready` for O1/20.1."
    )
    assert result.not_kept == ([] if given == expected else [told])


def test_a_carried_piece_keeps_its_moved_return(local, go_on):
    tables = {
        "stations": "station,kind | A, | Plater,outside",
        "routings": "product,step,station,minutes | P,10,Plater,600 | P,20,A,1",
        "orders": "order,product,quantity | O1,P,1",
        "progress": "order,step,good,station | O1,10,0,Plater",
    }
    daemon = local(rule="quota", **tables)
    daemon.boss("status", 0)
    assert daemon.boss("ready", 200, job="O1.1", until=stamp(700))["ok"]
    result, new = go_on(daemon, flow="carried", **tables)
    assert waits(new) == waits(daemon) == [("O1.1", "away", 1, stamp(700))]
    assert not any("O1.1" in note for note in result.not_kept)


def test_what_the_tables_cannot_hold_is_told(fifo_shop, go_on):
    tables = {
        "routings": "product,step,station,minutes,order | P,1,A,1, | P,2,B1,1, | P,1,B2,1,O2",
        "orders": "order,product,quantity | O1,P,10 | O2,P,1",
    }
    daemon = fifo_shop(**tables)
    run_and_report(daemon, "A", 10)
    run_and_report(daemon, "B1", 10)
    daemon.boss("quarantine", job="O1/2.1", quantity=2)
    daemon.boss("rework", job="O1/2.1", quantity=3, step=1)
    daemon.boss("hold_order", order="O1")
    daemon.boss("cancel_order", order="O2")
    result, new = go_on(daemon, **tables)
    assert [note.split(".")[0] for note in result.not_kept] == [
        "O1 is on hold",
        "O1 has had 3 pieces reworked",
        "2 pieces of O1/2",
        "O2 is cancelled, and is left out",
    ]
    assert (new.order()["finished"], offered(new, "A")) == (5, ("O1/1.1", 3))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["carried", "queued", "real"])
def test_the_counts_are_the_same_after_an_unruly_day(kind, seed, go_on, tmp_path):
    floor = UnrulyFloor(kind, seed, tmp_path / "journal.db")
    floor.reload = floor.repeat  # The tables stay those that are exported.
    for _ in range(150):
        floor.act()
    settings, flow, tables = tables_of(kind, floor.sublot_rule)
    _, new = go_on(floor.daemon, settings, flow, **tables)
    floor.daemon.close()

    def counts(daemon):
        orders = daemon.state.orders.values()
        return {
            order.id: (order.finished, order.scrapped)
            for order in orders
            if order.status != "cancelled"
        }

    assert counts(new) == counts(floor.daemon)
    export_plant(tmp_path / "new", str(tmp_path / "new.db"), tmp_path / "again")
    assert between_steps(tmp_path / "again") == between_steps(tmp_path / "new")
    assert between_steps(tmp_path / "new").total() >= sum(
        order.finished for order in new.state.orders.values()
    )


def test_a_workbook_keeps_the_types_of_its_cells(fifo_shop, tmp_path):
    run_and_report(fifo_shop(), "A", 5)
    folder = plants.write(tmp_path / "old", flow="queued", orders=None)
    book = openpyxl.Workbook()
    sheets = {
        "Orders": [("order", "product", "quantity"), ("O1", "P", 10)],
        "Shifts": [("shift", "start", "end"), ("Day", time(6), time(14))],
        "Downtime": [
            ("station", "start", "end"),
            ("A", datetime(2027, 1, 5), datetime(2027, 1, 6, 7)),
        ],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "plant.xlsx")
    command = "export", folder, "--db", tmp_path / "journal.db", "--out", tmp_path / "new"
    assert_valid(floortwin(*command, "--json"), "results.export")
    old, new = load_plant(folder), load_plant(tmp_path / "new")
    day = plants.MONDAY, plants.MONDAY + 1440
    assert (new.downtime, new.calendar.between(*day)) == (old.downtime, old.calendar.between(*day))
    assert "it would overwrite your files" in floortwin(*command, status=2)


def test_the_database_of_another_plant_is_refused(fifo_shop, tmp_path):
    fifo_shop().journal.claim("other", "UTC")
    folder = plants.write(tmp_path / "old", flow="queued")
    with pytest.raises(InputError, match="the database of 'other'"):
        export_plant(folder, str(tmp_path / "journal.db"), tmp_path / "new")
