"""Alembic's environment, which brings a database to the newest format."""
