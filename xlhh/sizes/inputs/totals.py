"""From shares to mean household size and numbers of households."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.sheets.frames import long_frame
from xlhh.sizes.model.plausibility import members_of
from xlhh.tables import Schema, Table

OPEN_SIZE = Setting(
    "open_size",
    "number",
    None,
    "Mean number of persons in the largest size class. If blank, 5.5 for 5+, 6.5 for 6+ and so on.",
    minimum=1,
)
TOTALS_ARE = Setting(
    "totals_are",
    "choice",
    None,
    "What the totals count; population means persons in private households. If blank, the header decides.",
    ("households", "population"),
)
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
                f"open_size is {open_size:g}, below the largest size class, {sizes[-1]}.",
                f"Give {sizes[-1].low} or more.",
            )
        if open_size > 2 * sizes[-1].low + 2:
            warn(
                f"open_size is {open_size:g}, which is very many persons for a household of size {sizes[-1]}."
            )
        persons[-1] = open_size
    return persons


def household_counts(
    shares: Floats,
    territories: Sequence[str],
    years: Ints,
    sizes: Sequence[Band],
    totals: Table,
    settings: Settings,
) -> pd.DataFrame:
    """households(i) = share(i) x H. From a population P, H = P / sum of share(i) x persons(i)."""
    households = aligned_totals(totals, territories, years) / (
        shares @ unit_of_totals(totals, sizes, settings)
    )
    return counts_frame(shares * households[..., None], territories, years, sizes, totals)


def unit_of_totals(totals: Table, sizes: Sequence[Band], settings: Settings) -> Floats:
    """What a household of each size adds to the totals: 1, or its members."""
    if not _are_population(totals, settings):
        return np.ones(len(sizes))
    persons = members(sizes, settings["open_size"])
    if settings["open_size"] is None:
        warn(f"Size {sizes[-1]} counts as {persons[-1]:g} persons; the setting open_size changes that.")
    return persons


def counts_frame(
    counts: Floats, territories: Sequence[str], years: Ints, sizes: Sequence[Band], totals: Table
) -> pd.DataFrame:
    """A row for each territory, year and size that has a count."""
    frame = long_frame(
        {"territory": territories, "year": years.tolist(), "size": sizes}, households=counts
    ).dropna()
    if frame.empty:
        raise totals.error(
            "The totals and the shares have no year in common.",
            f"Give totals for years from {years[0]} to {years[-1]}, or forecast further with to_year.",
        )
    return frame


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
            f"{year} lacks some ages, sizes or a sex.", "Fill them in.", territory=territory, year=year
        )
    if totals.labels("sex") in (("male",), ("female",)):
        raise totals.error("The totals are of one sex only.", "Add the other sex.")
    _check_classes(totals)
    given = np.array(totals.labels("year"))
    if unused := given[~np.isin(given, years)].tolist():
        warn(f"There are totals but no shares for {listing(unused)}.", totals.cell(year=unused[0]))
    sums = pd.DataFrame(cube.sum(axis=2), columns=given)
    return sums.reindex(index=_rows(totals, territories, optional), columns=years).to_numpy()


def _check_classes(totals: Table) -> None:
    """What is added up must be everyone, and not shares."""
    for dimension, first in (("age", 0), ("size", 1)):
        bands = [Band(first - 1, first - 1), *totals.axes.get(dimension, ())]
        for before, after in pairwise(bands):
            if before.high is not None and after.low > before.high + 1:
                warn(
                    f"The totals lack {dimension} {Band(before.high + 1, after.low - 1)}, so the households "
                    "come out too few.",
                    totals.label_cell(dimension, after),
                )
    if totals.has("size"):
        sums = totals.cube("territory", "year", *_PARTS).sum(axis=(2, 3, 4))
        sums = sums[~np.isnan(sums)]
        if any((np.abs(sums / whole - 1) < _ROUNDING).all() for whole in (1, 100)):
            warn(
                "The totals add up to 1 or 100 in every year, as shares do. Give numbers instead.",
                totals.cell(),
            )


def _rows(totals: Table, territories: Sequence[str], optional: Container[str]) -> list[int]:
    """Each territory's place among the totals, or -1."""
    given = totals.labels("territory")
    rows = [-1 if row is None else row for row in match_territories(territories, given)]
    missing = [name for name, row in zip(territories, rows, strict=True) if row < 0]
    if len(missing) == len(rows):
        raise totals.error(
            f"There are no totals for {listing(missing)}.",
            "Give a territory column with the same names as the shares.",
        )
    if missing := [name for name in missing if name not in optional]:
        used = set(rows)
        spare = [name for row, name in enumerate(given) if row not in used]
        warn(
            f"Territories without totals get no household counts: {listing(missing)}."
            + (f" Check the spelling of {listing(spare)}, found in the totals only." if spare else ""),
            totals.label_cell("territory", spare[0]) if spare else totals.cell(),
        )
    return rows


def _are_population(totals: Table, settings: Settings) -> bool:
    stated = settings["totals_are"] or totals.measure
    if totals.measure in TOTALS_ARE.choices and totals.measure != stated:
        warn(
            f"The totals are headed {totals.measure}, but taken as {stated}, as totals_are says.",
            totals.cell(),
        )
    if stated in TOTALS_ARE.choices:
        return stated == "population"
    by_person = totals.has("age") or totals.has("sex")
    warn(
        f"The totals are taken to be {'population' if by_person else 'households'}; no header says. "
        "The setting totals_are changes that.",
        totals.cell(),
    )
    return by_person
