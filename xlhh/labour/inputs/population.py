"""A table of population on the ages of the activity rates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhh.arrays import ALL, SEXES, Band, Bools, Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.labour.model.ages import OLDEST, OPEN_AGE, PEOPLE, folded, membership, standard_weights
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables import Schema, Table

_MEASURES = ("population", "persons", "mean", "median")
POPULATION = Schema(("year", "sex", "age"), measures=_MEASURES)
POPULATIONS = Schema(("year", "sex", "age"), ("scenario", "territory"), measures=_MEASURES)
"""With a population for each scenario."""


@dataclass(frozen=True, eq=False)
class Population:
    """One scenario's population. Age groups are spread over single ages by the standard weights."""

    table: Table
    remedy: str = ""
    """What else the user can do about years that are lacking."""
    rate_groups: tuple[Band, ...] = ()
    """The groups of observed rates: how the population is spread within one of these does not matter."""

    def find(self, territories: Sequence[str]) -> list[int | None]:
        """Each territory's place in the table."""
        return match_territories(territories, self.table.labels("territory"))

    def shared_years(self, years: Ints) -> Bools:
        """Which of the rates' years a result can have, with a warning about the rest.

        A year missing amid a yearly population is taken for a slip: it is kept, for `counts` to refuse.
        """
        table, own = self.table, np.array(self.table.labels("year"))
        shared = np.isin(years, own)
        if not shared.any():
            raise table.error(
                f"The table {table.name} has no figures for {_spans(years)}, the years of the rates.",
                f"It covers {_spans(own)}. Add years to one of the tables, or project further.",
            )
        if 3 * len(own) > 2 * (own[-1] - own[0] + 1) and (np.diff(own) == 1).any():
            shared = (years >= own[0]) & (years <= own[-1])
        if not shared.all():
            left = _spans(years[~shared])
            warn(
                f"The result leaves out {left}, for which the table {table.name} has no figures.",
                table.cell(),
            )
        return shared

    def require_some(self, territories: Sequence[str], remedy: str = "") -> Bools:
        """Which territories it has. Lacking some is a warning, and lacking all an error."""
        found = np.array([place is not None for place in self.find(territories)])
        lacking = [name for name, has in zip(territories, found, strict=True) if not has]
        cause = f"The table {self.table.name} has no figures for {listing(lacking)}."
        if not found.any():
            advice = suggestion(lacking[0], self.table.labels("territory"))
            if not self.table.has("territory") or lacking == [ALL]:
                advice = "Give both tables a territory column, or keep one territory in each."
            raise self.table.error(cause, f"{advice} {remedy}".strip())
        if lacking:
            warn(f"{cause} There are no numbers of actives for them.", self.table.cell())
        return found

    def counts(
        self, territories: Sequence[str], years: Ints, ages: Ints, needed: Bools | None = None
    ) -> tuple[Floats, Floats]:
        """People (territory, year, sex, age) on `ages`, and of all ages (territory, year, sex).

        Both are NaN for a territory that it lacks and outside `needed` (territory, year). The second is also
        NaN unless every age from 0 is there.
        """
        places = np.array([-1 if place is None else place for place in self.find(territories)])
        wanted = (places >= 0)[:, None] & (np.ones(len(years), bool) if needed is None else needed)
        own_years = np.array(self.table.labels("year"))
        at = np.searchsorted(own_years, years).clip(max=len(own_years) - 1)
        grouped = np.where((own_years[at] == years)[:, None, None], self._cube[places][:, at], np.nan)
        spread = self._spread(ages)
        used = folded(spread, ages).sum(axis=1) > 0
        self._require_figures(np.isnan(grouped[..., used]) & wanted[..., None, None], places, years, used)
        for place, year, sex in np.argwhere((np.nansum(grouped, axis=3) == 0) & wanted[..., None])[:1]:
            raise self.table.error(
                f"The table {self.table.name} has no {PEOPLE[SEXES[sex]]} at any age in {years[year]}.",
                "Fill in the figures: an overall rate needs some people.",
                territory=self.table.labels("territory")[places[place]],
                year=int(years[year]),
                sex=SEXES[sex],
            )
        people = np.nan_to_num(grouped) @ folded(spread, ages)
        everyone = grouped.sum(axis=3) if spread.any(axis=0).all() else np.nan
        return np.where(wanted[..., None, None], people, np.nan), np.where(
            wanted[..., None], everyone, np.nan
        )

    @cached_property
    def _cube(self) -> Floats:
        table = self.table
        for sex in SEXES:
            if sex not in table.labels("sex"):
                cause = f"The table {table.name} has no figures for {PEOPLE[sex]}."
                raise table.error(
                    cause, f"Add rows whose sex is {sex}: both sexes are needed, each on its own."
                )
        cube = table.cube("territory", "year", "sex", "age")[:, :, :2]
        centenarians = np.array([band.low >= OLDEST for band in table.labels("age")])
        blank = np.isnan(cube) & centenarians & ~np.isnan(cube).all(axis=3, keepdims=True)
        if blank.any():
            warn(f"Missing figures at ages of {OLDEST} and over in the table {table.name} count as nobody.")
        return np.where(blank, 0, cube)

    def _spread(self, ages: Ints) -> Floats:
        """The share of each band (row) at each age from 0 to OLDEST (column)."""
        table, bands = self.table, list(self.table.labels("age"))
        last = bands[-1]
        if last.high is not None and last.high >= (OPEN_AGE if last.low == last.high else OLDEST - 1):
            bands[-1] = Band(last.low, None)
            if last.high < 85 and ages[-1] == OPEN_AGE:
                warn(f"The last age, {last}, is taken to hold everyone older too.", table.cell(age=last))
        every = np.arange(OLDEST + 1)
        shares = membership([Band(min(b.low, OLDEST), b.high) for b in bands], every) * standard_weights()
        needed = (every >= ages[0]) & (every <= (OLDEST if ages[-1] == OPEN_AGE else ages[-1]))
        if (lacking := every[needed & ~shares.any(axis=0)]).size:
            beside = next((band for band in table.labels("age") if band.low > lacking[0]), last)
            named = f"{lacking[0]} and over" if lacking[0] + len(lacking) > OLDEST else listing(lacking)
            raise table.error(
                f"The table {table.name} has no figures for ages {named}.",
                "Add them. If the last group holds everyone older too, write it with a plus, as in 85+.",
                age=beside,
            )
        if coarse := [band for band in bands if _coarse(band, ages) and band not in self.rate_groups]:
            warn(
                f"The population aged {listing(coarse)} is split into single ages by a standard shape. "
                "Narrower groups would give better numbers of actives.",
                table.cell(age=coarse[0]),
            )
        return shares / shares.sum(axis=1, keepdims=True)

    def _require_figures(self, missing: Bools, places: Ints, years: Ints, used: Bools) -> None:
        """`missing` is (territory, year, sex, band), for the bands that are `used`."""
        if not missing.any():
            return
        table, bands = self.table, [b for b, use in zip(self.table.labels("age"), used, strict=True) if use]
        place = int(np.argwhere(missing)[0, 0])
        territory = table.labels("territory")[places[place]]
        names = [
            table.labels(d)[0] if d == "scenario" else territory
            for d in ("territory", "scenario")
            if table.has(d)
        ]
        whose = f"The table {table.name} has no figures" + (f" for {', '.join(names)}" if names else "")
        if (absent := missing[place].all(axis=(1, 2))).any():
            cause = f"{whose} in {_spans(years[absent])}."
            raise table.error(cause, f"Add those years{self.remedy}.", territory=territory)
        faults = []
        for year, sex, band in np.argwhere(missing[place])[:100]:
            labels = {"territory": territory, "year": int(years[year]), "sex": SEXES[sex], "age": bands[band]}
            while len(labels) > 2 and not table.matching(**labels).any():
                labels.popitem()
            cause = f"{whose} in {years[year]} for {PEOPLE[SEXES[sex]]} aged {bands[band]}."
            faults.append(table.error(cause, "Fill it in; type 0 if there is nobody.", **labels))
        others = {fault.cell: fault for fault in faults if fault.cell != faults[0].cell}
        raise InputError(faults[0].cause, faults[0].remedy, faults[0].cell, list(others.values()))


def _coarse(band: Band, ages: Ints) -> bool:
    """Whether a group spans the first age, or more than ten years that start at a working age."""
    high = OLDEST if band.high is None else band.high
    return bool(
        band.low < ages[0] <= high or (ages[0] <= band.low < min(65, ages[-1] + 1) and high - band.low >= 10)
    )


def _spans(years: Ints) -> str:
    """Years in short, as in '2010, 2012 and 2030-2040'."""
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return listing(name for run in runs for name in (run if len(run) < 3 else [f"{run[0]}-{run[-1]}"]))


def or_standard(people: Floats, ages: Ints) -> Floats:
    """People (..., age), with the standard weights in place of NaN."""
    return np.where(np.isnan(people), folded(standard_weights(), ages), people)
