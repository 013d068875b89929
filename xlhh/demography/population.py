"""A table of population, read in one way for every subject."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlhh.arrays import ALL, SEXES, Band, Bools, Floats, Ints
from xlhh.demography.age_labels import lacking_ages, note_open_group, require_no_gap, with_groups
from xlhh.demography.ages import OLDEST, edges_of, membership, regroup, single_ages
from xlhh.demography.territories import only
from xlhh.demography.years import in_years, observed, spans, years_of
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.tables import Schema, Table, of_year

WHOLE_LIFE = Band(0, None)
_OLD = 75
"""A last age that is not marked as open is taken to hold older people only from here on."""
_RETIRED, _WIDE = 65, 10
_MOST_FAULTS = 100
_DIMENSIONS = ("territory", "path", "year", "sex", "age")


def population_schema(year: bool = True, optional: tuple[str, ...] = ()) -> Schema:
    """A population by sex and age, and optionally territory. `optional` may add `path` or `scenario`.

    One that needs no `year` is the start of a projection, and is wanted on 1 January.
    """
    return Schema(
        ("year", "sex", "age") if year else ("sex", "age"),
        ("territory", *(() if year else ("year",)), *optional),
        ("population", "persons", "count", "mean", "median"),
        aliases={"path": ("paths", "simulation", "trajectory", "trayectoria", "simulacion")}
        if "path" in optional
        else {},
        quantities=("persons", "exposure"),
        time=None if year else "stock",
    )


@dataclass(frozen=True, eq=False)
class Population:
    """Persons by (territory, path, year, sex, age band), and NaN in the years that a territory lacks."""

    table: Table
    territories: tuple[str, ...]
    years: Ints
    bands: tuple[Band, ...]
    persons: Floats
    known: Bools
    """By territory and year, whether there are figures."""

    def single(self, open_age: int) -> Floats:
        """By single age from 0 to `open_age` and over. Ages that the table lacks are NaN."""
        return single_ages(self.persons, self.bands, open_age)

    def grouped(self, groups: Sequence[Band]) -> Floats:
        """In these age groups."""
        return regroup(self.persons, self.bands, groups)

    def report_splits(self, groups: Sequence[Band]) -> None:
        """Say which of its age groups are wide enough for their split among `groups` to be rough."""
        edges = edges_of(groups)
        rough = [
            band
            for band in self.bands
            if (band.high is None or band.high - band.low >= _WIDE)
            and any(band.low < edge <= (band.high or OLDEST) for edge in edges)
        ]
        if rough:
            (warn if rough[0].low < _RETIRED else note)(
                msg(
                    "The population aged {groups} is split into single ages by a standard shape. "
                    "Narrower groups would give better numbers.",
                    groups=listing(rough),
                ),
                self.table.label_cell("age", rough[0]),
            )

    def require(self, years: Ints, remedy: str = "", needed: Bools | None = None) -> Ints:
        """The places of these years, which every territory must have where `needed` (territory, year)."""
        at = np.searchsorted(self.years, years).clip(max=len(self.years) - 1)
        lacking = ~(self.known[:, at] & (self.years[at] == years)) & (True if needed is None else needed)
        if lacking.any():
            place = int(lacking.any(axis=1).argmax())
            raise lacking_years(self.table, self.territories[place], years[lacking[place]], remedy)
        return at


def read_population(
    table: Table,
    ages: Band = WHOLE_LIFE,
    *,
    detail: int = 0,
    years: Collection[int] | Ints | None = None,
    territories: Sequence[str] | None = None,
) -> Population:
    """Both sexes at unbroken ages, in those of the `years` and `territories` that the table has.

    It must hold the `ages` that the caller counts, who tells them apart up to the age `detail`. Where older
    people are needed, a last age without a plus is read as open, unless it is so young that the table is
    more likely cut short. Blanks among centenarians are nobody; any other blank that is needed is refused.
    """
    whole = table
    if territories is not None:
        table = only(table, territories)
    if years is not None and len(years) == 1 and table.detail is not None:
        own = of_year(table, int(next(iter(years))))
        table = own if own.labels("territory") == table.labels("territory") and own.values.size else table
    if years is not None:
        table = in_years(table, np.isin(years_of(table), list(years)))
    if np.isnan(table.values).all():
        name = territories[0] if territories else ALL
        raise lacking_years(whole, name, years_of(whole) if years is None else np.array(sorted(years)))
    table = with_groups(_without_blank_ages(both_sexes(table)))
    bands, known = _bands(table, ages, detail), observed(table)
    persons = _complete(table, table.cube(*_DIMENSIONS), known, ages)
    return Population(table, table.labels("territory"), years_of(table), bands, persons, known)


def both_sexes(table: Table) -> Table:
    """The table's men and women; an error if it lacks either."""
    sexes = table.labels("sex")
    if lacking := [sex for sex in SEXES if sex not in sexes]:
        raise InputError(
            msg("The table {table} has no figures for the sex {sex}.", table=table.name, sex=lacking[0]),
            msg("Give men and women separately: both are needed."),
            table.label_cell("sex", sexes[0]),
        )
    if len(sexes) == len(SEXES):
        return table
    total = table.matching(sex="total")
    note(msg("Figures for both sexes together are left out."), table.cell_of(total))
    return table.keep(~total)


