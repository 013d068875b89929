"""Totals of households or persons, and the persons that each size class holds."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError
from xlhh.messages import listing, msg, sentences
from xlhh.notices import note, warn
from xlhh.settings import Settings
from xlhh.sizes.model.plausibility import members_of
from xlhh.sizes.options import TOTALS_ARE
from xlhh.tables import Schema, Table

_PARTS = ("sex", "size", "age")
_ROUNDING = 0.005


def totals_schema(settings: Settings) -> Schema:
    """Totals by year; a population by sex and age, or households by size, are added up."""
    measures = sorted(TOTALS_ARE.choices, key=lambda measure: measure != settings["totals_are"])
    return Schema(("year",), ("territory", *_PARTS), measures=(*measures, "mean"))


def members(sizes: Sequence[Band], open_size: float | None) -> Floats:
    """The mean number of persons in a household of each class. The last class is open, whatever its label."""
    persons = members_of(sizes)
    if open_size is not None:
        if open_size < sizes[-1].low:
            raise InputError(
                msg(
                    "open_size is {value:g}, below the largest size class, {size}.",
                    value=open_size,
                    size=str(sizes[-1]),
                ),
                msg("Give {least} or more.", least=sizes[-1].low),
                setting="open_size",
            )
        if open_size > 2 * sizes[-1].low + 2:
            warn(
                msg(
                    "open_size is {value:g}, which is very many persons for a household of size {size}.",
                    value=open_size,
                    size=str(sizes[-1]),
                )
            )
        persons[-1] = open_size
    return persons


def unit_of_totals(totals: Table, sizes: Sequence[Band], settings: Settings) -> Floats:
    """What a household of each size adds to the totals: 1, or its members."""
    if not _are_population(totals, settings):
        return np.ones(len(sizes))
    persons = members(sizes, settings["open_size"])
    if settings["open_size"] is None:
        note(
            msg(
                "Size {size} counts as {persons:g} persons; the setting open_size changes that.",
                size=str(sizes[-1]),
                persons=persons[-1],
            )
        )
    return persons


def require_common_years(counts: Floats, years: Ints, totals: Table) -> None:
    """Refuse totals that gave no count at all."""
    if np.isnan(counts).all():
        raise totals.error(
            msg("The totals and the shares have no year in common."),
            msg(
                "Give totals for years from {first} to {last}, or forecast further with to_year.",
                first=years[0],
                last=years[-1],
            ),
        )


def aligned_totals(
    totals: Table, territories: Sequence[str], years: Ints, optional: Container[str] = ()
) -> Floats:
    """The totals by these territories and years, NaN where there is none. `optional` ones need none."""
    cube = totals.cube("territory", "year", *_PARTS)
    cube = cube.reshape(*cube.shape[:2], -1)
    blank = np.isnan(cube)
    for t, y in np.argwhere(blank.any(axis=2) & ~blank.all(axis=2)):
        territory, year = totals.labels("territory")[t], totals.labels("year")[y]
        raise totals.error(
            msg("{year} lacks some ages, sizes or a sex.", year=year),
            msg("Fill them in."),
            territory=territory,
            year=year,
        )
    if totals.labels("sex") in (("male",), ("female",)):
        raise totals.error(msg("The totals are of one sex only."), msg("Add the other sex."))
    _check_classes(totals)
    given = np.array(totals.labels("year"))
    if unused := given[~np.isin(given, years)].tolist():
        warn(
            msg("There are totals but no shares for {years}.", years=listing(unused)),
            totals.cell(year=unused[0]),
        )
    sums = pd.DataFrame(cube.sum(axis=2), columns=given)
    return sums.reindex(index=_rows(totals, territories, optional), columns=years).to_numpy()


def _check_classes(totals: Table) -> None:
    """What is added up must be everyone, and not shares."""
    for dimension, first in (("age", 0), ("size", 1)):
        bands = [Band(first - 1, first - 1), *totals.axes.get(dimension, ())]
        for before, after in pairwise(bands):
            if before.high is not None and after.low > before.high + 1:
                lacking = str(Band(before.high + 1, after.low - 1))
                warn(
                    msg("The totals lack age {age}, so the households come out too few.", age=lacking)
                    if dimension == "age"
                    else msg(
                        "The totals lack size {size}, so the households come out too few.", size=lacking
                    ),
                    totals.label_cell(dimension, after),
                )
    if totals.has("size"):
        sums = totals.cube("territory", "year", *_PARTS).sum(axis=(2, 3, 4))
        sums = sums[~np.isnan(sums)]
        if any((np.abs(sums / whole - 1) < _ROUNDING).all() for whole in (1, 100)):
            warn(
                msg("The totals add up to 1 or 100 in every year, as shares do. Give numbers instead."),
                totals.cell(),
            )


def _rows(totals: Table, territories: Sequence[str], optional: Container[str]) -> list[int]:
    """Each territory's place among the totals, or -1."""
    given = totals.labels("territory")
    rows = [-1 if row is None else row for row in match_territories(territories, given)]
    missing = [name for name, row in zip(territories, rows, strict=True) if row < 0]
    if len(missing) == len(rows):
        raise totals.error(
            msg("There are no totals for {territories}.", territories=listing(missing)),
            msg("Give a territory column with the same names as the shares."),
        )
    if missing := [name for name in missing if name not in optional]:
        used = set(rows)
        spare = [name for row, name in enumerate(given) if row not in used]
        warn(
            sentences(
                msg("Territories without totals get no household counts: {names}.", names=listing(missing)),
                msg("Check the spelling of {names}, found in the totals only.", names=listing(spare))
                if spare
                else None,
            ),
            totals.label_cell("territory", spare[0]) if spare else totals.cell(),
        )
    return rows


def _are_population(totals: Table, settings: Settings) -> bool:
    stated = settings["totals_are"] or totals.measure
    if totals.measure in TOTALS_ARE.choices and totals.measure != stated:
        warn(
            msg(
                "The totals are headed {header}, but taken as {stated}, as totals_are says.",
                header=totals.measure,
                stated=stated,
            ),
            totals.cell(),
        )
    if stated in TOTALS_ARE.choices:
        return stated == "population"
    by_person = totals.has("age") or totals.has("sex")
    warn(
        msg("The totals are taken to be population; no header says. The setting totals_are changes that.")
        if by_person
        else msg(
            "The totals are taken to be households; no header says. The setting totals_are changes that."
        ),
        totals.cell(),
    )
    return by_person
