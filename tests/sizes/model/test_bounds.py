import numpy as np
import pytest

from tests.sizes.histories import generated, history_of
from tests.sizes.rivals import slsqp
from xlhh.errors import InputError
from xlhh.sizes.inputs.bounds import TypedBound as Bound
from xlhh.sizes.inputs.faults import explained
from xlhh.sizes.model.convergence import fit_bounded, fit_convergent
from xlhh.sizes.model.hor import fit_curves

HISTORY = generated(1, 3, 12, 4, (1e4, 1e5))
EQUAL = np.ones(3)


def share(curves, bound):
    return curves.shares(np.array([bound.year]))[bound.territory, 0, bound.size]


def met(curves, bounds):
    return all(bound.lower - 1e-8 <= share(curves, bound) <= bound.upper + 1e-8 for bound in bounds)


def test_bounds_alone_agree_with_slsqp_and_leave_other_territories_free():
    bounds = [Bound(0, 0, 2030, upper=0.2), Bound(0, 3, 2020, lower=0.2), Bound(1, 1, 2010, 0.2, 0.2)]
    curves, free = fit_bounded(HISTORY, "IHOR", bounds), fit_curves(HISTORY, "IHOR")
    assert met(curves, bounds) and not any(met(free, [bound]) for bound in bounds)
    assert curves.squared_errors(HISTORY).sum() == pytest.approx(
        slsqp(HISTORY, EQUAL, bounds=bounds)[0], rel=1e-6
    )
    np.testing.assert_allclose(curves.beta[2], free.beta[2], atol=1e-10)


@pytest.mark.parametrize("model", ["HOR", "IHOR"])
def test_a_bound_that_already_holds_changes_nothing_and_one_that_does_not_is_reached(model):
    free = fit_curves(HISTORY, model)
    loose, tight = Bound(0, 0, 2030, 0.01, 0.99), Bound(0, 0, 2030, upper=0.1)
    np.testing.assert_allclose(fit_bounded(HISTORY, model, [loose]).beta, free.beta, atol=1e-10)
    bounded = fit_bounded(HISTORY, model, [tight])
    assert share(bounded, tight) == pytest.approx(0.1, abs=1e-7)
    assert bounded.mu.any() == (model == "IHOR")


def test_bounds_with_convergence_agree_with_slsqp():
    bounds = [Bound(0, 3, 2030, lower=0.2), Bound(2, 0, 2018, upper=0.2)]
    fit = fit_convergent(HISTORY, 2030, 0.01, EQUAL, bounds=bounds)
    assert met(fit.curves, bounds) and fit.gap[0] <= 0.01
    assert fit.objective == pytest.approx(slsqp(HISTORY, EQUAL, 2030, 0.01, bounds=bounds)[0], rel=1e-6)


def test_the_others_converge_to_the_bounded_curve_of_a_named_territory():
    fit = fit_convergent(HISTORY, 2030, 0.0, EQUAL, targets={0: 1}, bounds=[Bound(1, 0, 2030, lower=0.6)])
    np.testing.assert_allclose(fit.curves.shares(np.array([2030]))[:, 0, 0], 0.6, atol=1e-7)


def test_a_bound_in_every_year_tames_a_curve_that_zeros_made_explode():
    history = history_of([[[9, 8, 0]] * 5 + [[9, 8, 1]]])
    bounds = [Bound(0, 2, year, upper=0.1) for year in range(2007, 2051)]
    assert share(fit_curves(history, "IHOR"), bounds[-1]) > 0.99
    assert met(fit_bounded(history, "IHOR", bounds), bounds)


@pytest.mark.parametrize(
    "bound", [Bound(0, 1, 2040, upper=0.0), Bound(0, 1, 2040, lower=1.0), Bound(0, 2, 2040, 0.1)]
)
def test_bounds_of_0_and_1_and_on_an_absent_size_are_met(bound):
    history = history_of(np.insert(generated(2, 1, 8, 3).shares, 2, 0, axis=2))
    assert met(fit_bounded(history, "IHOR", [bound]), [bound])


@pytest.mark.parametrize("seed", range(8))
def test_random_bounds_that_some_curve_meets_are_met(seed):
    rng = np.random.default_rng(seed)
    history, flat = generated(seed, 4, 9, 5, (50, 1e5)), rng.dirichlet([9, 9, 5, 4, 2])
    places = zip(
        rng.integers(4, size=6), rng.integers(5, size=6), rng.choice([2010, 2020, 2040], 6), strict=True
    )
    bounds = [Bound(n, size, year, 0.9 * flat[size], 1.1 * flat[size]) for n, size, year in places]
    fit = fit_convergent(history, 2040, 0.01, np.ones(4), bounds=bounds)
    assert met(fit.curves, bounds) and fit.gap[0] <= 0.01


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        (
            [Bound(0, 0, 2030, 0.5, cell="A1"), Bound(0, 0, 2030, upper=0.4, cell="A2")],
            "at least 50.00% and at most 40",
        ),
        ([Bound(0, 0, 2030, 0.6, cell="A1"), Bound(0, 1, 2030, 0.5, cell="A2")], "at least 110.00%"),
        ([Bound(0, size, 2030, upper=0.2, cell="A2") for size in range(4)], "at most 80.00%"),
        ([Bound(0, 0, 1990, 0.5, cell="A2")], "T0 starts in 2001"),
    ],
)
def test_contradictory_bounds_are_refused_at_their_cell(bounds, message):
    with pytest.raises(InputError, match=f"A2: .*{message}"), explained():
        fit_bounded(HISTORY, "IHOR", bounds)


def test_bounds_that_no_curve_can_follow_are_refused():
    history = generated(3, 2, 9, 2)
    zigzag = [Bound(1, 0, 2020 + n, *[(0.7, 1), (0, 0.3)][n % 2], cell=f"A{n}") for n in range(5)]
    with (
        pytest.raises(InputError, match=r"A0: No curve .* of T1\. .* Also check A1, A2, A3 and A4"),
        explained(),
    ):
        fit_bounded(history, "IHOR", zigzag)


def test_bounds_that_forbid_convergence_are_refused():
    bounds = [Bound(0, 0, 2030, lower=0.5, cell="A1"), Bound(2, 0, 2030, upper=0.4, cell="A2")]
    with pytest.raises(InputError, match="bounds of T0 and T2 and also converges"), explained():
        fit_convergent(HISTORY, 2030, 0.01, EQUAL, bounds=bounds)
    with pytest.raises(InputError, match=r"A1: .*bounds of T0 and also converges"), explained():
        fit_convergent(HISTORY, 2030, 0.01, EQUAL, targets={0: np.full(4, 0.25)}, bounds=bounds[:1])
