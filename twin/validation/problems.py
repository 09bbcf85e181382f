"""Finds everything that makes a plant's tables unusable. Each problem names the row at fault.

Single cells have been checked by whatever read them. These checks are across rows and tables.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from zoneinfo import ZoneInfo

from twin.errors import InputProblem
from twin.flows.interface import TwinFlow
from twin.flows.lookup import flow_in
from twin.plant.building import plant_from
from twin.plant.settings import Settings
from twin.plant.tables import StationRow, Tables
from twin.validation import names, routings, stations, times
from twin.validation.progress import progress_problems
from twin.validation.staffing import staffing_problems


def find_problems(
    settings: Settings, tables: Tables, skip: Collection[str] = ()
) -> list[InputProblem]:
    """Every problem. Nothing is called missing from the tables in `skip`, which were not read."""
    if too_large := stations.too_many_machines(tables):
        return [too_large]
    flow = flow_in(settings)
    zone = ZoneInfo(settings.timezone)
    problems = [
        *_missing_tables(flow, tables, skip),
        *names.repeated_rows(tables),
        *names.unknown_names(tables, skip),
        *names.names_unfit_for_topics(tables),
        *stations.station_problems(tables),
        *stations.steps_in_stores(tables),
        *stations.tending_groups_of_wrong_size(tables),
        *routings.steps_without_time(tables),
        *routings.conflicting_rows(tables),
        *_skills_for_nothing(tables),
        *times.bad_spans(tables),
    ]
    if "routings" not in skip:
        problems += routings.own_routing_problems(tables)
    if any(problem.file == tables.file("shifts") for problem in problems):
        skip = {*skip, "shifts"}

    tables = times.without_bad_spans(tables)
    problems += times.overlapping_shifts(tables, zone)
    problems += times.breaks_outside_shifts(tables, zone)
    problems += _problems_by_the_rules(settings, tables, skip)
    return problems


def _problems_by_the_rules(
    settings: Settings, tables: Tables, skip: Collection[str]
) -> Iterator[InputProblem]:
    """The problems that only the plant's own rules can show. They are asked of a draft of it.

    The draft has a station for each unknown one in the routings, and none of the tables that can
    be huge.
    """
    unknown = {row.station for row in tables.routings} - names.station_names(tables)
    stand_ins = tuple(StationRow(0, name) for name in sorted(unknown))
    draft = plant_from(
        settings, replace(tables, stations=tables.stations + stand_ins, setups=(), travel=())
    )
    if too_large := list(routings.orders_too_large(draft, tables)):
        yield from too_large
        return
    if unknown and draft.station_skills:
        skip = {*skip, "skills"}  # Nobody is qualified for a station that is misspelt.
    yield from staffing_problems(draft, tables, skip)
    if not unknown and {"routings", "progress"}.isdisjoint(skip):
        yield from progress_problems(draft, tables)
    yield from flow_in(settings).table_problems(draft, tables)


def _missing_tables(
    flow: TwinFlow, tables: Tables, skip: Collection[str]
) -> Iterator[InputProblem]:
    for table in flow.required_tables:
        if not getattr(tables, table) and table not in skip:
            cause = f"a {flow.name} plant needs {table}, and there are none"
            yield tables.problem(table, None, None, cause, "Add the table, with at least one row")


def _skills_for_nothing(tables: Tables) -> Iterator[InputProblem]:
    remedy = "Name a product, a station or both"
    for row in tables.skills or ():
        if not row.product and not row.station:
            yield tables.problem("skills", row.row, "product", "the cell is empty", remedy)
