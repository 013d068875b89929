"""Which kinds of migration a table holds, told by its headers."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from xlhh.demography.age_labels import with_groups
from xlhh.messages import msg
from xlhh.notices import collect_warnings, pass_on, warn
from xlhh.population.inputs.migration_flows import (
    FLOW_ALIASES,
    as_flows,
    by_flow,
    flows_to_add,
    has_both_sides,
    require_read,
)
from xlhh.population.inputs.migration_totals import a_year, with_own_pattern
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.inputs.units import EACH_VALUE
from xlhh.population.model.year import BALANCE
from xlhh.settings import Settings
from xlhh.tables import Grid, Schema, Table, fold, read_table, to_grid
from xlhh.tables.cells import text_of
from xlhh.tables.quantities import RATES, stated

EMIGRATION = Schema(
    (),
    (*DIMENSIONS, "flow"),
    ("rate",),
    aliases=FLOW_ALIASES,
    quantities=("emigration_rate", "rate", "probability", "emigration"),
    time="rate",
    spans=True,
)
_FIGURES = Schema((), aliases=FLOW_ALIASES, spans=True, lone_totals=True)
_Part = tuple[str, str, Table]
"""A kind of migration, its header and its figures."""
_CHANCE = re.compile("probabili")
MOVES = Schema(
    ("origin", "destination"),
    ("year", "sex", "age"),
    ("rate",),
    aliases={"origin": ("from",), "destination": ("to",)},
)
_KINDS = {
    "net": re.compile(r"(?<![a-z])(?:net[ao]?|saldo)(?![a-z])"),
    "immigration": re.compile(
        r"(?<![a-z])(?:i[mn]{1,2}igra|in-migra|arrivals|inflow|entradas|llegadas)"
        r"|^altas(?: residenciales)?$"
    ),
    "emigration": re.compile(
        r"(?<![a-z])(?:em{1,2}igra|out-migra|departures|outflow|salidas)|^bajas(?: residenciales)?$"
    ),
}
_QUANTITIES = {
    "net": ("net_migration", "migration_rate"),
    "immigration": ("immigration", "immigrants", "migration_rate"),
    "emigration": ("emigration", "emigration_rate", "probability"),
}
_RATE = re.compile(
    r"(?<![a-z])(?:rates?|probabili[a-z]+|tasas?|(?:per|por|cada) (?:mil|thousand|1[., ]?000))(?![a-z])"
)


@dataclass(frozen=True)
class MigrationTables:
    """Migration with the world outside the territories. All but `emigration_rates` are persons a year."""

    net: Table | None = None
    immigration: Table | None = None
    emigration: Table | None = None
    emigration_rates: Table | None = None

    @property
    def are_arrivals(self) -> bool:
        """Whether no count includes people who leave."""
        return self.net is None and self.emigration is None

    def given(self) -> dict[str, Table]:
        """The tables that there are, by the name of their field."""
        return {name: table for name, table in vars(self).items() if table is not None}

    def flows(self) -> dict[str, MigrationTables]:
        """Each flow alone, by the name of its column in the balance; nothing unless a table has flows."""
        if not any(table.has("flow") for table in self.given().values()):
            return {}
        return {
            _flow_name(field, flow): MigrationTables(**{field: part})
            for field, table in self.given().items()
            for flow, part in by_flow(table).items()
        }

    def counts(self) -> list[tuple[int, Table]]:
        """The tables of persons, each with the sign that it has in the balance."""
        signed = ((1, self.net), (1, self.immigration), (-1, self.emigration))
        return [(sign, table) for sign, table in signed if table is not None]


def read_migration(
    source: object, options: Settings, name: str = "migration", scenarios: bool = False
) -> MigrationTables:
    """Net migration, unless the headers speak of immigration or emigration."""
    grid = to_grid(source, name, options)
    dimensions = (*DIMENSIONS, "scenario") if scenarios else DIMENSIONS
    kinds, tables = _kinds(grid), {}
    for kind, header, table in _apart(grid, kinds, dimensions, name, options) or _together(
        grid, kinds, dimensions, name, options
    ):
        is_rate = bool(_RATE.search(fold(header))) or table.quantity in RATES or table.unit == "percent"
        if is_rate and kind != "emigration":
            raise table.error(
                msg("The table {table} holds rates.", table=name),
                msg("Only emigration can be a rate. Give persons."),
            )
        is_rate |= kind == "emigration" and bool(np.nanmax(table.values, initial=0) < 1)
        tables["emigration_rates" if is_rate else kind] = _whole(table, grid, is_rate)
    if len({table.cell() for table in tables.values()}) < len(tables):
        raise table.error(
            msg(
                "The table {table} speaks of both immigration and emigration, but has one set of figures.",
                table=name,
            ),
            msg("Head each column of figures net_migration, immigration, emigration or emigration_rate."),
        )
    return MigrationTables(**tables)


def _flow_name(field: str, flow: str) -> str:
    if not flow:
        return f"{field}_all"
    says_kind = any(words.search(fold(flow)) for words in _KINDS.values()) and flow not in BALANCE
    return flow if says_kind else f"{field} {flow}"


def _together(
    grid: Grid, kinds: dict[str, str], dimensions: tuple[str, ...], name: str, options: Settings
) -> list[_Part]:
    """One table for each kind. A column flow tells flows apart, unless it tells the kinds apart."""
    if _top(grid).issuperset(kinds):
        dimensions = (*dimensions, "flow")
    parts = []
    for kind, header in _headers(kinds, name).items():
        # A header that the vocabulary knows is found by its quantity, along with any other flow of its kind.
        measures = (kind if stated([header]) and not _CHANCE.search(fold(header)) else header, "rate")
        schema = replace(_FIGURES, optional=dimensions, measures=measures, negative=kind == "net")
        parts.append(
            (kind, header, _figures(grid, replace(schema, quantities=_QUANTITIES[kind]), name, options))
        )
    return parts


def _apart(
    grid: Grid, kinds: dict[str, str], dimensions: tuple[str, ...], name: str, options: Settings
) -> list[_Part]:
    """The same where the headers tell migration with abroad from internal migration; else nothing."""
    if not has_both_sides(kinds):
        return []
    schema = replace(_FIGURES, optional=(*dimensions, "measure"), negative=True, time="flow")
    with collect_warnings() as notices:
        table = read_table(grid, schema, name, options)
    require_read(grid, kinds, table)
    if not has_both_sides({label: kinds[label] for label in table.labels("measure") if label in kinds}):
        return []
    pass_on(notices)
    groups: dict[tuple[str, bool], list[str]] = {}
    for label in flows_to_add(table, kinds):
        shares = kinds[label] == "emigration" and np.nanmax(table.select(measure=label).values, initial=0) < 1
        groups.setdefault((kinds[label], bool(shares or _RATE.search(fold(label)))), []).append(label)
    parts = []
    for (kind, _), labels in groups.items():
        own = replace(as_flows(table, labels), quantity=None)
        if kind != "net":
            negative = msg("{value} is negative.", value=EACH_VALUE)
            own.refuse(own.values < 0, negative, msg("Give 0 or more."))
        parts.append((kind, labels[0], own))
    return parts


def _whole(table: Table, grid: Grid, is_rate: bool) -> Table:
    """With the figures of each year, and totals spread over the ages."""
    totals, table = table.totals, replace(table, totals=None)
    if totals is None or not totals.values.size:
        return table if is_rate else a_year(table, grid)
    if is_rate:
        warn(msg("Totals that have no figures by {dimension} are left out.", dimension="age"), totals.cell())
        return table
    if not table.values.size:
        return a_year(totals, grid)
    return with_own_pattern(with_groups(a_year(table, grid)), a_year(totals, grid))


def _top(grid: Grid) -> set[str]:
    return set(map(text_of, grid.trimmed().cells[:1].flat))


def _kinds(grid: Grid) -> dict[str, str]:
    """The kind of migration of each header that speaks of one, the shortest first."""
    found, top = {}, _top(grid)
    for text in sorted(
        {str(cell) for cell in grid.cells.flat if isinstance(cell, str)}, key=lambda t: (len(t), t)
    ):
        kinds = [kind for kind, words in _KINDS.items() if words.search(fold(text))]
        # Below the first row, a bare word such as Neto may be the name of a place.
        is_header = "migra" in fold(text) or text_of(text) in top
        if not kinds and text[:1].isalpha():  # in another language
            kinds = [kind for kind, quantities in _QUANTITIES.items() if stated([text]) == quantities[0]]
            is_header = True
        if is_header and (kinds == ["net", "immigration"] or len(kinds) == 1):
            found[text_of(text)] = kinds[0]
    return found


def _headers(kinds: dict[str, str], name: str) -> dict[str, str]:
    """By kind of migration, its shortest header. Net migration stands alone."""
    headers: dict[str, str] = {}
    for text, kind in kinds.items():
        headers.setdefault(kind, text)
    if "net" in headers and len(headers) > 1:
        warn(
            msg("Only the net migration of {table} is read, and not its arrivals or departures.", table=name)
        )
    if "net" in headers or not headers:
        headers = {"net": headers.get("net", "net_migration")}
    return headers


def _figures(grid: Grid, schema: Schema, name: str, options: Settings) -> Table:
    """Without a territory column, the headers of the figures must not pass for the names of territories."""
    with collect_warnings():
        mistaken = schema.measures[0].strip() in read_table(grid, schema, name, options).labels("territory")
    dimensions = tuple(one for one in schema.optional if one != "territory" or not mistaken)
    return read_table(grid, replace(schema, optional=dimensions), name, options)
