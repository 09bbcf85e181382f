"""The results of the commands that write and check a plant's files."""

from msgspec import UNSET, Struct, UnsetType

from twin.errors import InputProblem


class InitResult(Struct, kw_only=True):
    """The files of a new starter plant."""

    folder: str
    files: list[str]


class PlantCounts(Struct, kw_only=True):
    """The size of a plant."""

    stations: int
    """Each machine of a group counts, and so does a subcontractor. Stores do not."""
    products: int
    """A product counts once, however many orders have routings of their own for it."""
    orders: int
    workers: int


class CheckResult(Struct, kw_only=True):
    """What is wrong with a plant. Its name and counts are there if it could be loaded."""

    problems: list[InputProblem]
    warnings: list[InputProblem]
    plant: str | UnsetType = UNSET
    counts: PlantCounts | UnsetType = UNSET
    feeds: dict[str, str] | UnsetType = UNSET
    """With `--connect`: the state of the broker and of each station whose feed works."""


class RowSetAside(Struct, kw_only=True):
    """A row of a production log that was not used."""

    row: int
    cause: str


class PredictionErrors(Struct, kw_only=True):
    """The mean absolute error, in minutes, of three ways to predict how long a report takes."""

    reports: int
    """How many reports were predicted."""
    ours: float
    last_ten_per_piece: float
    last_ten_per_report: float


class ImportLogResult(Struct, kw_only=True):
    """The plant that was derived from a production log."""

    folder: str
    rows: int
    columns: dict[str, str]
    """For each column, the heading that it was read from."""
    tables: dict[str, int]
    """The number of rows written, by table."""
    assumed: list[str]
    set_aside: list[RowSetAside]
    errors: PredictionErrors | None
    """Only with `--test-from`, and if there are reports before and after that date."""


class OpcUaNode(Struct, kw_only=True):
    """A node of an OPC UA server, with those under it. Only a variable has a value."""

    name: str
    node: str
    value: str | None
    children: list["OpcUaNode"]


class BrowseResult(Struct, kw_only=True):
    """The tree of an OPC UA server, and a block for plant.toml that would read its stations."""

    tree: OpcUaNode
    settings: str
