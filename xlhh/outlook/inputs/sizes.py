"""The sheet households: read, and its shares forecast."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats
from xlhh.demography.territories import match_territories, only
from xlhh.demography.years import years_of
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.outlook.inputs.geography import Geography
from xlhh.outlook.inputs.past import Observed
from xlhh.outlook.inputs.population import People
from xlhh.outlook.model.positions import Positions
from xlhh.outlook.model.sizes import SizeModel
from xlhh.sheets.kind import Inputs
from xlhh.sizes.fits import recommended
from xlhh.sizes.inputs.breaks import look_for_breaks
from xlhh.sizes.inputs.households import HOUSEHOLDS, read_history
from xlhh.sizes.inputs.totals import members
from xlhh.tables import Table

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
    counted: Observed
    """Households as the sheet has them; NaN where it has none, or only shares."""

    @property
    def members(self) -> Floats:
        """Persons per household of each size."""
        return self.model.members

    @property
    def fixes_singles(self) -> bool:
        """Whether size 1 can be set to those living alone, and leave classes enough to hold the rest."""
        told = self.positions is not None and self.positions.tells_alone
        return told and self.sizes[0] == Band(1, 1) and len(self.sizes) > 2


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
        model, geography, sizes, positions, settings["private_share"] or 1.0, _counted(table, geography)
    )


def _counted(table: Table, geography: Geography) -> Observed:
    totals = table.cube("territory", "year", "size").sum(axis=-1)
    places = match_territories(geography.territories, table.labels("territory"))
    counted = np.array([np.full(totals.shape[1], np.nan) if at is None else totals[at] for at in places])
    return Observed(years_of(table), np.where(counted > _PERCENT, counted, np.nan))
