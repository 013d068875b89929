"""The years of a table to which a model is fitted."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Ints
from xlhh.demography.years import in_years, observed, spans, years_of
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.population.inputs.coverage import lacks_years
from xlhh.population.inputs.rates import GivenRates, death_rates, fertility_rates, single_age_deaths
from xlhh.population.model.future_rates import FEWEST_YEARS
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.options import FIT_YEARS, SHORTEST_HISTORY
from xlhh.settings import Settings
from xlhh.tables import Table

_AFTER_THE_WARS = 1950
"""With the 1940s in the fit, French life expectancy from 1980 had an interval 18 years wide."""
_SHARP_FALL = 1.0
"""In years of life expectancy."""


def mortality_history(
    table: Table, settings: Settings, open_age: int, base_year: int | None = None
) -> GivenRates:
    """Positive single-age death rates for each year of the fit."""
    if absent := sorted(set(settings["skip_years"]) - set(years_of(table).tolist())):
        warn(
            msg(
                "skip_years has {years}, for which the table {table} has no rates.",
                years=listing(absent),
                table=table.name,
            )
        )
    table, span = fit_window(table, settings, base_year, settings["skip_years"])
    history = single_age_deaths(table, death_rates(table, settings, positive=True), span, open_age)
    if not history.is_short:
        _warn_of_falls(table, history)
    return history


def fertility_history(table: Table, settings: Settings, base_year: int | None = None) -> GivenRates:
    """Single-age fertility rates for each year of the fit."""
    table, span = fit_window(table, settings, base_year)
    history = fertility_rates(table, settings, span)
    if (empty := np.argwhere(history.values.sum(axis=(2, 3)) == 0)).size:
        territory, year = empty[0]
        raise table.error(
            msg("The {table} rates of {year} are all zero.", table=table.name, year=span[year]),
            msg("Remove that year, or use a larger territory's rates."),
            territory=table.labels("territory")[territory],
            year=int(span[year]),
        )
    return history


def fit_window(
    table: Table, settings: Settings, base_year: int | None = None, skipped: Sequence[int] = ()
) -> tuple[Table, Ints]:
    """The table cut to the span that all its territories have, and that span's consecutive years."""
    if not table.has("year"):
        raise _too_short(table, 1)
    years, has = years_of(table), observed(table)
    has = (
        has[has.any(axis=1)] & ~np.isin(years, skipped) & (years <= (settings["last_fit_year"] or years[-1]))
    )
    if not has.any(axis=1).all():
        raise _too_short(table, 0)
    last = int(min(years[row][-1] for row in has))
    earliest = max(last - FIT_YEARS + 1, min(_AFTER_THE_WARS, last - 2 * FEWEST_YEARS + 1))
    wanted = settings["first_fit_year"] or min(earliest, base_year or last)
    usable = has & (years >= wanted)
    first = int(max(years[row].min(initial=last) for row in usable))
    inside = (years >= first) & (years <= last) & has.any(axis=0)
    # A period of several years counts as one observation.
    repeated = np.isin(years, [year for year, period in table.spans.items() if year != period[0]])
    span, fewest = np.arange(first, last + 1), int(has[:, inside & ~repeated].sum(axis=1).min())
    _require_yearly(table, span, fewest)
    if (usable & ~inside).any():
        warn(
            msg(
                "Only {first} to {last} of {table} are used: the span that all its territories have.",
                first=first,
                last=last,
                table=table.name,
            )
        )
    if (lacking := np.setdiff1d(span, [*years[has.all(axis=0)], *skipped])).size:
        warn(lacks_years(table, lacking))
    return in_years(table, inside), span


def _require_yearly(table: Table, span: Ints, fewest: int) -> None:
    if fewest < SHORTEST_HISTORY:
        raise _too_short(table, fewest)
    if 3 * fewest < 2 * len(span):
        raise table.error(
            msg(
                "The table {table} has only {count} of the years from {first} to {last}.",
                table=table.name,
                count=fewest,
                first=span[0],
                last=span[-1],
            ),
            msg("A forecast needs yearly figures. Add years, or set first_fit_year to where they start."),
        )


def _warn_of_falls(table: Table, history: GivenRates) -> None:
    """Of years in which life expectancy fell far more than it usually moves, and of a falling trend."""
    e0 = life_expectancy(history.values).mean(axis=-1)
    change = np.diff(e0) - np.median(np.diff(e0), axis=1, keepdims=True)
    # Six median absolute deviations are four standard deviations.
    fell = change < -np.maximum(_SHARP_FALL, 6 * np.median(np.abs(change), axis=1, keepdims=True))
    if fell.any():
        years = history.years[1:][fell.any(axis=0)]
        warn(
            msg(
                "Life expectancy fell sharply in {years}, which bends the forecast and widens its intervals. "
                "Check those rates; if the cause has passed, list the years in skip_years.",
                years=spans(years),
            ),
            table.cell(year=int(years[0])),
        )
    elif (falling := e0[:, -1] < e0[:, 0] - _SHARP_FALL).any():
        ends = {"first": history.years[0], "last": history.years[-1]}
        if len(falling) == 1:
            warn(
                msg(
                    "Life expectancy is lower in {last} than in {first}, and the forecast carries "
                    "that fall on.",
                    **ends,
                )
            )
        else:
            warn(
                msg(
                    "Life expectancy in {territories} is lower in {last} than in {first}, and the forecast "
                    "carries that fall on.",
                    territories=listing(np.array(table.labels("territory"))[falling]),
                    **ends,
                )
            )


def _too_short(table: Table, years: int) -> InputError:
    return table.error(
        msg(
            "A forecast needs {fewest} years of {table}, but has {years}.",
            fewest=SHORTEST_HISTORY,
            table=table.name,
            years=years,
        ),
        msg(
            "Add earlier years, or check first_fit_year and last_fit_year. To use the rates as they are, "
            "call POP_PROJECT, or in the workbook set method to projection."
        ),
    )
