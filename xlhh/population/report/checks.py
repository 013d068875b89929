"""The lines of the Checks sheet: sums that must close, and figures that a demographer must believe."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.demography import limits
from xlhh.demography.indicators import men_per_100_women, yearly_growth
from xlhh.messages import msg
from xlhh.population.model.cohort_component import total
from xlhh.population.model.year import INDICATORS
from xlhh.population.study import Study
from xlhh.sheets.report import Check

INTERVAL_WIDTH = limits.Range(1e-5, 0.04)
"""ln(upper / lower) of the total's 50% interval, for each year ahead. From Spain, Norway, France and
Portugal, 1975-2020, it stayed under a third of the upper limit 50 years ahead."""


def checks(study: Study) -> list[Check]:
    """Over every year, territory and scenario."""
    vital = np.stack([_medians(study, name) for name in ("e0_female", "e0_male", "tfr")], axis=-1)
    believable = limit_checks(study.population.mean, _medians(study, "total"), vital)
    return [*_sums(study), *believable, *_interval(study)]


def limit_checks(persons: Floats, totals: Floats, vital: Floats | None) -> list[Check]:
    """Of persons by (..., year, sex, age), totals by (..., year), and rates if there are any.

    The last axis of `vital` is e0_female, e0_male and tfr. A place that starts with an unusual ratio of the
    sexes may keep it.
    """
    men = men_per_100_women(persons.sum(axis=-1)).reshape(-1, totals.shape[-1])
    growth = yearly_growth(totals[..., 0], totals[..., -1], totals.shape[-1] - 1)
    sexes, pace = limits.MEN_PER_100_WOMEN, limits.YEARLY_GROWTH
    return [
        *(() if vital is None else _vital_checks(vital)),
        Check(
            msg("Men per 100 women stay between {low:g} and {high:g}, or near the start", **sexes._asdict()),
            max(sexes.widened(own[0], margin=10).excess(own) for own in men),
        ),
        Check(
            msg("The population changes by between {low:.0%} and {high:.0%} a year", **pace._asdict()),
            pace.excess(growth),
        ),
    ]


def _vital_checks(vital: Floats) -> list[Check]:
    lives, children = limits.LIFE_EXPECTANCY, limits.CHILDREN_PER_WOMAN
    return [
        Check(
            msg("Life expectancy stays between {low:g} and {high:g} years", **lives._asdict()),
            lives.excess(vital[..., :2]),
        ),
        Check(
            msg("Children per woman stay between {low:g} and {high:g}", **children._asdict()),
            children.excess(vital[..., 2]),
        ),
    ]


def _sums(study: Study) -> list[Check]:
    """These hold on every path."""
    outcomes, totals = study.outcomes.values(), study.outcomes[study.scenario].indicators.mean[..., 0]
    by_age = quotient(total(study.population.mean), totals, 1.0)
    found = [
        Check(
            msg("Births, deaths and migration explain each year's change"),
            np.max([one.imbalance for one in outcomes]),
        ),
        Check(msg("The ages add up to the total"), np.abs(by_age - 1).max()),
        Check(msg("No population is negative"), np.min([0, *(one.fewest for one in outcomes)])),
    ]
    if study.model.scenarios[study.scenario].moves is not None:
        unmatched = np.max([one.unmatched_moves for one in outcomes])
        found.append(Check(msg("Moves between the territories cancel out"), unmatched))
    return found


def _interval(study: Study) -> list[Check]:
    """At the horizon, once some rates have been simulated. The 50% interval is there at any `level`."""
    model = study.model
    known = max(model.start.year, min(model.mortality.known.years[-1], model.fertility.known.years[-1]) + 1)
    if not model.is_random or model.years[-1] <= known:
        return []
    fans = [one.fan[study.levels.index(0.5), :, :, -1, 0] for one in study.outcomes.values()]
    widths = [np.log(quotient(upper, lower)) / (model.years[-1] - known) for lower, upper in fans]
    claim = msg("The interval of the total is neither nil nor absurdly wide")
    return [Check(claim, INTERVAL_WIDTH.excess(widths))]


def _medians(study: Study, indicator: str) -> Floats:
    """By scenario, territory and year."""
    at = INDICATORS.index(indicator)
    return np.array([one.indicators.median[..., at] for one in study.outcomes.values()])
