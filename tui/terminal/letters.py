"""Short words in letters that can be read from across a bench."""

_FONT = {
    "A": ".#. #.# ### #.# #.#",
    "B": "##. #.# ##. #.# ##.",
    "C": ".## #.. #.. #.. .##",
    "D": "##. #.# #.# #.# ##.",
    "E": "### #.. ##. #.. ###",
    "F": "### #.. ##. #.. #..",
    "G": ".## #.. #.# #.# .##",
    "H": "#.# #.# ### #.# #.#",
    "I": "### .#. .#. .#. ###",
    "J": "..# ..# ..# #.# .#.",
    "K": "#.# #.# ##. #.# #.#",
    "L": "#.. #.. #.. #.. ###",
    "M": "#.# ### ### #.# #.#",
    "N": "##. #.# #.# #.# #.#",
    "O": ".#. #.# #.# #.# .#.",
    "P": "##. #.# ##. #.. #..",
    "Q": ".#. #.# #.# ##. .##",
    "R": "##. #.# ##. #.# #.#",
    "S": ".## #.. .#. ..# ##.",
    "T": "### .#. .#. .#. .#.",
    "U": "#.# #.# #.# #.# ###",
    "V": "#.# #.# #.# #.# .#.",
    "W": "#.# #.# ### ### #.#",
    "X": "#.# #.# .#. #.# #.#",
    "Y": "#.# #.# .#. .#. .#.",
    "Z": "### ..# .#. #.. ###",
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "##. ..# .#. #.. ###",
    "3": "##. ..# .#. ..# ##.",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ##. ..# ##.",
    "6": ".## #.. ### #.# ###",
    "7": "### ..# .#. .#. .#.",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ##.",
    "-": "... ... ### ... ...",
    ".": "... ... ... ... .#.",
    "_": "... ... ... ... ###",
    " ": "... ... ... ... ...",
}
"""Each letter's rows from the top, of three dots each."""
_ROWS = 5
_DOTS_PER_LETTER = 4
"""With the gap that follows it."""


def large(word: str, width: int) -> list[str]:
    """The word as five lines, or none if it is too wide or has a letter that the font lacks."""
    letters = word.upper()
    dots = _DOTS_PER_LETTER * len(word)
    if dots > width or not set(letters) <= _FONT.keys():
        return []
    # A character is about twice as high as wide, so two make a square dot.
    dot_width = 2 if 2 * dots <= width else 1
    shapes = [_FONT[letter].split() for letter in letters]
    lines = []
    for row in range(_ROWS):
        pattern = ".".join(shape[row] for shape in shapes)
        lines.append(pattern.replace("#", "█" * dot_width).replace(".", " " * dot_width))
    return lines
