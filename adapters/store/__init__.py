"""The journal: what happened, in the order it happened, on SQLite or PostgreSQL."""
