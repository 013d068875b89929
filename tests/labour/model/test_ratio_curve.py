import numpy as np
import pytest

from tests.labour import cases
from xlhh.labour.model.ratio_curve import fit_ratio_curves, published, ratio_curve


def test_the_curve_is_the_papers_and_is_recovered_from_its_own_values():
    x, true = np.arange(1.0, 50), np.array([[0.9, 0.2, 12, 0.6, 6, 1.2], [0.6, 0.15, 20, 0.7, 3, 0.8]])
    a, b, c, alpha, beta, gamma = (value[:, None] for value in published(true).values())
    paper = 1 / (a + b * np.exp(-c * x)) + alpha * x**beta * np.exp(-gamma * x)
    assert ratio_curve(true, x) == pytest.approx(paper)
    assert fit_ratio_curves(x, paper, np.ones_like(paper)) == pytest.approx(true, rel=1e-3)


def test_the_fits_are_as_good_as_scipys():
    x, targets, weights = cases.generation_points(cases.real("countries_five_year", "Spain"), 2030)
    points = x, targets[10::20], weights[10::20]
    ours, theirs = (
        cases.squared_errors(fit(*points), *points) for fit in (fit_ratio_curves, cases.curve_fit_loop)
    )
    assert (ours <= theirs + 1e-6).all()
