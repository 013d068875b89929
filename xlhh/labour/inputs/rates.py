"""A table of activity rates as an array, checked while its cells are still known."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import SEXES, Band
from xlhh.demography.age_labels import with_groups
from xlhh.demography.ages import OLDEST
from xlhh.demography.years import years_of
from xlhh.errors import InputError
from xlhh.labour.model.ages import OPEN_AGE, YOUNGEST
from xlhh.labour.model.observed import Observed
from xlhh.messages import listing, msg, plural, sentences
from xlhh.notices import note, warn
from xlhh.tables import Schema, Table, as_fractions

RATES = Schema(("year", "sex", "age"), measures=("rate",), quantities=("activity_rate",))
CURVES = Schema(("sex", "age"), ("territory", "year"), measures=("rate",), quantities=RATES.quantities)
"""Rates that need no year."""
PEOPLE = {"female": msg("women"), "male": msg("men"), "total": msg("both sexes")}
_SLIPS = 0.2


@dataclass(frozen=True, eq=False)
class Survey(Observed):
    """Observed rates, and the table that they were read from."""

    table: Table

    def cell(self, territory: int, year: int, **labels: object) -> str:
        """The cells of a territory and a year, both given by place."""
        return self.table.cell(territory=self.territories[territory], year=int(self.years[year]), **labels)


def read_survey(table: Table, first_age: int | None = None) -> Survey:
    """The rates of a table. Ages under `first_age` are left out, and a group that spans it starts there."""
    if holds_counts(table):
        raise table.error(
            msg("The table {table} holds numbers of people, not activity rates.", table=table.name),
            msg("Divide them by the population, or give both tables to the labour-force template."),
        )
    table = as_fractions(table)
    table = _working_ages(with_groups(table.keep(~np.isnan(table.values))), first_age)
    bands = list(table.labels("age"))
    if first_age is not None and bands[0].low < first_age:
        bands[0] = Band(first_age, bands[0].high)
    elif first_age is not None and first_age < bands[0].low:
        warn(
            msg(
                "{setting} is {age}, but the table {table} starts at {first}.",
                setting="first_age",
                age=first_age,
                table=table.name,
                first=bands[0].low,
            )
        )
    if bands[-1] == Band(OPEN_AGE, OPEN_AGE):
        bands[-1] = Band(OPEN_AGE, None)
    rates = table.cube("territory", "year", "sex", "age")
    survey = Survey(
        table.labels("territory"), years_of(table), table.labels("sex"), tuple(bands), rates, table
    )
    _question_levels(survey)
    _question_dips(survey)
    return survey


def holds_counts(table: Table) -> bool:
    """Whether too many figures are over 100 to be slips, in a table that does not claim to hold rates."""
    figures = table.values[table.values > 0]
    unstated = table.quantity not in ("activity_rate", "rate", "share") and table.measure != "rate"
    return table.unit is None and unstated and bool((figures > 100).sum() > _SLIPS * figures.size)


def both_sexes(survey: Survey) -> Survey:
    """The rates of women and of men, both of which every territory must have."""
    table = survey.table
    for sex in SEXES:
        lacking = list(survey.territories)
        if sex in survey.sexes:
            empty = np.isnan(survey.rates[:, :, survey.sexes.index(sex)]).all(axis=(1, 2))
            lacking = [survey.territories[place] for place in np.flatnonzero(empty)]
        if not lacking:
            continue
        cause = msg("The table {table} has no rates for {people}.", table=table.name, people=PEOPLE[sex])
        if table.has("territory"):
            cause = msg(
                "The table {table} has no rates for {people} in {territories}.",
                table=table.name,
                people=PEOPLE[sex],
                territories=listing(lacking),
            )
        remedy = msg("Give men and women separately: both are needed.")
        raise table.error(cause, remedy, territory=lacking[0])
    return replace(survey, sexes=SEXES, rates=survey.rates[:, :, [survey.sexes.index(s) for s in SEXES]])


def _question_levels(survey: Survey) -> None:
    """Catch mixed units and rates of something else, in the sets of rates that have ages from 25 to 54."""
    prime, name = [25 <= band.low < 55 for band in survey.bands], survey.table.name
    seen, highest = (~np.isnan(survey.rates[..., prime])).any(axis=3), np.nan_to_num(survey.rates).max(axis=3)
    if (tiny := np.argwhere(seen & (highest > 0) & (highest <= 0.01))).size:
        territory, year, sex = tiny[0]
        raise InputError(
            msg("The table {table} has a set of rates that are all 1% or less.", table=name),
            msg("Give the whole table in percent or as fractions, not some of each."),
            survey.cell(territory, year, sex=survey.sexes[sex]),
        )
    if (low := np.argwhere(seen & (np.array(survey.sexes) == "male") & (highest < 0.5))).size:
        warn(
            msg(
                "Men's rates in the table {table} are under 50% at every age. Check that they are activity "
                "rates, and not those of unemployment or shares of a total.",
                table=name,
            ),
            survey.cell(low[0, 0], low[0, 1], sex="male"),
        )


def _question_dips(survey: Survey) -> None:
    """Catch a slipped decimal point in a group aged 25 to 54."""
    rates = survey.rates
    groups = np.array([25 <= band.low < 55 and band.low != band.high for band in survey.bands])
    around = np.minimum(rates[..., :-2], rates[..., 2:])
    if (dips := np.argwhere(groups[1:-1] & (around > 0.3) & (4 * rates[..., 1:-1] < around))).size:
        territory, year, place, before = dips[0]
        sex, band = survey.sexes[place], survey.bands[before + 1]
        dip = msg(
            "The rate of {people} aged {group} is under a quarter of those beside it, and is used as "
            "given. Check it.",
            people=PEOPLE[sex],
            group=str(band),
        )
        more = plural("There is {n:,} more like it.", "There are {n:,} more like it.", len(dips) - 1)
        warn(sentences(dip, more if len(dips) > 1 else None), survey.cell(territory, year, sex=sex, age=band))


def _working_ages(table: Table, first_age: int | None) -> Table:
    bands, least = table.labels("age"), first_age or YOUNGEST
    children = np.array([band.high is not None and band.high < least for band in bands])
    if first_age is None:
        children |= np.array([band.low < least and (band.high or OLDEST) <= 15 for band in bands])
        if (mask := children[table.codes["age"]] & (table.values > 0)).any():
            note(
                msg("The rates of children in the table {table} are left out.", table=table.name),
                table.cell_of(mask),
            )
    kept = table.keep(~(children | np.array([band.low > OLDEST for band in bands]))[table.codes["age"]])
    if not kept.values.size or kept.labels("age")[0].low >= 65:
        cause = msg("The table {table} has no rates at working ages.", table=table.name)
        raise table.error(cause, msg("Check its ages."))
    if (kept.labels("age")[-1].high or OLDEST) - max(kept.labels("age")[0].low, least) < 3:
        cause = msg("The table {table} covers too few ages for a curve.", table=table.name)
        raise kept.error(cause, msg("Add the other ages."))
    if (first := kept.labels("age")[0]).low < YOUNGEST and first_age is None:
        cause = msg("The age group {group} includes small children.", group=str(first))
        raise kept.error(
            cause, msg("Start the group at the youngest age that is surveyed, such as 16."), age=first
        )
    return kept
