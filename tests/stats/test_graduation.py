import numpy as np
import pytest

from xlhh.stats.graduation import graduate, roughness
from xlhh.stats.logistic import expit, logit


def groups(*widths):
    return np.repeat(np.eye(len(widths)), widths, axis=1)


def test_any_means_are_kept_within_bounds():
    rng = np.random.default_rng(1)
    weights = groups(4, 5, 10, 1, 10, 20) * rng.uniform(0.5, 2, (200, 1, 50))
    means = rng.uniform(-0.1, 1.1, (200, 6)).clip(0, 1)
    curves = graduate(means, weights)
    assert curves.min() >= 0 and curves.max() <= 1
    assert np.einsum("sga,sa->sg", weights, curves) / weights.sum(axis=2) == pytest.approx(means, abs=1e-11)


def test_the_log_link_splits_counts_and_keeps_zeros():
    means = np.array([5e5, 4e5, 2e5, 3e3, 0])
    curve = graduate(means, groups(5, 5, 5, 5, 5), link="log")
    assert curve.reshape(5, 5).mean(axis=1) == pytest.approx(means, rel=1e-11)
    assert (np.diff(curve[5:21]) < 0).all()


def test_the_curve_is_the_smoothest_that_an_independent_solver_finds():
    from scipy.optimize import minimize

    weights, means, penalty = groups(5, 5, 5, 5) / 5, np.array([0.3, 0.7, 0.9, 0.6]), roughness(20)
    rival = minimize(
        lambda z: z @ penalty @ z,
        np.zeros(20),
        constraints={"type": "eq", "fun": lambda z: weights @ expit(z) - means},
        options={"ftol": 1e-14, "maxiter": 500},
    )
    assert graduate(means, weights) == pytest.approx(expit(rival.x), abs=1e-5)


def test_a_shifted_standard_is_recovered_across_a_missing_group():
    standard = np.sin(np.arange(20) / 2)
    truth = expit(standard + 0.7)
    means = truth.reshape(4, 5).mean(axis=1) * [1, np.nan, 1, 1]
    assert graduate(means, groups(5, 5, 5, 5), standard) == pytest.approx(truth, abs=1e-6)


def test_a_step_is_free():
    tension = np.where(np.arange(19) == 9, 1e-9, 0.1)
    curve = graduate(np.array([0.8, 0.8, 0.1, 0.1]), groups(5, 5, 5, 5), penalty=roughness(20, tension, [10]))
    assert curve == pytest.approx([0.8] * 10 + [0.1] * 10, abs=1e-5)


def test_noise_is_smoothed_and_a_smooth_curve_is_left_alone():
    truth = expit(2 - ((np.arange(60) - 25) / 14) ** 2)
    sample = np.random.default_rng(2).binomial(30, truth, (20, 60)) / 30
    smooth = graduate(np.vstack([truth, sample]), np.eye(60), noisy=np.ones(60, dtype=bool))
    assert logit(smooth[0]) == pytest.approx(logit(truth), abs=0.01)
    assert np.abs(smooth[1:] - truth).mean() < 0.5 * np.abs(sample - truth).mean()
