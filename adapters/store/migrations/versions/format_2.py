"""Database format 2: an entry gains its message's digest, and its schedules in packed form.

The format also has new events and state fields. They need no migration, but the new revision keeps
an older floortwin from opening a journal that it would misread.
"""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    """Add the two columns, which stay empty in older entries."""
    op.add_column("entries", sa.Column("digest", sa.Text))
    op.add_column("entries", sa.Column("schedules", sa.LargeBinary))
