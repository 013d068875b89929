"""The years of a table to which a model is fitted."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.population.inputs.coverage import in_years, observed, years_of
from xlhh.population.inputs.rates import Rates, death_rates, fertility_rates, single_age_deaths
from xlhh.population.inputs.repairs import interpolate
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.options import FEWEST_YEARS, FIT_YEARS
from xlhh.settings import Settings
from xlhh.tables import Table

_HUMP_AGES = slice(15, 45)
_AFTER_THE_WARS = 1950
_SHARP_FALL = 1.0
"""In years of life expectancy."""


def mortality_history(table: Table, settings: Settings, open_age: int, base_year: int | None = None) -> Rates:
    """Positive single-age death rates for each year of the fit."""
    if absent := sorted(set(settings["skip_years"]) - set(years_of(table).tolist())):
        warn(f"skip_years has {listing(absent)}, for which the table {table.name} has no rates.")
    table, span = fit_window(table, settings, base_year, settings["skip_years"])
    history = single_age_deaths(table, death_rates(table, settings, positive=True), span, open_age)
    _note_surprises(table, history)
    return history


def fertility_history(table: Table, settings: Settings, base_year: int | None = None) -> Rates:
    """Single-age fertility rates for each year of the fit."""
    table, span = fit_window(table, settings, base_year)
    history = fertility_rates(table, settings, span)
    for territory, year in np.argwhere(history.values.sum(axis=(2, 3)) == 0)[:1]:
        raise table.error(
            f"The {table.name} rates of {span[year]} are all zero.",
            "Remove that year, or use a larger territory's rates.",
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
    span, fewest = np.arange(first, last + 1), int(has[:, inside].sum(axis=1).min())
    if fewest < FEWEST_YEARS:
        raise _too_short(table, fewest)
    if 3 * fewest < 2 * len(span):
        raise table.error(
            f"The table {table.name} has only {fewest} of the years from {first} to {last}.",
            "A forecast needs yearly figures. Add years, or set first_fit_year to where they become yearly.",
        )
    if (usable & ~inside).any():
        warn(f"Only {first} to {last} of {table.name} are used: the span that all its territories have.")
    if lacking := sorted(set(span.tolist()) - set(years[has.all(axis=0)].tolist()) - set(skipped)):
        warn(f"The table {table.name} lacks {listing(lacking)}: straight lines join the years given.")
    return in_years(table, inside), span


def without_hump(logs: Floats, years: Ints, hump_years: Sequence[int]) -> Floats:
    """Lower the log death rates of men aged 15-44 in these years to a line between the years either side.

    If the hump lasts to the end, men's rates fall as women's did from the last year before it.
    """
    hump = np.isin(years, hump_years)
    if not hump.any():
        if hump_years:
            warn(f"hump_years changes nothing: the fit covers {years[0]} to {years[-1]}.")
        return logs
    if hump[0]:
        raise InputError(
            f"hump_years includes {years[0]}, the first year of the fit.",
            "Set first_fit_year to a year before the hump.",
        )
    men, women = logs[:, :, MALE, _HUMP_AGES], logs[:, :, FEMALE, _HUMP_AGES]
    line = interpolate(np.where(hump[:, None], np.nan, men), years, 1)
    after = int(np.flatnonzero(~hump)[-1])
    line[:, after:] += (women[:, after:] - women[:, after : after + 1]).mean(axis=-1, keepdims=True)
    logs = logs.copy()
    logs[:, :, MALE, _HUMP_AGES] = np.minimum(men, line)
    return logs


def _note_surprises(table: Table, history: Rates) -> None:
    """Warn of years in which life expectancy fell far more than it usually moves, and of a falling trend."""
    e0 = life_expectancy(history.values).mean(axis=-1)
    change = np.diff(e0) - np.median(np.diff(e0), axis=1, keepdims=True)
    # Six median absolute deviations are four standard deviations.
    fell = change < -np.maximum(_SHARP_FALL, 6 * np.median(np.abs(change), axis=1, keepdims=True))
    if fell.any():
        years = history.years[1:][fell.any(axis=0)]
        warn(
            f"Life expectancy fell sharply in {listing(years)}, which bends the forecast and widens its "
            "intervals. Check those rates; if the cause has passed, list the years in skip_years.",
            table.cell(year=int(years[0])),
        )
    elif (falling := e0[:, -1] < e0[:, 0] - _SHARP_FALL).any():
        names = np.array(table.labels("territory"))[falling]
        warn(
            f"Life expectancy{f' in {listing(names)}' * (len(falling) > 1)} is lower in {history.years[-1]} "
            f"than in {history.years[0]}, and the forecast carries that fall on."
        )


def _too_short(table: Table, years: int) -> InputError:
    return table.error(
        f"A forecast needs {FEWEST_YEARS} years of {table.name}, but has {years}.",
        "Add earlier years, or check first_fit_year and last_fit_year. To use the rates as they are, call "
        "POP_PROJECT, or in the workbook set method to projection.",
    )
