"""A schedule that is handed in."""

from adapters.files.schedules import read_schedule


def test_an_operation_keeps_its_step_number_and_its_lot():
    row = {"order": "A", "step": 999_999_999, "sublot": 1, "quantity": 2, "lot": 1}
    row |= {"operation": "Cut", "station": "Saw", "start": 0, "end": 1}
    (operation,) = read_schedule({"operations": [row]}).schedule(origin=0).operations
    assert operation.job == "A/999999999.1+1"
