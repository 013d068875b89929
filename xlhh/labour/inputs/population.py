"""A table of population on the ages of the activity rates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import ALL, SEXES, Band, Bools, Floats, Ints
from xlhh.demography.population import Population, lacking_years, population_schema, read_population
from xlhh.demography.small_areas import dates_of, extended
from xlhh.demography.territories import match_territories
from xlhh.demography.years import spans, years_of
from xlhh.errors import suggestion
from xlhh.labour.inputs.rates import PEOPLE
from xlhh.labour.model.ages import OPEN_AGE, folded, whole
from xlhh.messages import listing, msg, sentences
from xlhh.notices import warn
from xlhh.tables import Table

POPULATION = population_schema()
POPULATIONS = population_schema(optional=("scenario",))
"""With a population for each scenario."""


@dataclass(frozen=True, eq=False)
class Residents:
    """One scenario's population, read only for the territories, years and ages that are asked for."""

    table: Table
    remedy: str = ""
    """What the user can do about years that are lacking."""
    groups: tuple[Band, ...] = ()
    """The age groups that are told apart, if not every single age."""

    def find(self, territories: Sequence[str]) -> list[int | None]:
        """Each territory's place in the table."""
        return match_territories(territories, self.table.labels("territory"))

    def lacking(self, territories: Sequence[str]) -> list[str]:
        """Those of the territories that the table does not have."""
        return [
            name for name, place in zip(territories, self.find(territories), strict=True) if place is None
        ]

    def no_figures_for(self, territories: Sequence[str]) -> str:
        """The sentence that says so."""
        return msg(
            "The table {table} has no figures for {names}.", table=self.table.name, names=listing(territories)
        )

    def reaching(self, years: Ints, ages: Ints) -> Residents:
        """Carried on to the last of `years`, if it is a history: mostly no later than the first of them."""
        dates = dates_of(self.table)
        if len(dates) < 2 or dates[-1] >= years[-1] or dates[-1] - years[0] > years[0] - dates[0]:
            return self
        return replace(self, table=extended(self.table, int(years[-1]), whole(ages)))

    def shared_years(self, years: Ints) -> Bools:
        """Which of the rates' years a result can have, with a warning about the rest.

        A year missing amid a yearly population is taken for a slip: it is kept, for `counts` to refuse.
        """
        table, own = self.table, years_of(self.table)
        shared = np.isin(years, own)
        if not shared.any():
            raise table.error(
                msg(
                    "The table {table} has no figures for {years}, the years of the rates.",
                    table=table.name,
                    years=spans(years),
                ),
                msg(
                    "It covers {years}. Add years to one of the tables, or project further.", years=spans(own)
                ),
            )
        if 3 * len(own) > 2 * (own[-1] - own[0] + 1) and (np.diff(own) == 1).any():
            shared = (years >= own[0]) & (years <= own[-1])
        if not shared.all():
            warn(
                msg(
                    "The result leaves out {years}, for which the table {table} has no figures.",
                    years=spans(years[~shared]),
                    table=table.name,
                ),
                table.cell(),
            )
        return shared

    def require_some(self, territories: Sequence[str], remedy: str = "") -> None:
        """Territories without a population get rates only. That is a warning, or an error if it is all."""
        lacking = self.lacking(territories)
        if len(lacking) == len(territories):
            advice = suggestion(lacking[0], self.table.labels("territory"))
            if not self.table.has("territory") or lacking == [ALL]:
                advice = msg("Give both tables a territory column, or keep one territory in each.")
            raise self.table.error(self.no_figures_for(lacking), sentences(advice, remedy))
        if lacking:
            said = sentences(self.no_figures_for(lacking), msg("There are no numbers of actives for them."))
            warn(said, self.table.cell())

    def counts(
        self, territories: Sequence[str], years: Ints, ages: Ints, needed: Bools | None = None
    ) -> tuple[Floats, Floats]:
        """People (territory, year, sex, age) on `ages`, and of all ages (territory, year, sex).

        Both are NaN for a territory that it lacks and outside `needed` (territory, year). The second is also
        NaN unless every age from 0 is there.
        """
        single = np.full((len(territories), len(years), len(SEXES), OPEN_AGE + 1), np.nan)
        offered = self.table.labels("territory")
        names = {row: offered[at] for row, at in enumerate(self.find(territories)) if at is not None}
        if names:
            read = read_population(
                self.table, whole(ages), detail=int(ages[-1]), years=years, territories=list(names.values())
            )
            read.report_splits(self.groups or [Band(age, age) for age in ages[ages < OPEN_AGE].tolist()])
            persons = read.single(OPEN_AGE)[:, 0]
            for row, name in names.items():
                wanted = np.ones(len(years), bool) if needed is None else needed[row]
                single[row, wanted] = self._own(read, persons, name, years[wanted])
        return folded(single, ages), single.sum(axis=-1)

    def _own(self, read: Population, persons: Floats, name: str, years: Ints) -> Floats:
        """One territory's persons (year, sex, age). It must have some of each sex in each of the years."""
        place = read.territories.index(name) if name in read.territories else None
        known = read.years[:0] if place is None else read.years[read.known[place]]
        if (absent := np.setdiff1d(years, known)).size:
            raise lacking_years(self.table, name, absent, self.remedy)
        own: Floats = persons[place or 0, np.searchsorted(read.years, years)]
        if (empty := np.argwhere(np.nansum(own, axis=-1) == 0)).size:
            year, sex = int(years[empty[0, 0]]), SEXES[empty[0, 1]]
            raise self.table.error(
                msg(
                    "The table {table} has no {people} at any age in {year}.",
                    table=self.table.name,
                    people=PEOPLE[sex],
                    year=year,
                ),
                msg("Fill in the figures: an overall rate needs some people."),
                territory=name,
                year=year,
                sex=sex,
            )
        return own
