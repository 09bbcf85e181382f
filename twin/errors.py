"""What is wrong with a user's input, said so that it can be mended."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches

LEAST_LIKENESS = 0.75
"""How alike two names must be, from 0 to 1, for one to be suggested in place of the other."""
PROBLEMS_LISTED = 20
"""The most problems that are told of a log or a benchmark file, where every line can be wrong."""


@dataclass(frozen=True, slots=True)
class InputProblem:
    """One fault: where it is, what it is and how to mend it. Rows count as in a spreadsheet."""

    file: str
    cause: str
    remedy: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.file}{row}{column}: {self.cause}. {self.remedy}."


class InputError(Exception):
    """Input that cannot be used; `problems` lists every fault that was found."""

    def __init__(self, *problems: InputProblem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class Failure(Exception):
    """Something outside the user's input went wrong, and the message says what to do."""


def bad_input(where: str, cause: str, remedy: str) -> InputError:
    """The error for a single fault in a file, an option or an argument."""
    return InputError(InputProblem(where, cause, remedy))


def suggest(name: str, known: Iterable[str], otherwise: str) -> str:
    """The remedy `otherwise`, preceded by the closest known spelling if there is one."""
    spellings = {spelling.casefold(): spelling for spelling in known}
    close = get_close_matches(name.casefold(), spellings, n=1, cutoff=LEAST_LIKENESS)
    return f"Did you mean {spellings[close[0]]!r}? {otherwise}" if close else otherwise


def checked_name(name: str, known: Collection[str], where: str) -> str:
    """The name of a rule or method in lower case. Raises InputError unless it is `known`."""
    if name.casefold() not in known:
        remedy = suggest(name, known, f"Choose from {', '.join(known)}")
        raise bad_input(where, f"{name!r} is not known for this kind of plant", remedy)
    return name.casefold()
