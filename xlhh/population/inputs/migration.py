"""Which kinds of migration a table holds, told by its headers."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from xlhh.messages import msg
from xlhh.notices import collect_warnings, warn
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.settings import Settings
from xlhh.tables import Grid, Schema, Table, fold, read_table, to_grid
from xlhh.tables.quantities import RATES, stated

EMIGRATION = Schema(
    (), DIMENSIONS, ("rate",), quantities=("emigration_rate", "rate", "emigration"), time="rate"
)
MOVES = Schema(
    ("origin", "destination"),
    ("year", "sex", "age"),
    ("rate",),
    aliases={"origin": ("from",), "destination": ("to",)},
)
_KINDS = {
    "net": re.compile(r"(?<![a-z])(?:net[ao]?|saldo)(?![a-z])"),
    "immigration": re.compile(r"(?<![a-z])(?:i[mn]{1,2}igra|in-migra|arrivals|inflow|entradas|llegadas)"),
    "emigration": re.compile(r"(?<![a-z])(?:em{1,2}igra|out-migra|departures|outflow|salidas)"),
}
_QUANTITIES = {
    "net": ("net_migration", "migration_rate"),
    "immigration": ("immigration", "immigrants", "migration_rate"),
    "emigration": ("emigration", "emigration_rate"),
}
_RATE = re.compile(r"(?<![a-z])(?:rates?|tasas?|(?:per|por|cada) (?:mil|thousand|1[., ]?000))(?![a-z])")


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
    tables = {}
    for kind, header in _headers(grid, name).items():
        # A header that the vocabulary knows is found by its quantity, along with any other flow of its kind.
        measures = (kind if stated([header]) else header, "rate")
        schema = Schema((), dimensions, measures, kind == "net", quantities=_QUANTITIES[kind])
        table = _figures(grid, schema, name, options)
        is_rate = bool(_RATE.search(fold(header))) or table.quantity in RATES or table.unit == "percent"
        if is_rate and kind != "emigration":
            raise table.error(
                msg("The table {table} holds rates.", table=name),
                msg("Only emigration can be a rate. Give persons."),
            )
        is_rate |= kind == "emigration" and bool(np.nanmax(table.values) < 1)
        tables["emigration_rates" if is_rate else kind] = table
    if len({table.cell() for table in tables.values()}) < len(tables):
        raise table.error(
            msg(
                "The table {table} speaks of both immigration and emigration, but has one set of figures.",
                table=name,
            ),
            msg("Head each column of figures net_migration, immigration, emigration or emigration_rate."),
        )
    return MigrationTables(**tables)


def _headers(grid: Grid, name: str) -> dict[str, str]:
    """By kind of migration, the shortest header that speaks of it. Net migration stands alone."""
    headers: dict[str, str] = {}
    top = set(map(str, grid.trimmed().cells[:1].flat))
    for text in sorted(
        {str(cell) for cell in grid.cells.flat if isinstance(cell, str)}, key=lambda t: (len(t), t)
    ):
        kinds = [kind for kind, words in _KINDS.items() if words.search(fold(text))]
        # Below the first row, a bare word such as Neto may be the name of a place.
        is_header = "migra" in fold(text) or text in top
        if not kinds and text[:1].isalpha():  # in another language
            kinds = [kind for kind, quantities in _QUANTITIES.items() if stated([text]) == quantities[0]]
            is_header = True
        if is_header and (kinds == ["net", "immigration"] or len(kinds) == 1):
            headers.setdefault(kinds[0], text)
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
