"""Tables of migration, brought to both sexes and single ages."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing
from xlhh.notices import collect_warnings, warn
from xlhh.population.inputs.base_population import Start
from xlhh.population.inputs.coverage import belonging, covering, serving, years_of
from xlhh.population.inputs.repairs import DIMENSIONS, for_years
from xlhh.population.model.graduation import close_at, spread, with_groups
from xlhh.settings import Settings
from xlhh.tables import Grid, Schema, Table, fold, read_table, to_grid

EMIGRATION = Schema((), DIMENSIONS, ("rate",))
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
_RATE = re.compile(r"(?<![a-z])(?:rates?|tasas?|(?:per|por|cada) (?:mil|thousand|1[., ]?000))(?![a-z])")
_OLDEST = 150
_HIGH_RATE = 0.2


@dataclass(frozen=True)
class MigrationTables:
    """Migration with the world outside the territories. All but `emigration_rates` are persons a year."""

    net: Table | None = None
    immigration: Table | None = None
    emigration: Table | None = None
    emigration_rates: Table | None = None

    def counts(self) -> list[tuple[int, Table]]:
        """The tables of persons, each with the sign that it has in the balance."""
        signed = ((1, self.net), (1, self.immigration), (-1, self.emigration))
        return [(sign, table) for sign, table in signed if table is not None]


def read_migration(
    source: object, options: Settings, name: str = "migration", scenarios: bool = False
) -> MigrationTables:
    """Net migration, unless the headers speak of immigration or emigration."""
    grid = to_grid(source, name, options)
    headers: dict[str, str] = {}
    top = set(map(str, grid.trimmed().cells[:1].flat))
    for text in sorted(
        {str(cell) for cell in grid.cells.flat if isinstance(cell, str)}, key=lambda t: (len(t), t)
    ):
        kinds = [kind for kind, words in _KINDS.items() if words.search(fold(text))]
        # Below the first row, a bare word such as Neto may be the name of a place.
        is_header = "migra" in fold(text) or text in top
        if is_header and (kinds == ["net", "immigration"] or len(kinds) == 1):
            headers.setdefault(kinds[0], text)
    if "net" in headers and len(headers) > 1:
        warn(f"Of the figures in {name}, only '{headers['net']}' is read.")
    if "net" in headers or not headers:
        headers = {"net": headers.get("net", "net_migration")}
    dimensions = (*DIMENSIONS, "scenario") if scenarios else DIMENSIONS
    tables = {}
    for kind, header in headers.items():
        table = _figures(grid, Schema((), dimensions, (header, "rate"), kind == "net"), name, options)
        is_rate = bool(_RATE.search(fold(header))) or table.measure == "rate" or table.unit == "percent"
        if is_rate and kind != "emigration":
            raise table.error(
                f"The table {name} holds rates.", "Only emigration can be a rate. Give persons."
            )
        is_rate |= kind == "emigration" and bool(np.nanmax(table.values) < 1)
        tables["emigration_rates" if is_rate else kind] = table
    if len({table.cell() for table in tables.values()}) < len(tables):
        raise table.error(
            f"The table {name} speaks of both immigration and emigration, but has one set of figures.",
            "Head each column of figures net_migration, immigration, emigration or emigration_rate.",
        )
    return MigrationTables(**tables)


def age_profile(open_age: int) -> Floats:
    """The share of migrants at each age: a Rogers-Castro curve of children and workers, fading in old age."""
    age = np.arange(_OLDEST + 1) + 0.5
    workers = 0.06 * np.exp(-0.1 * (age - 23) - np.exp(-0.25 * (age - 23)))
    curve = (0.015 * np.exp(-0.08 * age) + workers + 0.003) * np.clip((90 - age) / 25, 0, 1)
    return close_at(curve / curve.sum(), open_age)


def migrant_counts(table: Table, start: Start, years: Ints) -> Floats:
    """Persons by territory, year, sex and age."""
    table = covering(with_groups(belonging(table, start.territories)), int(years[0]), int(years[-1]))
    values = _single_ages(table, _both_sexes(table, table.cube(*DIMENSIONS), 0.5), years, counts=True)
    return close_at(values, start.open_age)


def emigration_rates(table: Table, start: Start, years: Ints) -> Floats:
    """Rates by territory, year, sex and age."""
    table = covering(
        with_groups(serving(_fractions(table), start.territories)), int(years[0]), int(years[-1])
    )
    values = _single_ages(table, _both_sexes(table, table.cube(*DIMENSIONS), 1), years, counts=False)
    return values[..., : start.open_age + 1]


def move_rates(table: Table, start: Start, years: Ints) -> tuple[Ints, Ints, Floats]:
    """The origin and the destination of each route, and its rates by year, sex and age."""
    origin, destination = (_places(table, side, start.territories) for side in ("origin", "destination"))
    own = (origin == destination) & (table.values > 0)
    table.refuse(own, "The rate {value} is from a territory to itself.", "Leave it blank.")
    count = len(start.territories)
    routes, codes = np.unique(origin * count + destination, return_inverse=True)
    axes = {name: labels for name, labels in table.axes.items() if name in DIMENSIONS}
    by_route = replace(
        _fractions(table),
        axes={"territory": tuple(routes.tolist()), **axes},
        codes={"territory": codes, **{name: table.codes[name] for name in axes}},
    )
    by_route = covering(with_groups(by_route), int(years[0]), int(years[-1]))
    years = years[years <= max(years_of(by_route)[-1], years[0])]
    values = _single_ages(by_route, _both_sexes(by_route, by_route.cube(*DIMENSIONS), 1), years, counts=False)
    return routes // count, routes % count, values[..., : start.open_age + 1]


def _figures(grid: Grid, schema: Schema, name: str, options: Settings) -> Table:
    """Without a territory column, the headers of the figures must not pass for the names of territories."""
    with collect_warnings():
        mistaken = schema.measures[0].strip() in read_table(grid, schema, name, options).labels("territory")
    dimensions = tuple(one for one in schema.optional if one != "territory" or not mistaken)
    return read_table(grid, replace(schema, optional=dimensions), name, options)


def _places(table: Table, side: str, territories: Sequence[str]) -> Ints:
    places = match_territories(table.labels(side), territories)
    for name, place in zip(table.labels(side), places, strict=True):
        if place is None:
            cause = f"The {side} '{name}' in {table.name} is not a territory of the population."
            raise InputError(cause, suggestion(name, territories), table.label_cell(side, name))
    return np.array(places)[table.codes[side]]


def _fractions(table: Table) -> Table:
    scale = 100 if table.unit == "percent" else 1
    table.refuse(
        table.values > scale,
        "The rate {value} is more than a move a year for every resident.",
        "Give moves per resident: divide by 1,000 if they are per 1,000, or set unit to percent.",
    )
    if (mean := np.nanmean(table.values) / scale) > _HIGH_RATE:
        warn(
            f"By the rates in {table.name}, {mean:.0%} of the residents move each year. If they are percent, "
            "set unit to percent; if per 1,000, divide them by 1,000."
        )
    return replace(table, values=table.values / scale)


def _both_sexes(table: Table, values: Floats, part: float) -> Floats:
    """Figures for both sexes together give each sex this part."""
    sexes = table.labels("sex")
    together = [at for at, sex in enumerate(sexes) if sex not in SEXES]
    shared = values[:, :, together[0]] * part if together else np.full_like(values[:, :, 0], np.nan)
    own = [values[:, :, sexes.index(sex)] if sex in sexes else shared for sex in SEXES]
    return np.stack([np.where(np.isnan(one), shared, one) for one in own], axis=2)


def _single_ages(table: Table, values: Floats, years: Ints, counts: bool) -> Floats:
    """For these years and ages 0 to `_OLDEST`. Ages, sexes and territories that are left out have none."""
    present = ~np.isnan(values).all(axis=(2, 3), keepdims=True)
    if (blank := np.isnan(values) & present).any():
        warn(
            f"The table {table.name} lacks {blank.sum():,} of its figures by age or sex, taken as zero.",
            table.cell_of(np.isnan(table.values)),
        )
    values = np.nan_to_num(for_years(np.where(blank, 0, values), years_of(table), years))
    profile = age_profile(_OLDEST)
    if not table.has("age"):
        return values * (profile if counts else np.ones_like(profile))
    bands = table.labels("age")
    last, closed = bands[-1], [band for band in bands if band.high is not None]
    edges = sorted({0, last.low, *(edge for band in closed for edge in (band.low, band.high + 1))})
    totals = np.zeros((*values.shape[:3], len(edges) - 1))
    totals[..., [edges.index(band.low) for band in closed]] = values[..., : len(closed)]
    single = np.zeros((*values.shape[:3], _OLDEST + 2))
    single[..., : edges[-1]] = spread(totals if counts else totals * np.diff(edges), edges)
    if last.high is None:
        older = profile[last.low :] + 1e-12 * (np.arange(last.low, _OLDEST + 1) == last.low)
        single[..., last.low : -1] = values[..., -1:] * (older / older.sum() if counts else 1)
    elif not counts and last.low >= 85:
        single[..., edges[-1] :] = values[..., -1:]
    if bands[0].low > 0 or (last.high is not None and last.high < 84):
        warn(f"The ages of {table.name} run from {bands[0]} to {last}. At other ages nobody moves.")
    if gaps := [Band(a.high + 1, b.low - 1) for a, b in pairwise(bands) if b.low > a.high + 1]:
        warn(f"The table {table.name} lacks the ages {listing(gaps)}. At those ages nobody moves.")
    return single[..., :-1]
