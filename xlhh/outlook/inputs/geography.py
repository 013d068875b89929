"""The region and its provinces, and which of a table's territories stands for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from xlhh.arrays import ALL, Bools, Floats
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError
from xlhh.labour.inputs.rates import RATES
from xlhh.messages import listing
from xlhh.notices import collect_warnings, warn
from xlhh.population.inputs.base_population import read_start
from xlhh.positions.inputs.persons import PERSONS
from xlhh.sheets.kind import Inputs
from xlhh.sizes.inputs.households import HOUSEHOLDS
from xlhh.tables import Table, fold

UNNAMED = "Region"
_SAME, _NEARLY = 0.002, 0.02
"""How far parts may be from their whole: to be recognised as such, and to be accepted when it is named."""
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

    def find(self, table: Table, what: str) -> tuple[str | None, list[str | None]]:
        """The table's names for the region and the provinces. It must have the region, or every province."""
        offered = table.labels("territory")
        region, *provinces = (
            None if at is None else offered[at] for at in match_territories(self.territories, offered)
        )
        if region is None and len(offered) == 1 and not any(provinces):
            region = offered[0]
            if region != ALL:
                warn(f"The {what} of {region} are used for {self.region}.", table.cell())
        if region is None and not (provinces and all(provinces)):
            lacking = [name for name, own in zip(self.provinces, provinces, strict=True) if own is None]
            region = "the region" if self.region == UNNAMED else self.region
            nor = f", nor for {listing(lacking)}" * any(provinces)
            raise table.error(
                f"The table {table.name} has no figures for {region}{nor}; it has {listing(offered)}.",
                "Put the region's name in the setting region, and spell it alike on every sheet; "
                "or give every province, spelt as in the population.",
            )
        return region, provinces

    def narrow(self, table: Table) -> Table:
        """A table of rates that has the region but no province, less its other territories."""
        offered = table.labels("territory")
        region, *provinces = match_territories(self.territories, offered)
        if region is None or any(at is not None for at in provinces):
            return table
        return only(table, [offered[region]])

    def warn_of_borrowing(self, found: Sequence[object], what: str) -> None:
        """Say which provinces take the region's figures."""
        if lacking := [name for name, own in zip(self.provinces, found, strict=True) if own is None]:
            warn(f"For lack of their own, {listing(lacking)} take the region's {what}.")


def only(table: Table, territories: Sequence[str | None]) -> Table:
    """The rows of these territories."""
    if not table.has("territory"):
        return table
    kept = np.array([name in territories for name in table.labels("territory")])
    return table.keep(kept[table.codes["territory"]])


def read_geography(population: Table, inputs: Inputs) -> tuple[Geography, Table]:
    """The population's territories are the provinces. The region's rows, and any larger, are set aside."""
    settings = inputs.settings
    names, region = population.labels("territory"), settings["region"]
    if len(names) == 1:
        if region and names[0] != ALL and fold(region) != fold(names[0]):
            warn(f"The population holds only {names[0]}, so the results are named after it, not {region}.")
        return Geography((region or UNNAMED) if names[0] == ALL else names[0], ()), population
    with collect_warnings():  # They come again when the model reads it.
        persons = read_start(population, settings).persons
    whole = _whole(persons)
    named = match_territories([region], names)[0] if region else whole
    if named is None:
        return _sum_of_all(population, persons, whole, region or _listed_beside(names, inputs)), population
    smaller, gap = _beneath(persons, named)
    provinces = tuple(compress(names, smaller)) if gap < _NEARLY else ()
    said = f"{names[named]} is the region"
    if provinces:
        said += f", and is computed as the sum of {listing(provinces)}."
        said += f" By age and sex, that is {gap:.1%} off its own rows." * (gap > _SAME)
    else:
        said += ", without provinces: the smaller territories do not add up to it."
    if rest := [name for name in names if name not in (names[named], *provinces)]:
        said += f" Left out of the population: {listing(rest)}."
    if rest or not region or gap > _SAME:
        warn(said, population.cell(territory=names[named]))
    return Geography(names[named], provinces), only(population, provinces or [names[named]])


def _beneath(persons: Floats, at: int) -> tuple[Bools, float]:
    """The territories that are smaller than this one, and how far their sum is from it, as a share of it."""
    sizes = persons.sum(axis=(1, 2))
    smaller = sizes < sizes[at]
    return smaller, float(np.abs(persons[smaller].sum(axis=0) - persons[at]).sum() / (sizes[at] or 1))


def _whole(persons: Floats) -> int | None:
    """The largest territory that is the sum of those smaller than it."""
    for at in np.argsort(-persons.sum(axis=(1, 2))).tolist():
        smaller, gap = _beneath(persons, at)
        if gap < _SAME and smaller.sum() > 1:
            return int(at)
    return None


def _sum_of_all(population: Table, persons: Floats, whole: int | None, region: str | None) -> Geography:
    """Every territory is a province, unless that would plainly count people twice."""
    names, sizes = population.labels("territory"), persons.sum(axis=(1, 2))
    if whole is not None:
        # Provinces that are fixed shares of one pyramid can add up to another by chance.
        scaled = sizes[:, None, None] * persons.sum(axis=0) / sizes.sum()
        if np.abs(persons - scaled).sum() > _SAME * sizes.sum():
            raise InputError(
                f"region is {region}, which the population lacks. It has {names[whole]}, the sum of the "
                "smaller territories, whose people would be counted twice.",
                f"Set region to {names[whole]}, or remove that territory's rows.",
            )
    doubtful = names[int(sizes.argmax()) if whole is None else whole]
    if region is None or whole is not None or sizes.max() > _DOMINANT * sizes.sum():
        warn(
            f"{region or 'The region'} is computed as the sum of {listing(names)}. If {doubtful} is a total "
            "that holds the others, people are counted twice: remove it, or name it in the setting region.",
            population.label_cell("territory", doubtful),
        )
    return Geography(region or UNNAMED, names)


def _listed_beside(provinces: Sequence[str], inputs: Inputs) -> str | None:
    """The region's name, if a sheet lists every province and one territory more."""
    for name, schema in (("households", HOUSEHOLDS), ("persons", PERSONS), ("rates", RATES)):
        if (table := inputs.optional_table(name, schema)) is not None:
            offered = table.labels("territory")
            found = match_territories(provinces, offered)
            if None not in found and len(offered) == len(provinces) + 1:
                return next(str(own) for at, own in enumerate(offered) if at not in found)
    return None
