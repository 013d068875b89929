import numpy as np
import pytest
from scipy.optimize import least_squares, minimize
from scipy.special import softmax

from tests.sizes.histories import curve, generated, history_of, optima, part, real
from xlhh.errors import FitError, InputError
from xlhh.notices import collect_warnings
from xlhh.settings import resolve
from xlhh.sizes.fits import free_curves
from xlhh.sizes.inputs.faults import explained
from xlhh.sizes.model import hor, loss
from xlhh.sizes.model.convergence import length_weights
from xlhh.sizes.model.hor import fit_curves
from xlhh.sizes.options import FIT_SETTINGS

TABLE_1 = [0, 0.810, 0.861, 1.222, 1.617], [0, -0.013, -0.020, -0.033, -0.089]
TABLE_2 = (
    [0, 0.879, 0.857, 1.110, 1.522],
    [0, -0.007, -0.020, -0.044, -0.103],
    [0, -0.063, 0.003, 0.110, 0.116],
)
TABLE_3 = [0, 0.819, 0.854, 1.200, 1.604], [0, -0.014, -0.019, -0.030, -0.087]
TABLE_4 = (
    [0, 0.881, 0.864, 1.122, 1.528],
    [0, -0.007, -0.018, -0.040, -0.102],
    [0, -0.066, -0.012, 0.086, 0.108],
)


def andalusia(table, last_year):
    return history_of(curve(*table, 1987).shares(np.arange(1987, last_year + 1)), 1987)


def parameters(curves):
    return np.stack([curves.alpha, curves.beta, curves.mu], axis=1)


