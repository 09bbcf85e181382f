"""A transaction stores all or nothing."""

import pytest
from sqlalchemy import insert

from adapters.store.database import StoreError
from adapters.store.journal import Journal
from adapters.store.schema import FACTS


def test_a_failed_transaction_stores_nothing_and_gives_up_the_connection(tmp_path):
    fact = {"name": "plant", "value": "test"}
    with Journal(str(tmp_path / "journal.db"), write=True) as journal:
        with (
            pytest.raises(StoreError, match="cannot be used"),
            journal.database.transaction() as connection,
        ):
            connection.execute(insert(FACTS), fact)
            connection.execute(insert(FACTS), fact)
        with pytest.raises(StoreError, match="not connected"):
            journal.facts()
        journal.database.connect()
        assert journal.facts() == {}
