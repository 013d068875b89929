"""The region and its provinces, and which of a table's territories stands for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from xlhh.arrays import ALL, Floats
from xlhh.demography.territories import match_territories, only, serving
from xlhh.demography.totals import NEARLY, SAME, beneath, find_whole
from xlhh.errors import InputError
from xlhh.labour.inputs.actives import RATES_OR_ACTIVES
from xlhh.messages import listing, msg, plural, sentences
from xlhh.notices import collect_warnings, note, warn
from xlhh.population.inputs.base_population import read_start
from xlhh.positions.inputs.persons import PERSONS
from xlhh.sheets.kind import Inputs
from xlhh.sizes.inputs.households import HOUSEHOLDS
from xlhh.tables import Table, fold

UNNAMED = "Region"
_DOMINANT = 0.8
"""A province with more than this share of its region is suspected of being a total."""


@dataclass(frozen=True)
class Geography:
    """Models run on `parts`: the provinces, or the region alone if it has none."""

    region: str
    provinces: tuple[str, ...]

    @property
    def parts(self) -> tuple[str, ...]:
        """The territories that add up to the region."""
        return self.provinces or (self.region,)

    @property
    def territories(self) -> tuple[str, ...]:
        """As the results have them: the region first."""
        return (self.region, *self.provinces)

    def with_region(self, parts: Floats) -> Floats:
        """Values by (path, part, ...) as values by (path, territory, ...)."""
        return np.concatenate([parts.sum(axis=1, keepdims=True), parts], axis=1) if self.provinces else parts

    def find(self, table: Table) -> tuple[str | None, list[str | None]]:
        """The table's names for the region and the provinces. It must have the region, or every province."""
        offered = table.labels("territory")
        region, *provinces = (
            None if at is None else offered[at] for at in match_territories(self.territories, offered)
        )
        if region is None and len(offered) == 1 and not any(provinces):
            region = serving(table, [self.region]).labels("territory")[0]
        if region is None and not (provinces and all(provinces)):
            lacking = self._lacking(provinces) if any(provinces) else []
            raise table.error(
                msg(
                    "The table {table} has no figures for {lacking}; it has {offered}.",
                    table=table.name,
                    lacking=listing([self.region, *lacking]),
                    offered=listing(offered),
                ),
                msg(
                    "Put the region's name in the setting region, and spell it alike on every sheet; "
                    "or give every province, spelt as in the population."
                ),
            )
        return region, provinces

    def narrow(self, table: Table) -> Table:
        """A table of rates that has the region but no province, less its other territories."""
        offered = table.labels("territory")
        region, *provinces = match_territories(self.territories, offered)
        if region is None or any(at is not None for at in provinces):
            return table
        return only(table, [offered[region]])

    def warn_of_borrowing(self, found: Sequence[object], sheet: str) -> None:
        """Say which provinces take the region's figures of this sheet."""
        if lacking := self._lacking(found):
            # If only some lack them, a name may be misspelt.
            (warn if len(lacking) < len(self.provinces) else note)(
                plural(
                    "For lack of its own, {names} takes the region's figures in the sheet {sheet}.",
                    "For lack of their own, {names} take the region's figures in the sheet {sheet}.",
                    len(lacking),
                    names=listing(lacking),
                    sheet=sheet,
                )
            )

    def _lacking(self, found: Sequence[object]) -> list[str]:
        return [name for name, own in zip(self.provinces, found, strict=True) if own is None]


def read_geography(population: Table, inputs: Inputs) -> tuple[Geography, Table]:
    """The population's territories are the provinces. The region's rows, and any larger, are set aside."""
    settings = inputs.settings
    names, region = population.labels("territory"), settings["region"]
    if len(names) == 1:
        if region and names[0] != ALL and fold(region) != fold(names[0]):
            warn(
                msg(
                    "The population holds only {name}, so the results are named after it, not {region}.",
                    name=names[0],
                    region=region,
                )
            )
        return Geography((region or UNNAMED) if names[0] == ALL else names[0], ()), population
    with collect_warnings():  # They come again when the model reads it.
        persons = read_start(population, settings).persons
    whole = find_whole(persons)
    named = match_territories([region], names)[0] if region else whole
    if named is None:
        return _sum_of_all(population, persons, whole, region or _listed_beside(names, inputs)), population
    smaller, gap = beneath(persons, named)
    geography = Geography(names[named], tuple(compress(names, smaller)) if gap < NEARLY else ())
    rest = [name for name in names if name not in geography.territories]
    if rest or not region or gap > SAME:
        (warn if gap > SAME else note)(
            _described(geography, gap, rest), population.cell(territory=names[named])
        )
    return geography, only(population, geography.parts)


def _described(geography: Geography, gap: float, rest: Sequence[str]) -> str:
    region, provinces = geography.region, listing(geography.provinces)
    if not provinces:
        said = [
            msg(
                "{region} is the region, without provinces: the smaller territories do not add up to it.",
                region=region,
            )
        ]
    else:
        said = [
            msg(
                "{region} is the region, and is computed as the sum of {provinces}.",
                region=region,
                provinces=provinces,
            )
        ]
        if gap > SAME:
            said.append(msg("By age and sex, that is {gap:.1%} off its own rows.", gap=gap))
    if rest:
        said.append(msg("Left out of the population: {names}.", names=listing(rest)))
    return sentences(*said)


def _sum_of_all(population: Table, persons: Floats, whole: int | None, region: str | None) -> Geography:
    """Every territory is a province, unless that would plainly count people twice."""
    names, sizes = population.labels("territory"), persons.sum(axis=(1, 2))
    if whole is not None:
        # Provinces that are fixed shares of one pyramid can add up to another by chance.
        scaled = sizes[:, None, None] * persons.sum(axis=0) / sizes.sum()
        if np.abs(persons - scaled).sum() > SAME * sizes.sum():
            raise InputError(
                msg(
                    "region is {region}, which the population lacks. It has {whole}, the sum of the "
                    "smaller territories, whose people would be counted twice.",
                    region=region,
                    whole=names[whole],
                ),
                msg("Set region to {whole}, or remove that territory's rows.", whole=names[whole]),
                setting="region",
            )
    doubtful = names[int(sizes.argmax()) if whole is None else whole]
    if region is None or whole is not None or sizes.max() > _DOMINANT * sizes.sum():
        warn(
            msg(
                "{region} is computed as the sum of {names}. If {largest} is a total that holds the others, "
                "people are counted twice: remove it, or name it in the setting region.",
                region=region or UNNAMED,
                names=listing(names),
                largest=doubtful,
            ),
            population.label_cell("territory", doubtful),
        )
    return Geography(region or UNNAMED, names)


def _listed_beside(provinces: Sequence[str], inputs: Inputs) -> str | None:
    """The region's name, if a sheet lists every province and one territory more."""
    for name, schema in (("households", HOUSEHOLDS), ("persons", PERSONS), ("rates", RATES_OR_ACTIVES)):
        if (table := inputs.optional_table(name, schema)) is not None:
            offered = table.labels("territory")
            found = match_territories(provinces, offered)
            if None not in found and len(offered) == len(provinces) + 1:
                return next(str(own) for at, own in enumerate(offered) if at not in found)
    return None
