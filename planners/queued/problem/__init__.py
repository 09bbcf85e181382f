"""The one scheduling problem that every solver sees."""
