"""A table of activity rates as an array, checked while its cells are still known."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import SEXES, Band, Bools, Floats, Ints
from xlhh.errors import InputError
from xlhh.labour.model.ages import OLDEST, OPEN_AGE, PEOPLE, YOUNGEST, membership
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables import Schema, Table, as_fractions

RATES = Schema(("year", "sex", "age"), measures=("rate",))
CURVES = Schema(("sex", "age"), ("territory", "year"), measures=("rate",))
"""Rates that need no year."""


@dataclass(frozen=True, eq=False)
class Survey:
    """Observed rates (territory, year, sex, band) as fractions, NaN where there is none."""

    table: Table
    territories: tuple[str, ...]
    years: Ints
    """[0] if the table has none."""
    sexes: tuple[str, ...]
    bands: tuple[Band, ...]
    rates: Floats

    @property
    def ages(self) -> Ints:
        """The single ages that the bands span, up to the open group."""
        return np.arange(self.bands[0].low, min(self.bands[-1].high or OPEN_AGE, OPEN_AGE) + 1)

    @property
    def covered(self) -> Bools:
        """Which single ages (territory, year, sex, age) lie in a band that has a rate."""
        return ~np.isnan(self.rates) @ membership(self.bands, self.ages) > 0

    @property
    def usable(self) -> Bools:
        """Which years (territory, year) have rates for half the ages or more, in every sex."""
        return np.asarray((2 * self.covered.sum(axis=3) >= len(self.ages)).all(axis=2))

    @property
    def common_years(self) -> Ints:
        """The years in which every territory has some rate."""
        return self.years[(~np.isnan(self.rates)).any(axis=(2, 3)).all(axis=0)]

    def in_years(self, wanted: Bools) -> Survey:
        """Some of the years."""
        return replace(self, years=self.years[wanted], rates=self.rates[:, wanted])

    def of(self, places: list[int]) -> Survey:
        """Some of the territories."""
        return replace(self, territories=tuple(self.territories[p] for p in places), rates=self.rates[places])

    def cell(self, territory: int, year: int, **labels: object) -> str:
        """The cells of a territory and a year, both given by place."""
        return self.table.cell(territory=self.territories[territory], year=int(self.years[year]), **labels)


def read_survey(table: Table, first_age: int | None = None) -> Survey:
    """The rates of a table. Ages under `first_age` are left out, and a group that spans it starts there."""
    table = as_fractions(table)
    table = table.keep(~np.isnan(table.values))
    table = _working_ages(table, first_age)
    bands = list(table.labels("age"))
    if first_age is not None and bands[0].low < first_age:
        bands[0] = Band(first_age, bands[0].high)
    elif first_age is not None and first_age < bands[0].low:
        warn(f"first_age is {first_age}, but the table {table.name} starts at {bands[0].low}.")
    if bands[-1] == Band(OPEN_AGE, OPEN_AGE):
        bands[-1] = Band(OPEN_AGE, None)
    years = np.array(table.labels("year") if table.has("year") else [0], dtype=np.int64)
    rates = table.cube("territory", "year", "sex", "age")
    survey = Survey(table, table.labels("territory"), years, table.labels("sex"), tuple(bands), rates)
    _question(survey)
    return survey


def _question(survey: Survey) -> None:
    """Catch mixed units, rates of something else, and slipped decimal points, by the ages 25 to 54."""
    prime = np.array([band.low >= 25 and band.low < 55 for band in survey.bands])
    rates, table = survey.rates, survey.table
    seen, highest = (~np.isnan(rates[..., prime])).any(axis=3), np.nan_to_num(rates).max(axis=3)
    for territory, year, sex in np.argwhere(seen & (highest > 0) & (highest <= 0.01))[:1]:
        raise InputError(
            f"The table {table.name} has a set of rates that are all 1% or less.",
            "Give the whole table in percent or as fractions, not some of each.",
            survey.cell(territory, year, sex=survey.sexes[sex]),
        )
    men = seen & (np.array(survey.sexes) == "male")
    for territory, year, _ in np.argwhere(men & (highest < 0.5))[:1]:
        warn(
            f"Men's rates in the table {table.name} are under 50% at every age. Check that they are activity "
            "rates, and not those of unemployment or shares of a total.",
            survey.cell(territory, year, sex="male"),
        )
    around = np.minimum(rates[..., :-2], rates[..., 2:])
    groups = np.array([band.low != band.high for band in survey.bands])
    if (dips := np.argwhere((prime & groups)[1:-1] & (around > 0.3) & (4 * rates[..., 1:-1] < around))).size:
        territory, year, sex, band = dips[0]
        others = f" There are {len(dips) - 1:,} more like it." if len(dips) > 1 else ""
        warn(
            f"The rate of {PEOPLE[survey.sexes[sex]]} aged {survey.bands[band + 1]} is under a quarter of "
            f"those beside it, and is used as given. Check it.{others}",
            survey.cell(territory, year, sex=survey.sexes[sex], age=survey.bands[band + 1]),
        )


def _working_ages(table: Table, first_age: int | None) -> Table:
    bands, least = table.labels("age"), first_age or YOUNGEST
    children = np.array([band.high is not None and band.high < least for band in bands])
    if first_age is None:
        children |= np.array([band.low < least and (band.high or OLDEST) <= 15 for band in bands])
        if (mask := children[table.codes["age"]] & (table.values > 0)).any():
            warn(f"The rates of children in the table {table.name} are left out.", table.cell_of(mask))
    kept = table.keep(~(children | np.array([band.low > OLDEST for band in bands]))[table.codes["age"]])
    if not kept.values.size or kept.labels("age")[0].low >= 65:
        raise table.error(f"The table {table.name} has no rates at working ages.", "Check its ages.")
    if (kept.labels("age")[-1].high or OLDEST) - max(kept.labels("age")[0].low, least) < 3:
        raise kept.error(f"The table {table.name} covers too few ages for a curve.", "Add the other ages.")
    if (first := kept.labels("age")[0]).low < YOUNGEST and first_age is None:
        remedy = "Start the group at the youngest age that is surveyed, such as 16."
        raise kept.error(f"The age group {first} includes small children.", remedy, age=first)
    return kept


def both_sexes(survey: Survey) -> Survey:
    """The rates of women and of men, both of which every territory must have."""
    for sex in SEXES:
        lacking = list(survey.territories)
        if sex in survey.sexes:
            empty = np.isnan(survey.rates[:, :, survey.sexes.index(sex)]).all(axis=(1, 2))
            lacking = [survey.territories[place] for place in np.flatnonzero(empty)]
        if lacking:
            where = f" in {listing(lacking)}" if survey.table.has("territory") else ""
            raise survey.table.error(
                f"The table {survey.table.name} has no rates for {PEOPLE[sex]}{where}.",
                f"Add rows whose sex is {sex}: both sexes are needed, each on its own.",
                territory=lacking[0],
            )
    return replace(survey, sexes=SEXES, rates=survey.rates[:, :, [survey.sexes.index(s) for s in SEXES]])


def settle_base_year(survey: Survey, given: int | None, name: str = "base_year") -> int:
    """The year that a projection starts from: if not given, the last one that every territory has."""
    if given is not None:
        if given not in survey.years:
            raise InputError(
                f"{name} is {given}, but the table {survey.table.name} has no rates for that year.",
                f"Give one of its years, which run from {survey.years[0]} to {survey.years[-1]}.",
            )
        return given
    present = survey.common_years
    if not present.size:
        raise survey.table.error(
            "The territories have no year in common to start from.", "Project them one at a time."
        )
    year = int(present[-1])
    if year < survey.years[-1]:
        warn(
            f"The projection starts from {year}, the last year that all the territories have. "
            "Later rates are not used.",
            survey.table.cell(year=int(survey.years[-1])),
        )
    return year


def complete_year(survey: Survey, year: int) -> Survey:
    """The survey with the gaps of one year filled from the nearest year that has the group, if any."""
    at = int(np.searchsorted(survey.years, year))
    for territory, sex in np.argwhere(2 * survey.covered[:, at].sum(axis=2) < len(survey.ages))[:1]:
        what = "no rates" if np.isnan(survey.rates[territory, at, sex]).all() else "too few ages"
        where = f" in {survey.territories[territory]}" if survey.table.has("territory") else ""
        raise InputError(
            f"The table {survey.table.name} has {what} for {PEOPLE[survey.sexes[sex]]}{where} in {year}.",
            "Add them, or set base_year to a year that has both sexes at all ages.",
            survey.cell(territory, at),
        )
    rates = survey.rates.copy()
    # Ages within the open group come and go with a survey's top-coding, and are no gap.
    gaps = np.isnan(rates[:, at]) & np.array([band.low <= OPEN_AGE for band in survey.bands])
    for other in np.argsort(np.abs(survey.years - year), kind="stable")[1:]:
        if abs(survey.years[other] - year) <= 5:
            rates[:, at] = np.where(gaps & np.isnan(rates[:, at]), rates[:, other], rates[:, at])
    if (found := np.argwhere(gaps)).size:
        named = [f"{survey.territories[t]} {PEOPLE[survey.sexes[s]]} {survey.bands[b]}" for t, s, b in found]
        warn(
            f"{year} has no rate for {listing(named)}. Each is taken from the nearest year within five, "
            "or else from the ages around it.",
            survey.cell(found[0][0], at),
        )
    if (skipped := survey.ages[~membership(survey.bands, survey.ages).any(axis=0)]).size:
        warn(
            f"The table {survey.table.name} has no rates for ages {listing(skipped)}. "
            "They are estimated from the ages around them.",
            survey.table.cell(year=year),
        )
    return replace(survey, rates=rates)
