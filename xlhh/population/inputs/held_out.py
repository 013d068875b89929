"""Tables of rates, split into the history that a back-test fits and the later years that test it."""

from __future__ import annotations

from dataclasses import dataclass

from xlhh.demography.age_labels import first_ages, with_groups
from xlhh.demography.territories import serving
from xlhh.demography.years import in_years, observed, years_of
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.population.inputs.fit_years import fertility_history, mortality_history
from xlhh.population.inputs.rates import death_rates, fertility_rates, single_age_deaths
from xlhh.population.model.future_rates import Rates
from xlhh.population.options import FORECAST_OPEN_AGE
from xlhh.settings import Settings
from xlhh.tables import Table


@dataclass(frozen=True, eq=False)
class HeldOut:
    """One set of rates may serve all the `territories`."""

    territories: tuple[str, ...]
    deaths: Rates
    births: Rates
    later_deaths: Rates
    later_births: Rates


def hold_out(mortality: Table, fertility: Table, origin: int, settings: Settings) -> HeldOut:
    """The histories end in `origin`."""
    settings = {**settings, "last_fit_year": origin}
    territories = max((table.labels("territory") for table in (mortality, fertility)), key=len)
    mortality, fertility = serving(with_groups(mortality), territories), serving(fertility, territories)
    open_age = min(int(first_ages(mortality)[-1]), FORECAST_OPEN_AGE)
    deaths, births = mortality_history(mortality, settings, open_age), fertility_history(fertility, settings)
    mortality, fertility = _later(mortality, origin), _later(fertility, origin)
    return HeldOut(
        territories,
        deaths,
        births,
        single_age_deaths(mortality, death_rates(mortality, settings), years_of(mortality), open_age),
        fertility_rates(fertility, settings, years_of(fertility)),
    )


def _later(table: Table, origin: int) -> Table:
    """The later years that every territory has."""
    kept = (years_of(table) > origin) & observed(table).all(axis=0)
    if not kept.any():
        raise InputError(
            msg(
                "last_fit_year is {year}, which leaves no year of {table} to test.",
                year=origin,
                table=table.name,
            ),
            msg("Give an earlier one."),
            setting="last_fit_year",
        )
    return in_years(table, kept)
