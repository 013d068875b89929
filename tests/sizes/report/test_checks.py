from dataclasses import replace

import numpy as np
import pytest

from tests.sizes.futures import OPTIONS, simulated
from xlhh.arrays import Band
from xlhh.sizes.model.recommended.forecast import recommend
from xlhh.sizes.report.checks import believable

SIZES = [Band(n, n) for n in range(1, 6)]


@pytest.fixture(scope="module")
def forecast():
    return recommend(simulated(0, 3, 12, (2e4, 1e5)), 2040, OPTIONS)


def failed(forecast):
    return " ".join(check.claim for check in believable(forecast, SIZES) if not check.closes)


def test_a_size_that_takes_over_fails_two_lines(forecast):
    shares = forecast.shares.copy()
    shares[1, -1] = [0.05, 0.05, 0.05, 0.05, 0.8]
    assert not failed(forecast)
    assert all(
        words in failed(replace(forecast, shares=shares)) for words in ("takes over", "mean household")
    )


@pytest.mark.parametrize("factor", [0, 1e6])
def test_intervals_that_are_nil_or_boundless_fail(forecast, factor):
    own = forecast.intervals
    scaled = replace(
        own, variances=own.variances * factor, turning=own.turning * factor, tested=own.tested * 0
    )
    assert "intervals" in failed(replace(forecast, intervals=scaled))


def test_what_the_user_bounded_is_not_judged(forecast):
    shares = forecast.shares.copy()
    shares[1, -1] = [0.05, 0.05, 0.05, 0.05, 0.8]
    assert not failed(replace(forecast, shares=shares, bounded=np.array([False, True, False])))
