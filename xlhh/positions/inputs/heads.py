"""A table of household heads: which of its figures are heads, and which are the people they are among."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlhh.arrays import ALL, Bools, Floats
from xlhh.demography.age_labels import require_no_gap, with_groups
from xlhh.demography.population import both_sexes
from xlhh.demography.territories import Names, only
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import collect_warnings, note, pass_on, warn
from xlhh.positions.inputs.aliases import position_named
from xlhh.positions.inputs.persons import CHILDHOOD
from xlhh.settings import Settings
from xlhh.tables import Grid, Schema, Table, as_fractions, read_table
from xlhh.tables.quantities import RATES, said, stated
from xlhh.tables.words import MEASURES, is_total, phrase, unbracketed

HEADSHIP = Schema(
    ("age",),
    ("measure", "territory", "year", "sex", "type"),
    aliases={"type": ("tipo", "household type", "type of household", "tipo de hogar")},
    quantities=("heads", "households", "headship_rate", "share", "share_of_persons", "persons"),
)
_BY_TYPE = replace(HEADSHIP, required=("age", "type"), optional=HEADSHIP.optional[:-1])
_DIMENSIONS = ("territory", "type", "year", "sex", "age")
_WHOLE, _TYPE, _OUTSIDE, _MEMBERS = "whole", "type", "institutional", "not_head"
_POPULATION, _PRIVATE, _TOTAL = "population", "private", "total"
_PLAIN = {"heads", "households", "rate", "share", "count", "value"}
_PRIVATE_WORDS = {"private", "household", "households", "privados", "hogares", "familiares"}
_OUTSIDE_WORDS = {
    *("institutional", "institution", "institutions", "communal", "collective", "outside", "quarters"),
    *("institucional", "instituciones", "colectivo", "colectivos", "colectiva", "colectivas"),
}


class Source(NamedTuple):
    """A table that is not read yet, with its reading settings."""

    name: str
    grid: Grid
    options: Settings


@dataclass(frozen=True, eq=False)
class Heads:
    """Arrays by (territory, year, sex, age), with one sex if the table has none. None if not given."""

    table: Table
    types: tuple[str, ...]
    """Empty if the table has none."""
    heads: Floats
    """With the type as second axis. NaN in the years that a territory lacks."""
    are_counts: bool
    outside: Floats | None
    """Those outside private households: a share of the population if `outside_is_share`, or else persons."""
    outside_is_share: bool
    private: Floats | None
    population: Floats | None

    def only(self, territories: Sequence[str | None]) -> Heads:
        """Without the other territories."""
        kept = np.array([name in territories for name in self.table.labels("territory")])
        if kept.all():
            return self
        rows, table = kept[self.table.codes["territory"]], only(self.table, territories)
        codes = {name: own[rows] for name, own in self.table.codes.items()}
        table = replace(
            table,
            axes={**self.table.axes, "territory": table.axes["territory"]},
            codes={**codes, "territory": table.codes["territory"]},
        )
        outside, private, population = (
            None if part is None else part[kept] for part in (self.outside, self.private, self.population)
        )
        heads = self.heads[kept]
        return replace(
            self, table=table, heads=heads, outside=outside, private=private, population=population
        )


def read_heads(source: Source, territories: Sequence[str], year: int | None) -> Heads:
    """`territories` are the population's, and `year` is that of a table that names none."""
    table = _with_year(with_groups(_read(source, territories)), year)
    require_no_gap(table)
    if set(table.labels("sex")) - {ALL, "total"}:
        table = both_sexes(table)
    table, roles, header = _with_roles(table)
    is_head, is_outside = np.isin(roles, (_WHOLE, _TYPE)), roles == _OUTSIDE
    are_counts, outside = _are_counts(table, is_head, header), table.values[is_outside]
    persons = (roles == _POPULATION).any() and (outside > 1).any() and not (outside % 1 > 0).any()
    is_share = not (are_counts or persons)
    if not are_counts:
        rates, values = is_head | (is_outside & is_share), table.values.copy()
        values[rates] = as_fractions(table.keep(rates)).values
        table = replace(table, values=values)
    by_type = table.keep(is_head)
    types = by_type.labels("type") if (roles == _TYPE).any() else ()
    cube = _cube(table, is_head)[:, [table.labels("type").index(name) for name in by_type.labels("type")]]
    observed = np.asarray(~np.isnan(cube).all(axis=(1, 3, 4)))
    heads = _complete(table, cube, observed, by_type.labels("type"))
    given = {
        role: _beside(table, roles == role, observed, role == _OUTSIDE)
        for role in (_OUTSIDE, _MEMBERS, _PRIVATE, _POPULATION)
    }
    private, members = given[_PRIVATE], given[_MEMBERS]
    if private is None and members is not None and are_counts:
        private = members + heads.sum(axis=1)
    return Heads(table, types, heads, are_counts, given[_OUTSIDE], is_share, private, given[_POPULATION])


