"""How the forecast, the projection and their rivals would have done from an earlier year."""

from __future__ import annotations

from xlhh.arrays import Band, Floats
from xlhh.demography.ages import standard_weights
from xlhh.demography.backtest import Scores, score
from xlhh.labour.model.ages import folded, group_means
from xlhh.labour.model.errors import Errors
from xlhh.labour.model.forecast import cohort_simulation, combine, damped_trend, recent_curves
from xlhh.labour.model.observed import Observed
from xlhh.labour.model.projection import Start
from xlhh.labour.model.scenario import Scenario


def rivals(scenario: Scenario) -> dict[str, Scenario]:
    """The variants of the paper's method that are compared, by their names in the results."""
    return {
        "projection": scenario,
        "carried": Scenario(women="carried", ratio_limits=scenario.ratio_limits),
        "unchanged": Scenario(women="unchanged"),
    }


def tested_groups(survey: Observed) -> list[Band]:
    """The survey's own age groups that end before 65."""
    return [band for band in survey.bands if band.high is not None and band.high < 65]


def learners(start: Start, projection: Floats) -> dict[str, Floats]:
    """The forecast, from the default projection's rates, and its two parts that learn from recent change."""
    given = (recent_curves(start), start.history.ages, len(start.years))
    return {
        "forecast": combine(start, projection),
        "cohort": cohort_simulation(*given),
        "trend": damped_trend(*given),
    }


def score_rates(forecasts: Floats, truth: Observed, base_year: int, errors: Errors, level: float) -> Scores:
    """Rates (model, territory, year, sex, age) from `base_year`, scored on the `tested_groups` of `truth`.

    A group's forecast is the mean of its single ages, with the standard weights, and has the interval of
    `errors`. Each group is one test, and the result is by (territory, model, year of `truth`, sex).
    """
    tested, ages = len(tested_groups(truth)), truth.ages
    means = group_means(forecasts, folded(standard_weights(), ages), errors.groups, ages)
    rate, lower, upper = (
        values[:, :, truth.years - base_year][..., :tested].swapaxes(0, 1)
        for values in (means, *errors.interval(means, level))
    )
    return score(rate, truth.rates[:, None, ..., :tested], lower, upper).pooled(-1)
