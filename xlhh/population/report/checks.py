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
    return [*_sums(study), *_believable(study), *_interval(study)]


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


def _believable(study: Study) -> list[Check]:
    """Of the medians. A place that starts with an unusual ratio of the sexes may keep it."""
    men, persons = men_per_100_women(study.population.mean.sum(axis=-1)), _medians(study, "total")
    growth = yearly_growth(persons[..., 0], persons[..., -1], len(study.model.years) - 1)
    lives, children, pace = limits.LIFE_EXPECTANCY, limits.CHILDREN_PER_WOMAN, limits.YEARLY_GROWTH
    sexes = limits.MEN_PER_100_WOMEN
    return [
        Check(
            msg("Life expectancy stays between {low:g} and {high:g} years", **lives._asdict()),
            lives.excess([_medians(study, "e0_female"), _medians(study, "e0_male")]),
        ),
        Check(
            msg("Children per woman stay between {low:g} and {high:g}", **children._asdict()),
            children.excess(_medians(study, "tfr")),
        ),
        Check(
            msg("Men per 100 women stay between {low:g} and {high:g}, or near the start", **sexes._asdict()),
            max(sexes.widened(own[0], margin=10).excess(own) for own in men),
        ),
        Check(
            msg("The population changes by between {low:.0%} and {high:.0%} a year", **pace._asdict()),
            pace.excess(growth),
        ),
    ]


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
