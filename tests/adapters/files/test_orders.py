"""A table of orders for a running daemon."""

from adapters.files.orders import read_orders


def test_a_late_weight_is_sent_only_where_it_is_given(tmp_path):
    path = tmp_path / "new.csv"
    path.write_text("order,product,quantity,late_weight\nA,P,1,0\nB,P,1,\n")
    (weighted, plain), _ = read_orders(path, "UTC", ["P"], {})
    assert weighted["late_weight"] == 0 and "late_weight" not in plain


def test_a_late_weight_that_is_passed_over_gives_a_warning(tmp_path):
    path = tmp_path / "new.csv"
    path.write_text("order,product,quantity,late_weight\nA,P,1,heavy\nB,P,1,light\n")
    orders, (warning,) = read_orders(path, "UTC", ["P"], {})
    assert not any("late_weight" in order for order in orders)
    assert "late_weight" in str(warning)
