"""How the projection and two simple rivals would have done from an earlier year."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Band, Floats
from xlhh.demography.ages import standard_weights
from xlhh.demography.backtest import Scores, score
from xlhh.labour.model.ages import folded, group_means
from xlhh.labour.model.observed import Observed
from xlhh.labour.model.scenario import Scenario


def rivals(scenario: Scenario) -> dict[str, Scenario]:
    """The models that are compared, by their names in the results."""
    return {
        "projection": scenario,
        "carried": Scenario(women="carried", ratio_limits=scenario.ratio_limits),
        "unchanged": Scenario(women="unchanged"),
    }


def tested_groups(survey: Observed) -> list[Band]:
    """The survey's own age groups that end before 65."""
    return [band for band in survey.bands if band.high is not None and band.high < 65]


def score_rates(forecasts: Floats, truth: Observed) -> Scores:
    """Forecasts (territory, model, year, sex, age) of the years of `truth`, scored on its `tested_groups`.

    A group's forecast is the mean of its single ages, with the standard weights. Each group is one test, and
    the result is by (territory, model, year, sex).
    """
    groups, ages = tested_groups(truth), truth.ages
    means = group_means(forecasts, folded(standard_weights(), ages), groups, ages)
    seen = np.take(truth.rates, [truth.bands.index(group) for group in groups], axis=-1)
    return score(means, seen[:, None]).pooled(-1)
