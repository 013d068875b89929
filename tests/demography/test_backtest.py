import numpy as np
import pytest

from xlhh.demography.backtest import default_origin, drift, roll, rolling_origins, score


@pytest.mark.parametrize(
    ("years", "origin"),
    [
        (range(2000, 2021), 2010),
        (range(2010, 2021), 2015),
        (range(2014, 2021), 2017),
        ([1, 11, 21, 31], 21),
        ([1, 2], None),
    ],
)
def test_the_origin_holds_out_as_much_as_the_data_allow(years, origin):
    assert default_origin(np.array(years), 3) == origin


def test_rolling_origins_leave_years_to_fit_and_one_to_test():
    assert rolling_origins(np.arange(2000, 2010), 3).tolist() == list(range(2002, 2009))
    assert rolling_origins(np.arange(2000, 2010), 3, most=2, step=3).tolist() == [2005, 2008]


def test_scores_pool_over_origins_and_pass_over_what_is_unknown():
    truth = np.array([10.0, 20, np.nan])
    found = roll([1, 3], lambda origin: score(truth + origin, truth, truth + origin - 2, truth + origin + 2))
    np.testing.assert_allclose(found.mae, [2, 2, np.nan])
    pooled = found.pooled()
    assert (pooled.tests, pooled.mse, pooled.bias, pooled.coverage, pooled.width) == (4, 5, 2, 0.5, 4)
    assert np.isnan(score(truth, truth).pooled().coverage)


def test_the_straight_line_stops_at_zero():
    assert drift(np.array(9.0), np.array(5.0), [1, 2]).tolist() == [1, 0]
