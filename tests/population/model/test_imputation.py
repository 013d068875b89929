import numpy as np
import pytest

from xlhh.population.model.imputation import fill_zeros


def test_replacing_zeros_keeps_the_level_of_mortality():
    rates = np.random.default_rng(1).poisson(0.3, (1, 30, 2, 60)) / 1000
    filled = fill_zeros(rates, True)
    assert filled.min() > 0
    assert filled.mean() == pytest.approx(rates.mean(), rel=0.02)