def _read(source: Source, territories: Sequence[str]) -> Table:
    """Columns that no header names are types of household, unless the population has them as territories."""
    with suppress(InputError):
        with collect_warnings() as notices:
            table = read_table(source.grid, _BY_TYPE, source.name, source.options)
        if all(place is None for place in map(Names(territories).find, table.labels("type"))):
            pass_on(notices)
            return table
    return read_table(source.grid, HEADSHIP, source.name, source.options)


def _with_year(table: Table, year: int | None) -> Table:
    if table.has("year"):
        return table
    if year is None:
        raise table.error(msg("The table {table} has no year.", table=table.name), msg("Add a year column."))
    note(msg("The table {table} names no year, so it is taken as of {year}.", table=table.name, year=year))
    codes = {**table.codes, "year": np.zeros(table.values.size, dtype=np.int64)}
    return replace(table, axes={**table.axes, "year": (year,)}, codes=codes)


def _role(label: str) -> str:
    text, position = phrase(unbracketed(label)), position_named(label)
    words, (form, subject) = set(text.split()), said(label)
    if position == _OUTSIDE or words & _OUTSIDE_WORDS:
        return _OUTSIDE
    if position == _MEMBERS:
        return _MEMBERS
    if subject == "persons" and not form and set(MEASURES["population"]) & words:
        return _PRIVATE if words & _PRIVATE_WORDS else _POPULATION
    if text in MEASURES["persons"]:
        return _POPULATION
    if position == "head" or subject == "headship_rate" or any(text in MEASURES[name] for name in _PLAIN):
        return _WHOLE
    return _TOTAL if label == ALL or is_total(label) else _TYPE


def _with_roles(table: Table) -> tuple[Table, np.ndarray, str]:
    """The table with any types as a dimension, each figure's role, and the header of the heads."""
    measures = table.labels("measure")
    meanings = [_WHOLE] if len(measures) == 1 else [_role(label) for label in measures]
    wholes = [label for label, role in zip(measures, meanings, strict=True) if role == _WHOLE]
    if wholes or table.has("type"):
        # Counts are more exact than the rates beside them.
        header = min(wholes or measures, key=lambda label: said(label).form is not None)
        aside = [m for m, role in zip(measures, meanings, strict=True) if role == _TYPE and m != header]
        if aside:
            warn(
                msg(
                    "Of the figures in {table}, {labels} are not used.",
                    table=table.name,
                    labels=listing(aside),
                )
            )
        meanings = [
            _WHOLE if label == header else "" if role in (_WHOLE, _TYPE, _TOTAL) else role
            for label, role in zip(measures, meanings, strict=True)
        ]
    else:
        header, meanings = "", [_WHOLE] * len(measures)
        table = replace(
            table,
            axes={**table.axes, "type": measures},
            codes={**table.codes, "type": table.codes["measure"]},
        )
    first = np.zeros(table.values.size, dtype=np.int64)
    roles = np.array(meanings, dtype=object)[table.codes.get("measure", first)]
    by_type = np.array(list(map(_role, table.labels("type"))), dtype=object)[table.codes.get("type", first)]
    roles = np.where(roles == _WHOLE, by_type, roles)
    totals = np.isin(roles, (_WHOLE, _TOTAL))
    if (roles == _TYPE).any():
        _check_sums(table, roles == _TYPE, totals)
    elif (roles == _WHOLE).any():
        return table, roles, header
    elif not totals.any():
        cause = msg("The table {table} has no heads of household.", table=table.name)
        raise table.error(cause, msg("Give their rates or their numbers."))
    roles[totals] = "" if (roles == _TYPE).any() else _WHOLE
    return table, roles, header


