import numpy as np
import pytest
from scipy.signal import lfilter

from xlhh.stats import sieve


def autoregression(coefficients, series, years, seed=1):
    shocks = np.random.default_rng(seed).normal(size=(series, years + 100))
    return lfilter([1], [1, *-np.array(coefficients)], shocks)[:, 100:]


def draws(fitted, paths, horizon):
    return sieve.Draws.make(np.random.default_rng(2), paths, fitted.shocks.shape[-1], horizon)


def test_a_long_series_gives_back_its_order_mean_and_coefficients():
    fitted = sieve.fit(5 + autoregression([0.6, -0.3], 1, 20_000), 4)
    coefficients, shocks = fitted.best()
    assert coefficients[0] == pytest.approx([0.6, -0.3, 0, 0], abs=0.02)
    assert fitted.bic.argmin() == 2
    assert (fitted.mean[0], shocks.std()) == pytest.approx((5, 1), abs=0.03)


def test_even_an_explosive_series_gets_a_stationary_model():
    coefficients = sieve.fit(1.2 ** np.arange(30.0)[None], 3).coefficients[0, 3]
    assert np.abs(np.roots([1, *-coefficients])).max() <= 1


def test_intervals_cover_about_their_level():
    series = autoregression([0.6], 400, 45)
    fitted = sieve.fit(series[:, :40], 3)
    lower, upper = np.quantile(sieve.bootstrap(fitted, draws(fitted, 200, 5)), [0.1, 0.9], axis=0)
    assert ((lower <= series[:, 40:]) & (series[:, 40:] <= upper)).mean() == pytest.approx(0.8, abs=0.06)


def test_a_random_walk_has_the_variance_of_its_shocks_and_of_its_drift():
    walk = (0.5 + autoregression([], 1, 41)).cumsum(axis=1)
    steps = np.diff(walk)
    change = sieve.integrated(walk, 0, True, draws(sieve.fit(steps, 0), 20_000, 30))[:, 0, -1]
    assert change.mean() == pytest.approx(30 * steps.mean(), abs=0.2)
    assert change.var() == pytest.approx(steps.var(ddof=1) * (30 + 30**2 / 40), rel=0.05)


def test_series_that_share_draws_keep_their_correlation_and_equal_their_runs_alone():
    one, other = autoregression([], 2, 200)
    series = np.stack([one, 0.8 * one + 0.6 * other])
    fitted = sieve.fit(series, 0)
    shared = draws(fitted, 3000, 2)
    future = sieve.bootstrap(fitted, shared)
    assert np.corrcoef(future[..., 0].T)[0, 1] == pytest.approx(np.corrcoef(series)[0, 1], abs=0.04)
    assert sieve.bootstrap(sieve.fit(series[1:], 0), shared)[:, 0] == pytest.approx(future[:, 1])


def test_orders_are_drawn_with_their_weights():
    weights = sieve.weights(np.array([10, 10 + 2 * np.log(3), np.inf]))
    chosen = sieve.choose(weights, (np.arange(1000) + 0.5) / 1000)
    assert np.bincount(chosen).tolist() == [750, 250]


def test_a_constant_series_stays_constant():
    fitted = sieve.fit(np.full((1, 20), 3.0), 3)
    assert (sieve.bootstrap(fitted, draws(fitted, 5, 4)) == 3).all()
