from types import SimpleNamespace

import numpy as np
import pytest

from tests.sizes.histories import curve, generated, history_of, optima, part, real
from tests.sizes.rivals import slsqp
from xlhh.errors import FitError, InputError
from xlhh.progress import task, watch_progress
from xlhh.sizes.inputs.faults import explained
from xlhh.sizes.model.convergence import fit_convergent, length_weights
from xlhh.sizes.model.hor import fit_curves
from xlhh.sizes.model.solver import problem, search
from xlhh.sizes.model.solver.starts import neighbours


def fit(history, year, epsilon, **more):
    more.setdefault("optimum", "best")
    return fit_convergent(history, year, epsilon, more.pop("weights", length_weights(history)), **more)


def shares_in(curves, year):
    return curves.shares(np.array([year]))[:, 0]


def gap(found, year):
    return np.ptp(shares_in(found.curves, year), axis=0).max()


def test_formula_6_gives_the_papers_weights():
    counts = np.ones((2, 25, 5))
    counts[0, :18] = np.nan
    np.testing.assert_allclose(length_weights(history_of(counts, 1987)), [0.78125, 0.21875])


def test_the_curves_of_table_7_come_back_from_series_of_different_lengths():
    spain = (
        [0, 0.536, 0.395, 0.359, -0.481],
        [0.086, 0.081, 0.073, 0.061, 0.034],
        [0.012, -0.016, -0.045, -0.06, -0.053],
    )
    andalusia = (
        [0, 0.879, 0.858, 1.112, 1.523],
        [0.023, 0.016, 0.003, -0.021, -0.08],
        [-0.068, -0.132, -0.066, 0.04, 0.048],
    )
    years = np.arange(1987, 2051)
    printed = np.concatenate([curve(*spain, 2005).shares(years), curve(*andalusia, 1987).shares(years)])
    found = fit(history_of(printed[:, :25], 1987), 2050, 0.01)
    assert gap(found, 2050) <= 0.01
    np.testing.assert_allclose(found.curves.shares(years), printed, atol=0.005)


@pytest.mark.parametrize("number", range(8))
def test_the_best_optima_that_ipopt_found_are_met_or_bettered(number):
    row = [row for row in optima() if row.model == "IHORC"][number]
    history, year = real(row.file), int(row.convergence_year)
    found = fit(history, year, row.epsilon)
    objective = length_weights(history) @ found.curves.squared_errors(history).sum(axis=1)
    assert found.objective == pytest.approx(objective)
    assert objective <= row.best_known_objective * (1 + 1e-5)
    assert found.gap[0] == gap(found, year) <= max(row.epsilon, 1e-8)


@pytest.mark.parametrize("epsilon", [0.002, 0.02])
def test_the_papers_pairwise_problem_has_the_same_optimum(epsilon):
    history, weights = generated(1, 4, 12, 4, missing=0.2), np.array([0.1, 0.2, 0.3, 0.4])
    expected, _ = slsqp(history, weights, 2025, epsilon)
    assert fit(history, 2025, epsilon, weights=weights).objective == pytest.approx(expected, rel=1e-6)


def test_the_search_leaves_the_nearest_optimum_and_says_when_the_best_is_implausible():
    history = real("data/sizes/europe.csv")
    nearest, best = fit(history, 2050, 0.01, optimum="nearest"), fit(history, 2050, 0.01)
    assert best.objective < 0.95 * nearest.objective
    assert nearest.limit.max() < 0.5 and not nearest.excess.any()
    assert best.limit[0, -1] > 0.95 and best.excess[0] > 0


def test_a_sample_of_a_large_group_finds_the_optimum_that_all_of_it_does(monkeypatch):
    history = generated(2, 60, 8, 5)
    expected = fit(history, 2060, 0.01).objective
    monkeypatch.setattr(search, "_SAMPLE", 20)
    assert fit(history, 2060, 0.01).objective == pytest.approx(expected, rel=1e-3)


