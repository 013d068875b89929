"""The sheet households: read, forecast, and compared with what the other sheets give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats
from xlhh.demography.territories import match_territories, only
from xlhh.messages import msg, sentences
from xlhh.notices import note, warn
from xlhh.outlook.inputs.geography import Geography
from xlhh.outlook.inputs.population import People
from xlhh.outlook.model.positions import Homes, Positions
from xlhh.outlook.model.sizes import SizeModel
from xlhh.sheets.kind import Inputs
from xlhh.sizes.fits import recommended
from xlhh.sizes.inputs.breaks import look_for_breaks
from xlhh.sizes.inputs.faults import explained
from xlhh.sizes.inputs.households import HOUSEHOLDS, read_history
from xlhh.sizes.inputs.totals import members
from xlhh.tables import Table

_NOTABLE, _OTHER_TOTAL = 0.02, 0.03
_PERCENT = 105
"""Rows that sum to no more than this may be shares."""


@dataclass(frozen=True, eq=False)
class Sizes:
    """The model of households by size, and what its results are compared with."""

    model: SizeModel
    geography: Geography
    sizes: tuple[Band, ...]
    positions: Positions | None
    private_share: float
    counted: Floats
    """By year, the region's households as the sheet has them; NaN where it has none, or only shares."""

    @property
    def members(self) -> Floats:
        """Persons per household of each size."""
        return self.model.members

    @property
    def fixes_singles(self) -> bool:
        """Whether size 1 can be set to those living alone, and leave classes enough to hold the rest."""
        told = self.positions is not None and self.positions.tells_alone
        return told and self.sizes[0] == Band(1, 1) and len(self.sizes) > 2

    def apply(self, private: Floats, homes: Homes | None, paths: range) -> Floats:
        """Households by (path, territory, year, size), from the private population by (path, part, year)."""
        households = alone = None
        if homes is not None:
            households = homes.by_type.sum(axis=-1)
            alone = self.positions.alone(homes.by_type) if self.positions and self.fixes_singles else None
        shares = self.model.shares(paths)
        with explained(place=self._place):
            counts = self.model.counts(shares, private, households, alone)
        if homes is not None and not paths.start:
            self._warn_of_disagreement(shares[:, 0, 0].mean(axis=0), counts[:, 0, 0].mean(axis=0))
        counts = counts if self.model.region is not None else self.geography.with_region(counts)
        if not paths.start:
            self._warn_of_other_total(counts[:, 0].sum(axis=-1).mean(axis=0))
        return counts

    def _place(self, index: tuple[int, ...]) -> str:
        names = self.geography.parts if self.model.region is None else self.geography.territories
        return msg(
            "That is so for {territory} in {year}, by the sheets persons and households.",
            territory=names[index[1]],
            year=self.model.years[index[2]],
        )

    def _warn_of_disagreement(self, shares: Floats, counts: Floats) -> None:
        moved = np.abs(counts / counts.sum() - shares)
        if moved.max() > _NOTABLE:
            where = self.geography.parts[0] if self.model.region is None else self.geography.region
            warn(
                msg(
                    "The sheets persons and households disagree. To fit the households by type, the share "
                    "of size {size} in {territory} moves by {points:.0f} points in {year}. Check open_size "
                    "and weights.",
                    size=str(self.sizes[moved.argmax()]),
                    territory=where,
                    points=100 * moved.max(),
                    year=self.model.years[0],
                )
            )

    def _warn_of_other_total(self, households: Floats) -> None:
        """Only the sheet's shares are used. Its counts may be in thousands where the population is not."""
        for year in np.flatnonzero(self.counted > 0)[:1]:
            ratio = households[year] / self.counted[year]
            if ratio > 0 and abs(gap := ratio / 1000 ** np.rint(np.log10(ratio) / 3) - 1) > _OTHER_TOTAL:
                differs = msg(
                    "Households in {year} come to {households:,.0f}, {gap:+.0%} from the sheet households, "
                    "of which only the shares are used.",
                    year=self.model.years[year],
                    households=households[year],
                    gap=gap,
                )
                remedy = msg("Check the population, and private_share and open_size.")
                if self.positions:
                    remedy = msg("Check the population, and the sheet persons.")
                warn(sentences(differs, remedy))


def read_sizes(inputs: Inputs, people: People, positions: Positions | None) -> Sizes:
    """A province without households of its own starts from the region's shares."""
    geography, settings, table = people.geography, inputs.settings, inputs.table("households", HOUSEHOLDS)
    region, provinces = geography.find(table)
    geography.warn_of_borrowing(provinces, "households")
    table = only(table, [region, *provinces])
    history, sizes = read_history(table), table.labels("size")
    people.warn_of_years_before(int(history.first_year.max()), "households")
    look_for_breaks(table, history, settings)
    forecast = recommended(history, max(int(people.years[-1]), int(history.last_year.max())), settings)
    if inputs.has("persons") and settings["private_share"] is not None:
        note(msg("private_share is not used: the sheet persons says who lives in institutions."))
    elif not positions and settings["private_share"] is None:
        warn(
            msg("Everyone is taken to live in a private household, which overstates them; set private_share.")
        )
    place = history.territories.index
    model = SizeModel(
        people.years,
        members(sizes, settings["open_size"]),
        forecast,
        [place(own or region) for own in provinces or [region]],
        place(region) if region is not None and any(provinces) else None,
        settings["seed"],
    )
    return Sizes(
        model, geography, sizes, positions, settings["private_share"] or 1.0, _counted(table, people)
    )


def _counted(table: Table, people: People) -> Floats:
    counted, offered = np.full(len(people.years), np.nan), table.labels("territory")
    at = match_territories([people.geography.region], offered)[0]
    if at is not None and table.has("year"):
        totals = dict(
            zip(table.labels("year"), table.cube("territory", "year", "size")[at].sum(axis=1), strict=True)
        )
        counted[:] = [totals.get(year, np.nan) for year in people.years.tolist()]
    return np.where(counted > _PERCENT, counted, np.nan)
