def test_commands_about_orders(floor, tmp_path):
    terminal, command = floor

    def order(name, *keys):
        return [terminal.boss("status")["orders"][name][key] for key in keys]

    (tmp_path / "erp.csv").write_text("Order No;Part No;Qty;Due\n=E1;Q;5;08.01.2027\n")
    assert command("order", "import", "erp.csv", "--json")["added"] == ["=E1"]
    assert command("order", "import", "erp.csv", "--json")["added"] == []
    assert order("=E1", "product", "quantity") == ["Q", 5]
    command("order", "add", "[/x]\x1b[2J", "P", 2)
    assert order("[/x]\x1b[2J", "product", "quantity", "status") == ["P", 2, "open"]
    for verb, status in (("hold", "held"), ("resume", "open"), ("cancel", "cancelled")):
        command("order", verb, "=E1")
        assert order("=E1", "status") == [status]
    command("order", "change", "O1", "--priority", 3, "--late-weight", 2.5)
    assert order("O1", "priority", "quantity", "late_weight") == [3, 10, 2.5]
    command("correct", "--order", "O1", "--finished", 1, "--reason", "found")
    assert order("O1", "finished") == [1]
    assert "no order 'O9'" in command("order", "cancel", "O9", status=2)
    assert command("status", "--json")["finished"] == 1
    assert "[/x]\\x1b[2J" in command("status")