def test_curves_that_already_meet_and_groups_of_one_are_the_free_fit():
    history = generated(3, 3, 10, 4)
    free = fit_curves(history, "IHOR").shares(history.years)
    np.testing.assert_allclose(fit(history, 2015, 0.9).curves.shares(history.years), free, atol=1e-10)
    apart = fit(history, 2015, 0.0, groups=np.arange(3))
    np.testing.assert_allclose(apart.curves.shares(history.years), free, atol=1e-10)
    assert not apart.gap.any()


@pytest.mark.parametrize(("batch", "sample"), [(5, 64), (256, 1)])
def test_groups_equal_their_own_fits(monkeypatch, batch, sample):
    monkeypatch.setattr(problem, "_BATCH", batch)
    monkeypatch.setattr(search, "_SAMPLE", sample)
    history, groups = generated(4, 10, 9, 4, missing=0.2), np.array([0, 1, 2, 0, 1, 2, 0, 3, 1, 1])
    together = fit(history, 2030, 0.01, groups=groups)
    for group in range(4):
        alone = fit(part(history, groups == group), 2030, 0.01)
        np.testing.assert_allclose(together.curves.beta[groups == group], alone.curves.beta, atol=1e-7)
        np.testing.assert_allclose(together.limit[group], alone.limit[0], atol=1e-7)


def test_the_order_of_territories_changes_nothing_and_the_input_is_left_alone():
    history, order = generated(5, 9, 7, 5, (30, 3000)), np.random.default_rng(5).permutation(9)
    weights, before = np.arange(1.0, 10.0), history.shares.copy()
    first = fit(history, 2040, 0.01, weights=weights)
    second = fit(part(history, order), 2040, 0.01, weights=weights[order])
    np.testing.assert_allclose(first.curves.mu[order], second.curves.mu, atol=1e-9)
    np.testing.assert_array_equal(history.shares, before)
    np.testing.assert_array_equal(weights, np.arange(1.0, 10.0))


def test_a_year_of_weight_0_counts_as_missing():
    history, weights = generated(6, 3, 9, 4), np.ones(3)
    gapped = part(history, [0, 1, 2])
    gapped.shares[:, 4] = np.nan
    weighted = fit(history, 2030, 0.01, weights=weights, year_weights=1.0 * (np.arange(9) != 4))
    assert weighted.objective == pytest.approx(fit(gapped, 2030, 0.01, weights=weights).objective, rel=1e-7)


def test_a_heavy_territory_keeps_its_curve_and_a_light_one_still_gets_its_best():
    history = generated(7, 3, 12, 4, (1e4, 1e5))
    heavy = fit(history, 2030, 0.0, weights=np.array([1.0, 1e-9, 0.0]))
    led = fit(history, 2030, 0.0, targets={0: 0})
    np.testing.assert_allclose(
        heavy.curves.shares(history.years), led.curves.shares(history.years), atol=1e-6
    )


def test_a_size_that_no_territory_has_stays_out_of_the_limit():
    history = generated(8, 4, 8, 4)
    padded = fit(history_of(np.insert(history.shares, 0, 0, axis=2)), 2040, 0.01)
    assert padded.curves.shares(np.arange(2001, 2100))[..., 0].max() < 1e-15
    assert padded.objective == pytest.approx(fit(history, 2040, 0.01).objective, rel=1e-6)


def test_a_size_that_one_territory_lacks_rises_to_meet_the_others():
    counts = generated(9, 3, 8, 3, (1e4, 1e5)).shares
    counts[0, :, 2] = 0
    found = fit(history_of(counts), 2030, 0.0)
    assert gap(found, 2030) < 1e-8 and found.limit[0, 2] > 0.1
    assert found.curves.shares(np.arange(2001, 2009))[0, :, 2].max() < 1e-6


@pytest.mark.parametrize("seed", range(24))
def test_data_of_any_shape_converge_and_fit_better_than_one_flat_curve(seed):
    rng = np.random.default_rng(seed)
    count, years, sizes = rng.choice([2, 3, 8]), rng.choice([3, 4, 7, 20, 60]), rng.choice([2, 3, 6, 10])
    history = generated(seed, count, years, sizes, [(5, 100), (50, 3000), (1e4, 1e6)][seed % 3], missing=0.2)
    year, epsilon = history.years[-1] + rng.choice([1, 10, 40, 300]), rng.choice([0, 1e-5, 0.01, 0.1])
    weights = 10 ** rng.uniform(-6 * (seed % 2), 0, count)
    found = fit(history, year, epsilon, weights=weights)
    assert gap(found, year) <= epsilon + 1e-8
    assert found.limit.sum() == pytest.approx(1)
    assert np.abs(shares_in(found.curves, year) - found.limit).max() <= epsilon + 1e-8
    flat = np.nansum((history.shares - np.nanmean(history.shares, axis=(0, 1))) ** 2, axis=(1, 2))
    assert found.objective <= weights @ flat


