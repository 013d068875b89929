"""Households by size that hold the private population and agree with the households by type."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.notices import warn
from xlhh.outlook.inputs.geography import Geography, only
from xlhh.outlook.model.population import People
from xlhh.outlook.model.positions import Homes, Positions
from xlhh.settings import Setting
from xlhh.sheets.kind import Inputs
from xlhh.sizes.inputs.households import HOUSEHOLDS, read_history
from xlhh.sizes.inputs.totals import members
from xlhh.sizes.model.breaks import look_for_breaks
from xlhh.sizes.model.recommended.forecast import Forecast, recommend
from xlhh.sizes.model.reconcile import add_up, housed
from xlhh.tables import Table

PRIVATE_SHARE = Setting(
    "private_share",
    "number",
    None,
    "Without the sheet persons: the share of the population that lives in private households. If blank, 1.",
    minimum=0.5,
    maximum=1,
)
_STREAM = 2**31
"""Keeps these random numbers apart from those of the population and the positions."""
_NOTABLE, _OTHER_TOTAL = 0.02, 0.03
_PERCENT = 105
"""Rows that sum to no more than this may be shares."""


@dataclass(frozen=True, eq=False)
class Sizes:
    """The recommended forecast of the shares, and which of its territories serves each part."""

    geography: Geography
    years: Ints
    sizes: tuple[Band, ...]
    members: Floats
    forecast: Forecast
    parts: list[int]
    region: int | None
    """The region's own shares, if provinces with shares of their own have to add up to them."""
    positions: Positions | None
    private_share: float
    seed: int
    counted: Floats
    """By year, the region's households as the sheet has them; NaN where it has none, or only shares."""

    @property
    def fixes_singles(self) -> bool:
        """Whether size 1 can be set to those living alone, and leave classes enough to hold the rest."""
        told = self.positions is not None and self.positions.tells_alone
        return told and self.sizes[0] == Band(1, 1) and len(self.sizes) > 2

    def apply(self, private: Floats, homes: Homes | None, paths: range) -> Floats:
        """Households by (path, territory, year, size), from the private population by (path, part, year)."""
        shares = self._shares(paths)
        places = [*self.parts] if self.region is None else [self.region, *self.parts]
        widen = (lambda values: values) if self.region is None else self.geography.with_region
        shares, private = shares[:, places], widen(private)
        households = private / (shares @ self.members) if homes is None else widen(homes.by_type.sum(axis=-1))
        fixed, alone = int(self.fixes_singles), np.zeros_like(households)
        if fixed and homes and self.positions:
            alone = widen(self.positions.alone(homes.by_type))
        counts = housed(
            shares[..., fixed:], households - alone, private - alone, self.members[fixed:], self._place
        )
        if self.region is not None:
            parts = add_up(counts[:, 1:].swapaxes(1, 2), counts[:, 0], self.members[fixed:])
            counts[:, 1:] = parts.swapaxes(1, 2)
        counts = np.concatenate([alone[..., None], counts], axis=-1) if fixed else counts
        if homes is not None and not paths.start:
            self._warn_of_disagreement(shares[:, 0, 0].mean(axis=0), counts[:, 0, 0].mean(axis=0))
        counts = counts if self.region is not None else self.geography.with_region(counts)
        if not paths.start:
            self._warn_of_other_total(counts[:, 0].sum(axis=-1).mean(axis=0))
        return counts

    def _shares(self, paths: range) -> Floats:
        """By (path, territory of the forecast, year, size). Past years not observed are interpolated."""
        forecast, years = self.forecast, self.years.clip(self.forecast.years[0])
        wanted, back = np.unique(years, return_inverse=True)
        drawn = forecast.paths(wanted, len(paths), np.random.default_rng([self.seed, _STREAM, paths.start]))
        centre = np.stack([pd.DataFrame(own).interpolate(limit_direction="both") for own in forecast.shares])
        return np.where(np.isnan(drawn), centre[:, wanted - forecast.years[0]], drawn)[:, :, back]

    def _place(self, index: tuple[int, ...]) -> str:
        names = self.geography.parts if self.region is None else self.geography.territories
        return f"{names[index[1]]}, {self.years[index[2]]}, by the sheets persons and households"

    def _warn_of_disagreement(self, shares: Floats, counts: Floats) -> None:
        moved = np.abs(counts / counts.sum() - shares)
        if moved.max() > _NOTABLE:
            where = self.geography.parts[0] if self.region is None else self.geography.region
            warn(
                f"The sheets persons and households disagree. To fit the households by type, the share "
                f"of size {self.sizes[moved.argmax()]} in {where} moves by "
                f"{100 * moved.max():.0f} points in {self.years[0]}. Check open_size and weights."
            )

    def _warn_of_other_total(self, households: Floats) -> None:
        """Only the sheet's shares are used. Its counts may be in thousands where the population is not."""
        for year in np.flatnonzero(self.counted > 0)[:1]:
            ratio = households[year] / self.counted[year]
            if ratio > 0 and abs(gap := ratio / 1000 ** np.rint(np.log10(ratio) / 3) - 1) > _OTHER_TOTAL:
                source = "the sheet persons" if self.positions else "private_share and open_size"
                warn(
                    f"Households in {self.years[year]} come to {households[year]:,.0f}, {gap:+.0%} from the "
                    f"sheet households, of which only the shares are used. "
                    f"Check the population, and {source}."
                )


def read_sizes(inputs: Inputs, people: People, positions: Positions | None) -> Sizes:
    """A province without households of its own starts from the region's shares."""
    geography, settings, table = people.geography, inputs.settings, inputs.table("households", HOUSEHOLDS)
    region, provinces = geography.find(table, "household sizes")
    geography.warn_of_borrowing(provinces, "shares of households by size")
    table = only(table, [region, *provinces])
    history, sizes = read_history(table), table.labels("size")
    people.warn_of_years_before(int(history.first_year.max()), "households")
    look_for_breaks(table, history, settings)
    forecast = recommend(history, max(int(people.years[-1]), int(history.last_year.max())), settings)
    if positions and settings["private_share"] is not None:
        warn("private_share is not used: the sheet persons says who lives in institutions.")
    elif not positions and settings["private_share"] is None:
        warn("Everyone is taken to live in a private household, which overstates them; set private_share.")
    place = history.territories.index
    return Sizes(
        geography,
        people.years,
        sizes,
        members(sizes, settings["open_size"]),
        forecast,
        [place(own or region) for own in provinces or [region]],
        place(region) if region is not None and any(provinces) else None,
        positions,
        settings["private_share"] or 1.0,
        settings["seed"],
        _counted(table, people),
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
