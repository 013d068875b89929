import numpy as np
import pytest

from xlhh.stats.logistic import fit_logistic


def test_an_exact_logistic_is_recovered_across_gaps():
    years = np.arange(1990, 2010)
    values = 10 + 50 / (1 + np.exp(400 - 0.2 * years))
    values[3] = np.nan
    trend = fit_logistic(years, values, 10, 60)
    assert (trend.alpha, trend.beta) == pytest.approx((400, -0.2))
    assert trend([-1e6, 2000, 1e6]) == pytest.approx([10, 35, 60])


def test_the_fit_is_the_regression_of_the_transformed_values():
    values = np.random.default_rng(0).uniform(0.1, 0.9, 12)
    trend = fit_logistic(range(12), values, 0, 1)
    assert [trend.beta, trend.alpha] == pytest.approx(np.polyfit(range(12), np.log(1 / values - 1), 1))