@pytest.mark.parametrize("epsilon", [0.0, 0.02])
def test_territories_converge_to_a_typed_distribution(epsilon):
    history, target = generated(10, 3, 10, 4), np.array([0.4, 0.35, 0.15, 0.1])
    found = fit(history, 2035, epsilon, targets={0: target})
    np.testing.assert_array_equal(found.limit[0], target)
    assert np.ptp([*shares_in(found.curves, 2035), target], axis=0).max() <= epsilon + 1e-8
    expected, _ = slsqp(history, length_weights(history), 2035, max(epsilon, 1e-9), target)
    assert found.objective == pytest.approx(expected, rel=1e-6)


def test_a_target_may_hold_a_zero_or_a_size_that_the_data_lack():
    history = history_of(np.insert(generated(11, 2, 8, 3).shares, 3, 0, axis=2))
    target = np.array([0.5, 0.4, 0.0, 0.1])
    found = fit(history, 2040, 0.0, targets={0: target})
    np.testing.assert_allclose(shares_in(found.curves, 2040), [target, target], atol=1e-8)


def test_a_named_territory_keeps_its_curve_and_may_lead_several_groups():
    history, groups = generated(12, 5, 10, 4, (1e4, 1e5)), np.array([0, 0, 1, 1, 2])
    found = fit(history, 2030, 0.005, groups=groups, targets={0: 1, 1: 1})
    free, shares = shares_in(fit_curves(history, "IHOR"), 2030), shares_in(found.curves, 2030)
    np.testing.assert_allclose(shares[[1, 4]], free[[1, 4]], atol=1e-9)
    np.testing.assert_allclose(found.limit, free[[1, 1, 4]], atol=1e-9)
    assert np.abs(shares[:4] - free[1]).max() - 1e-12 <= found.gap.max() <= 0.005


def test_a_named_territory_cannot_converge_to_others_itself():
    with pytest.raises(InputError, match="Others converge to T0"), explained():
        fit(generated(13, 4, 8, 3), 2030, 0.01, groups=np.array([0, 0, 1, 1]), targets={1: 0})


def test_progress_rises_to_the_end():
    reports = []
    with watch_progress(lambda name, done, total: reports.append(done / total)), task("Fitting"):
        fit(generated(14, 12, 8, 4), 2030, 0.01)
    assert reports == sorted(reports) and len(set(reports)) > 4 and (reports[0], reports[-1]) == (0, 1)


def test_a_fit_that_is_cut_short_names_its_territories(monkeypatch):
    monkeypatch.setattr(search, "_ROUNDS", 3)
    with pytest.raises(FitError, match="did not converge for T0, T1 and T2"), explained():
        fit(generated(15, 3, 8, 4), 2030, 0.01)


def test_a_limit_without_a_common_size_is_reported_unless_the_user_typed_it():
    history = history_of(
        curve([0, 0, 0], [0, 0, -0.1], [0, 0, 0], 2001).shares(np.arange(2001, 2009))[[0, 0]]
    )
    assert fit(history, 2080, 0.01).excess[0] > 0
    assert not fit(history, 2080, 0.01, targets={0: np.array([0.5, 0.5, 0.0])}).excess.any()


def test_variants_of_a_band_whose_floors_are_all_near_zero_stay_finite():
    floor = np.log([[0.25, 1e-9, 1e-9]])
    bands = SimpleNamespace(floor=floor, width=np.full((1, 3), 0.2), most=np.zeros((1, 3)))
    with np.errstate(over="raise"):
        assert (neighbours(bands, np.array([0]))[1] < 0).all()
