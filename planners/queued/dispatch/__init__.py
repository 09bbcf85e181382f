"""Which sublot an idle station takes now, and who tends it."""
