import numpy as np
import pytest

from xlhh.outlook.model.experience import beyond_experience

YEARS, PAST = np.arange(2025, 2035), np.array([100, 200, 900, 200, 100, 100, -300, 100.0])


def excess(needed, trend=150, past=PAST):
    return beyond_experience(YEARS, np.broadcast_to(needed, 10), np.full(10, trend), past, 100_000)


def test_a_peak_that_was_reached_once_cannot_be_kept_up():
    assert excess([800] + [150] * 9) is None
    assert excess(800)[:4] == pytest.approx((2025, 5, 800, 300))


def test_one_year_may_be_beyond_experience_either_way():
    assert excess([0] * 9 + [1200], trend=0)[:4] == (2034, 1, 1200, 900)
    assert excess([300] * 9 + [-500])[:4] == (2034, 1, -500, -300)


def test_what_the_trend_does_too_is_not_the_plans_doing():
    assert excess(800, trend=800) is None


def test_with_no_past_a_share_of_the_population_stands_in():
    assert excess(1500, past=np.empty(0)) is None
    assert np.isnan(excess(2500, past=np.empty(0)).record)
