"""Words that the daemon's alerts and the commands' output share."""


def pieces_in_words(count: int) -> str:
    """Such as `1 piece` or `3 pieces`."""
    return "1 piece" if count == 1 else f"{count} pieces"
