"""The region and its provinces, and which of a table's territories stands for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats
from xlhh.errors import listing
from xlhh.labour.survey import RATES
from xlhh.notices import collect_warnings, warn
from xlhh.population.start import read_start
from xlhh.positions.history import PERSONS
from xlhh.sheets.kind import Inputs
from xlhh.sizes.history import HOUSEHOLDS
from xlhh.tables import ALL, Table, fold
from xlhh.tables.territories import match_territories

UNNAMED = "Region"
_SAME, _NEARLY = 0.002, 0.02
"""How far parts may be from their whole: to be recognised as such, and to be accepted when it is named."""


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
            raise table.error(
                f"The table {table.name} has no figures for {self.region}; it has {listing(offered)}.",
                "Name the region as in the setting region, or give every province as in the population.",
            )
        return region, provinces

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
    sizes = persons.sum(axis=(1, 2))
    gaps = [
        np.abs(persons[sizes < size].sum(axis=0) - own).sum() / (size or 1)
        for size, own in zip(sizes, persons, strict=True)
    ]
    whole = next(
        (at for at in np.argsort(-sizes) if gaps[at] < _SAME and (sizes < sizes[at]).sum() > 1), None
    )
    named = match_territories([region], names)[0] if region else whole
    if named is None:
        if whole is not None:
            warn(f"{names[whole]} equals the sum of the smaller territories. If it is a total, remove it.")
        return Geography(region or _listed_beside(names, inputs), names), population
    smaller = tuple(name for name, size in zip(names, sizes, strict=True) if size < sizes[named])
    provinces = smaller if gaps[named] < _NEARLY else ()
    said = f"{names[named]} is the region"
    said += (
        f", and is computed as the sum of {listing(provinces)}."
        if provinces
        else "; the others are not its parts."
    )
    if rest := [name for name in names if name not in (names[named], *provinces)]:
        said += f" Left out of the population: {listing(rest)}."
    if rest or not region or gaps[named] > _SAME:
        warn(said, population.cell(territory=names[named]))
    return Geography(names[named], provinces), only(population, provinces or [names[named]])


def _listed_beside(provinces: Sequence[str], inputs: Inputs) -> str:
    """The region's name, if a sheet lists every province and one territory more."""
    for name, schema in (("households", HOUSEHOLDS), ("persons", PERSONS), ("rates", RATES)):
        if (table := inputs.optional_table(name, schema)) is not None:
            offered = table.labels("territory")
            found = match_territories(provinces, offered)
            if None not in found and len(offered) == len(provinces) + 1:
                return next(str(own) for at, own in enumerate(offered) if at not in found)
    return UNNAMED