def _check_sums(table: Table, types: Bools, totals: Bools) -> None:
    summed, whole = np.nansum(_cube(table, types), axis=1), np.fmax.reduce(_cube(table, totals), axis=1)
    if (off := np.abs(summed - whole) > 0.03 * whole + 0.005 * summed.max()).any():
        warn(
            msg(
                "The types in {table} do not sum to their total. Check that none is missing.",
                table=table.name,
            ),
            table.cell(**labels_at(table, np.argwhere(off)[0])),
        )


def _are_counts(table: Table, is_head: Bools, header: str) -> bool:
    quantity, largest = stated([header]) or table.quantity, np.nanmax(table.values[is_head], initial=0)
    if quantity in RATES or largest <= 1 or (table.unit and largest <= 100):
        return False
    if quantity is None and largest <= 100:
        warn(
            msg(
                "The figures of {table} are read as percent. If they are numbers of heads, head them heads.",
                table=table.name,
            )
        )
    return quantity is not None or bool(largest > 100)


def _cube(table: Table, chosen: Bools) -> Floats:
    cube = np.full([len(table.labels(dimension)) for dimension in _DIMENSIONS], np.nan)
    first = np.zeros(table.values.size, dtype=np.int64)
    cube[tuple(table.codes.get(dimension, first)[chosen] for dimension in _DIMENSIONS)] = table.values[chosen]
    return cube


def _complete(table: Table, cube: Floats, observed: Bools, types: Sequence[str]) -> Floats:
    """A type that an age and sex never has may be left out, and so may children."""
    missing = np.isnan(cube) & observed[:, None, :, None, None]
    never = ~(cube > 0).any(axis=2, keepdims=True)
    adult = np.array([age.high is None or age.high >= CHILDHOOD for age in table.labels("age")])
    _refuse_gaps(table, (missing & ~never).any(axis=1) | (missing.all(axis=1) & adult))
    if (told := missing & adult).any():
        names = listing(name for name, some in zip(types, told.any(axis=(0, 2, 3, 4)), strict=True) if some)
        warn(
            msg("Where {table} has no figure for {types}, it is taken as 0.", table=table.name, types=names),
            table.cell(**labels_at(table, np.argwhere(told.any(axis=1))[0])),
        )
    return np.where(missing, 0.0, cube)


def _beside(table: Table, chosen: Bools, observed: Bools, sparse: bool) -> Floats | None:
    """Figures that go with the heads. They may be repeated for each type. If `sparse`, ages may have none."""
    cube = _cube(table, chosen)
    if np.isnan(values := np.fmax.reduce(cube, axis=1)).all():
        return None
    if (differs := values > np.fmin.reduce(cube, axis=1)).any():
        cause = msg("The table {table} has different populations for one age and sex.", table=table.name)
        remedy = msg("Give everybody of that age and sex, whatever their type of household.")
        raise table.error(cause, remedy, **labels_at(table, np.argwhere(differs)[0]))
    missing = np.isnan(values) & observed[..., None, None]
    _refuse_gaps(table, missing & (values > 0).any(axis=1, keepdims=True) if sparse else missing)
    return np.where(missing, 0.0, values)


def _refuse_gaps(table: Table, missing: Bools) -> None:
    if missing.any():
        labels = labels_at(table, np.argwhere(missing)[0])
        cause = msg(
            "The table {table} lacks a figure for {labels}.",
            table=table.name,
            labels=", ".join(map(str, labels.values())),
        )
        raise table.error(cause, msg("Fill it in, with 0 if there is nobody."), **labels)


def labels_at(table: Table, place: Sequence[int]) -> dict[str, object]:
    """The labels of a place in an array by (territory, year, sex, age)."""
    dimensions = zip(("territory", "year", "sex", "age"), place, strict=True)
    return {name: table.labels(name)[index] for name, index in dimensions if table.has(name)}
