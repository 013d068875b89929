"""The lines of Checks, and the warning that every route gives when couples do not balance."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from xlhh.demography import limits
from xlhh.messages import msg, plural, sentences
from xlhh.notices import warn
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.model.plausibility import Excesses, Imbalance, excesses, imbalances, imbalances_of_shares
from xlhh.positions.model.shares import Model
from xlhh.positions.study import Study
from xlhh.sheets.report import Check


def checks(study: Study) -> list[Check]:
    """The sums that must close, recomputed from the published figures, and a demographer's limits."""
    return [*_sums(study), *limit_checks(study.forecasts)]


def warn_of_runaway_trends(forecasts: Sequence[Forecast]) -> None:
    """For formulas, which have no Checks: say so if a trend multiplies a type of household beyond belief."""
    factor, territory = max((excesses(one).type_factor, one.territory) for one in forecasts)
    if factor:
        cause = msg(
            "A type of household, or the population in institutions, goes beyond {low:g} to {high:g} times "
            "what unchanged shares give. Set {setting} to stop the trends earlier.",
            setting="trend_years",
            **limits.HOUSEHOLD_TYPE_FACTOR._asdict(),
        )
        warn(about(territory, cause))


def warn_of_couples(forecasts: Sequence[Forecast]) -> None:
    """Say so if men and women in couples end up far apart."""
    if forecasts[0].model.options.balance_couples is False:
        remedy = msg("Clear {setting} to keep them in balance.", setting="balance_couples")
    else:
        remedy = msg(
            "Check the persons of each sex, or set {setting} to yes to make them equal.",
            setting="balance_couples",
        )
    _warn((found for one in forecasts for found in imbalances(one)), remedy)


def warn_of_couples_in_shares(models: Iterable[Model], year: int, remedy: str) -> None:
    """The same where only the shares are at hand."""
    basis = msg("That is with the population of the base year.")
    _warn(
        (found for model in models for found in imbalances_of_shares(model, year)), sentences(basis, remedy)
    )


def _warn(found: Iterable[Imbalance], remedy: str) -> None:
    if not (apart := sorted(found, key=lambda one: -abs(one.ratio - 100))):
        return
    territory, position, year, ratio = apart[0]
    cause = msg(
        "In {year}, {position} has {ratio:.0f} men per 100 women.", year=year, position=position, ratio=ratio
    )
    more = plural(
        "{n:,} more position is out of balance.", "{n:,} more positions are out of balance.", len(apart) - 1
    )
    warn(sentences(about(territory, cause), more if len(apart) > 1 else None, remedy))


def _sums(study: Study) -> list[Check]:
    sums = max(np.abs(shares.share.sum(axis=-1) - 1).max() for _, shares in study.shares.values())
    people = max(
        np.abs(one.persons.sum(axis=1) - one.population).max() / one.population.max()
        for one in study.forecasts
    )
    means = [one.households.mean for one in study.forecasts]
    types = max(np.abs(mean[:, :-1].sum(axis=1) - mean[:, -1]).max() / mean.max() for mean in means)
    found = [
        Check(msg("Shares sum to 1 for every age and sex"), sums),
        Check(msg("Persons by position sum to the population of every age and sex (relative)"), people),
        Check(msg("Household types sum to all households (relative)"), types),
    ]
    if study.options.balance_couples and study.models[0].counting.couples.any():
        gap = max(map(_sex_gap, study.forecasts))
        found.append(Check(msg("Men and women in couples agree (relative)"), gap))
    return found


def limit_checks(forecasts: Sequence[Forecast]) -> list[Check]:
    """A demographer's limits on these forecasts."""
    worst = Excesses(*np.max([excesses(one) for one in forecasts], axis=0))
    size = msg(
        "Mean household size stays from {low:g} to {high:g}, or near its start",
        **limits.MEAN_HOUSEHOLD_SIZE._asdict(),
    )
    growth = msg(
        "Households grow by {low:.0%} to {high:.0%} a year, or about as the population does",
        **limits.YEARLY_GROWTH._asdict(),
    )
    types = msg(
        "Each large type of household, and institutions, stay at {low:g} to {high:g} times what unchanged "
        "shares give",
        **limits.HOUSEHOLD_TYPE_FACTOR._asdict(),
    )
    couples = msg(
        "Couples have {low:g} to {high:g} men per 100 women, or about as many as at the start",
        **limits.MEN_PER_100_WOMEN_IN_COUPLES._asdict(),
    )
    interval = msg(
        "The last interval of all households spans {low:.2%} to {high:.0%} of their number",
        **limits.HOUSEHOLDS_INTERVAL_WIDTH._asdict(),
    )
    found = [Check(size, worst.mean_size), Check(growth, worst.growth), Check(interval, worst.interval)]
    if not forecasts[0].model.assumed:
        found.append(Check(types, worst.type_factor))
    if forecasts[0].model.counting.couples.any():
        found.append(Check(couples, worst.couples))
    return found


def _sex_gap(one: Forecast) -> float:
    future = one.persons[one.years > one.model.history.base_year][:, one.model.counting.couples]
    return np.abs(np.diff(future.sum(axis=-1))).max(initial=0) / one.population.sum(axis=(1, 2)).max()
