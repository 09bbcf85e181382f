"""The JSON Schema of the commands' results, made from their types."""

from typing import NamedTuple

import msgspec
from msgspec import Struct

from twin.protocol.schema import Schema
from twin.results import plans, plants, reports, running, schedules, simulations, tuning

RESULT_TYPES: dict[str, tuple[type[Struct], ...]] = {
    "init": (plants.InitResult,),
    "check": (plants.CheckResult,),
    "demo": (running.DemoResult,),
    "run": (running.RunResult,),
    "backup": (running.BackupResult,),
    "tui": (running.ScreenResult,),
    "terminal": (running.ScreenResult,),
    "simulate": (simulations.SimulationResult,),
    "plan": (plans.PlanResult,),
    "tune": (tuning.TunedWeights, tuning.TunedTables),
    "solve": (schedules.SolveResult, schedules.FrontResult),
    "import-log": (plants.ImportLogResult,),
    "report": (reports.ReportResult,),
    "export": (running.ExportResult,),
    "order-import": (running.OrderImportResult,),
    "opcua-browse": (plants.BrowseResult,),
    "error": (running.ErrorResult,),
}
"""The forms that each command's result can take. Any command that fails prints an `error`."""

_PREFIX = "result."
"""Keeps the names of these types apart from those of the protocol."""


class ResultSchemas(NamedTuple):
    """Schemas that refer to `definitions` as the `$defs` of their document."""

    by_command: dict[str, Schema]
    definitions: dict[str, Schema]


def result_schemas() -> ResultSchemas:
    """Make the schema of each command's result."""
    all_forms = [form for forms in RESULT_TYPES.values() for form in forms]
    references, definitions = msgspec.json.schema_components(
        all_forms, ref_template=f"#/$defs/{_PREFIX}{{name}}"
    )
    reference_to = dict(zip(all_forms, references, strict=True))
    return ResultSchemas(
        by_command={
            command: {"anyOf": [reference_to[form] for form in forms]}
            for command, forms in RESULT_TYPES.items()
        },
        definitions={_PREFIX + name: schema for name, schema in definitions.items()},
    )
