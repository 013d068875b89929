import numpy as np
import pytest

from tests.sizes.histories import generated, history_of, optima, real
from tests.sizes.rivals import slsqp
from xlhh.sizes.convergence import fit_convergent, length_weights


def spread(fit, year):
    return np.ptp(fit.curves.shares(np.array([year]))[:, 0], axis=0).max()


def test_formula_6_gives_the_papers_weights():
    counts = np.ones((2, 25, 5))
    counts[0, :18] = np.nan
    np.testing.assert_allclose(length_weights(history_of(counts, 1987)), [0.78125, 0.21875])


@pytest.mark.parametrize("number", range(7))
def test_the_best_optima_that_ipopt_found_are_met(number):
    row = [row for row in optima() if row.model == "IHORC"][number]
    history, year = real(row.file), int(row.convergence_year)
    fit = fit_convergent(history, year, row.epsilon, length_weights(history))
    assert fit.objective == pytest.approx(row.best_known_objective, rel=1e-5)
    assert spread(fit, year) <= row.epsilon + 1e-8


@pytest.mark.parametrize("epsilon", [0.002, 0.02])
def test_the_papers_pairwise_problem_has_the_same_optimum(epsilon):
    history, weights = generated(1, 4, 12, 4, missing=0.2), np.array([0.1, 0.2, 0.3, 0.4])
    expected, _ = slsqp(history, weights, 2025, epsilon)
    assert fit_convergent(history, 2025, epsilon, weights).objective == pytest.approx(expected, rel=1e-6)
