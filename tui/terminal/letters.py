"""Short words in letters that can be read from across a bench."""

_SHAPES = (
    "A25755 B65656 C34443 D65556 E74647 F74644 G34553 H55755 I72227 J11152 K55655 L44447 M57755 "
    "N65555 O25552 P65644 Q25563 R65655 S34216 T72222 U55557 V55552 W55775 X55255 Y55222 Z71247 "
    "075557 126227 261247 361216 455711 574616 634757 771222 875757 975716 -00700 .00002 _00007"
)
"""Each letter's five rows, of three dots each as an octal digit."""
_FONT = {shape[0]: shape[1:] for shape in _SHAPES.split()} | {" ": "00000"}


def large(word: str, width: int) -> list[str]:
    """Five lines, or none if the word does not fit or has other letters."""
    dot = 2 if 8 * len(word) <= width else 1
    if 4 * len(word) * dot > width or not set(word.upper()) <= _FONT.keys():
        return []
    rows = (
        " ".join(f"{int(_FONT[letter][row]):03b}" for letter in word.upper()) for row in range(5)
    )
    return ["".join(("█" if each == "1" else " ") * dot for each in row) for row in rows]