def lacking_years(table: Table, territory: str, years: Ints, remedy: str = "") -> InputError:
    """The one refusal of a population that lacks some years."""
    if territory == ALL:
        cause = msg("The table {table} has no figures for {years}.", table=table.name, years=spans(years))
    else:
        cause = msg(
            "The table {table} has no figures for {territory} in {years}.",
            table=table.name,
            territory=territory,
            years=spans(years),
        )
    return table.error(cause, remedy or msg("Add those years."), territory=territory)


def _without_blank_ages(table: Table) -> Table:
    """Less the oldest ages, if they have no figure: other years or territories may be in more detail."""
    oldest = table.codes["age"][~np.isnan(table.values)].max()
    return table if oldest == len(table.labels("age")) - 1 else table.keep(table.codes["age"] <= oldest)


def _bands(table: Table, needed: Band, detail: int) -> tuple[Band, ...]:
    require_no_gap(table)
    bands = table.labels("age")
    first, last = bands[0], bands[-1]
    if first.low > needed.low:
        raise lacking_ages(table, Band(needed.low, first.low - 1), first)
    if last.high is None or (needed.high is not None and needed.high <= last.high):
        return bands
    if len(bands) == 1 or needed.high is not None or last.high < min(detail, _OLD):
        raise lacking_ages(table, Band(last.high + 1, needed.high), last)
    note_open_group(table)
    return (*bands[:-1], Band(last.low, None))


def _complete(table: Table, persons: Floats, known: Bools, needed: Band) -> Floats:
    holes = np.isnan(persons) & known[:, None, :, None, None]
    if not holes.any():
        return persons
    bands = table.labels("age")
    nobody = holes & np.array([band.low >= OLDEST for band in bands])
    inside = membership([needed], np.arange(OLDEST))[0]
    counted = membership(bands, np.arange(OLDEST)) @ inside > 0
    faults = [_hole(table, at) for at in np.argwhere(holes & counted)[:_MOST_FAULTS]]
    if faults:
        others = {fault.cell: fault for fault in faults if fault.cell != faults[0].cell}
        raise InputError(faults[0].cause, faults[0].remedy, faults[0].cell, list(others.values()))
    if nobody.any():
        note(
            msg("Figures that {table} lacks from age {age} on are taken as 0.", table=table.name, age=OLDEST)
        )
    return np.where(nobody, 0.0, persons)


def _hole(table: Table, at: Ints) -> InputError:
    labels: dict[str, Any] = {
        name: table.labels(name)[place]
        for name, place in zip(_DIMENSIONS, at, strict=True)
        if table.has(name)
    }
    cause = msg(
        "The table {table} has no figure for {labels}, age {age}.",
        table=table.name,
        labels=", ".join(str(label) for name, label in labels.items() if name != "age"),
        age=str(labels["age"]),
    )
    while labels and not table.matching(**labels).any():
        labels.popitem()
    return table.error(cause, msg("Fill it in, with 0 if there is nobody."), **labels)
