"""A small plant's tables in their plainest form, to compare other forms with."""

import openpyxl
import pytest

from adapters.files.plant import load_plant
from tests.support import plants
from twin.errors import InputError

CLEAN = {
    "routings": "product,step,station,minutes | P,1,A,1.5 | P,2,B1,90",
    "orders": "order,product,quantity,due | 12,P,1200,2027-01-04 14:00 | 007,P,3,",
    "workers": "worker | Győző | Ben",
    "roster": "shift,worker | T1,Győző | T2,Ben",
    "skills": "worker,product,percent | Győző,P,95 | Ben,P,110",
}


def essence(plant):
    return plant.routings, [row[1:] for row in plant.orders], list(plant.workers), plant.skills


def problems(folder):
    with pytest.raises(InputError) as caught:
        load_plant(folder)
    return caught.value.problems


def loads_as_clean(folder):
    return essence(load_plant(folder)) == essence(plants.plant(**CLEAN))


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes for the planner"
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book