def plain_shares(x, t, sizes):
    """The paper's formula, written without the solver's code."""
    x = np.c_[np.zeros(len(x) // (sizes - 1)), x.reshape(-1, sizes - 1)]
    return softmax(np.c_[np.ones(len(t)), t, np.log(t)][:, : len(x)] @ x, axis=1)


@pytest.mark.parametrize(("source", "year", "printed"), [(TABLE_2, 2011, TABLE_1), (TABLE_4, 2008, TABLE_3)])
def test_hor_fitted_to_the_papers_ihor_curve_gives_its_hor_table(source, year, printed):
    fit = fit_curves(andalusia(source, year), "HOR")
    np.testing.assert_allclose([fit.alpha[0], fit.beta[0]], printed, atol=0.002)
    assert not fit.mu.any()


def test_hor_loses_to_ihor_what_the_paper_says():
    history = andalusia(TABLE_2, 2011)
    assert fit_curves(history, "HOR").squared_errors(history).sum() == pytest.approx(
        0.0045 - 0.00196, abs=5e-5
    )


@pytest.mark.parametrize("method", ["least_squares", "likelihood"])
def test_ihor_recovers_the_parameters_of_its_own_curve(method):
    fit = fit_curves(andalusia(TABLE_2, 2011), "IHOR", method=method)
    np.testing.assert_allclose(parameters(fit)[0], TABLE_2, atol=1e-8)


def test_free_fits_meet_the_optima_that_ipopt_found():
    rows = [row for row in optima() if row.model != "IHORC"]
    assert len(rows) == 8
    for row in rows:
        history = real(row.file)
        errors = fit_curves(history, row.model).squared_errors(history).sum(axis=1)
        assert length_weights(history) @ errors == pytest.approx(row.best_known_objective, rel=1e-8)


@pytest.mark.parametrize(("model", "terms"), [("HOR", 2), ("IHOR", 3)])
def test_weighted_years_with_gaps_agree_with_scipy(model, terms):
    history = generated(1, 1, 15, 4, missing=0.3)
    weights = np.r_[0.0, 0.0, np.arange(1.0, 14.0)]
    seen = history.observed[0]
    t, root = history.years[seen] - history.first_year[0] + 1.0, np.sqrt(weights[seen])[:, None]
    expected = least_squares(
        lambda x: (root * (plain_shares(x, t, 4) - history.shares[0, seen])).ravel(),
        np.zeros(3 * terms),
        jac="3-point",
        **dict.fromkeys(["xtol", "ftol", "gtol"], 1e-14),
    ).x
    found = parameters(fit_curves(history, model, weights))[0, :terms, 1:]
    np.testing.assert_allclose(found.ravel(), expected, atol=1e-6)


def test_likelihood_agrees_with_scipy_and_weighs_years_by_their_households():
    counts = generated(2, 1, 8, 4, (300, 400)).shares[0] * np.array([1, 9, 2, 1, 30, 1, 4, 1])[:, None]
    t = np.arange(1.0, 9.0)
    expected = minimize(lambda x: -(counts * np.log(plain_shares(x, t, 4))).sum(), np.zeros(6), tol=1e-9).x
    found = parameters(fit_curves(history_of([counts]), "HOR", method="likelihood"))[0, :2, 1:]
    np.testing.assert_allclose(found.ravel(), expected, atol=1e-5)


def test_a_batch_equals_its_members_and_leaves_its_input_alone(monkeypatch):
    monkeypatch.setattr(loss, "_BATCH", 5)
    history = generated(3, 12, 10, 6, (40, 4000), missing=0.3)
    before = history.shares.copy()
    together = parameters(fit_curves(history, "IHOR"))
    alone = [parameters(fit_curves(part(history, [n]), "IHOR"))[0] for n in range(12)]
    np.testing.assert_allclose(together, alone, atol=1e-9)
    np.testing.assert_array_equal(history.shares, before)
    assert not together[:, :, 0].any()


def test_three_years_are_fitted_exactly():
    history = generated(4, 20, 3, 5, (2000, 9000))
    np.testing.assert_allclose(fit_curves(history, "IHOR").shares(history.years), history.shares, atol=1e-8)


@pytest.mark.parametrize("size", [0, 2, 4])
def test_a_size_that_never_occurs_stays_negligible_and_changes_nothing_else(size):
    counts = generated(5, 1, 9, 4).shares
    years = np.arange(2001, 2301)
    fit = fit_curves(history_of(np.insert(counts, size, 0, axis=2), names=["Tiny"]), "IHOR")
    shares = fit.shares(years)
    assert np.isfinite(parameters(fit)).all() and shares[..., size].max() < 1e-15
    without = fit_curves(history_of(counts), "IHOR").shares(years)
    np.testing.assert_allclose(np.delete(shares, size, axis=2), without, atol=1e-9)
    assert (fit.absent, fit.steep) == (("Tiny",), ())


def test_a_single_size_takes_everything():
    assert fit_curves(history_of([[[0, 7, 0]] * 4]), "IHOR").shares(np.array([2050]))[0, 0, 1] == 1


def test_a_curve_bent_by_zeros_is_reported():
    with collect_warnings() as notices:
        free_curves(
            history_of([[[9, 8, 0]] * 5 + [[9, 8, 1]]], names=["Hamlet"]), "IHOR", resolve(FIT_SETTINGS)
        )
    assert ["zero in some years in Hamlet" in notice.message for notice in notices] == [True]


@pytest.mark.parametrize("years", [3, 4, 5, 6, 7])
def test_every_swiss_municipality_converges(years):
    history = part(real("data/sizes/swiss_municipalities.csv"), years=slice(years))
    simple, improved = (fit_curves(history, m).squared_errors(history).sum(axis=1) for m in ("HOR", "IHOR"))
    assert (improved <= simple + 1e-8).all()


@pytest.mark.parametrize("method", ["least_squares", "likelihood"])
@pytest.mark.parametrize(("years", "sizes"), [(3, 10), (5, 2), (8, 10), (30, 8), (60, 4)])
def test_hamlets_of_any_shape_converge(years, sizes, method):
    history = generated(years, 40, years, sizes, (3, 300), missing=0.2)
    assert np.isfinite(parameters(fit_curves(history, "IHOR", method=method))).all()


def test_a_fit_that_is_cut_short_names_its_territories(monkeypatch):
    monkeypatch.setattr(hor, "_ITERATIONS", 1)
    with pytest.raises(FitError, match="did not converge for T0 and T1"), explained():
        fit_curves(generated(6, 2, 9, 4), "IHOR")


def test_too_few_weighted_years_are_refused():
    with pytest.raises(InputError, match="needs 3 observed years"), explained():
        fit_curves(generated(7, 1, 5, 4), "IHOR", np.array([0.0, 0, 0, 1, 1]))
