import numpy as np
import pytest
from scipy import stats

import xlhh
from tests.positions.persons import CELL, PAPER, dutch, generated, headship, model_of
from xlhh.positions.model.errors import Errors

YEARS = np.arange(2000, 2015)


def logit(share):
    return np.log(share / (1 - share))


def heads(shares, year, column="share"):
    return logit(
        shares[(shares.year == year) & (shares.position == "head")][column].to_numpy().reshape(2, -1)
    )


def errors_after(model, horizons, blocks):
    drawn = [Errors(model, block, max(horizons)) for block in range(blocks)]
    return [np.concatenate([errors.after(horizon) for errors in drawn], axis=1) for horizon in horizons]


def test_the_fit_is_that_of_a_plain_decomposition_and_regression():
    logits = np.random.default_rng(1).normal(0, 0.1, (15, 2, 6)).cumsum(axis=0)
    errors = xlhh.hp_errors(headship(logits, YEARS)).set_index("part")
    for part, sign in (("product", 1), ("ratio", -1)):
        values = (logits[:, 1] + sign * logits[:, 0]) / 2
        centred = values - values.mean(axis=0)
        squares, vectors = np.linalg.eigh(centred.T @ centred)
        steps = np.diff(centred @ vectors[:, -1])
        assert abs(errors.drift[part]) == pytest.approx(abs(steps.mean()))
        assert errors.sd_innovation[part] == pytest.approx(steps.std(ddof=1))
        assert errors.sd_drift[part] == pytest.approx(steps.std(ddof=1) / np.sqrt(15 - 2))
        assert errors.sd_residual[part] == pytest.approx(np.sqrt(squares[:-1].sum() / (6 * 13)))


@pytest.mark.parametrize("years", [YEARS, np.array([1991, 2001, 2011, 2014])])
@pytest.mark.parametrize("age_weights", [False, True])
def test_straight_trends_of_mixed_sign_go_on_exactly_even_across_gaps(years, age_weights):
    slopes = np.array([[0.02, -0.02, 0.01, -0.01], [0.03, -0.03, 0.0, 0.0]])
    persons = headship(0.3 + (years[:, None, None] - 2014) * slopes, years)
    shares = xlhh.hp_shares(persons, 2034, paths=20, age_weights=age_weights, **PAPER)
    for column in ("share", "lower", "upper"):
        assert heads(shares, 2034, column) == pytest.approx(0.3 + 20 * slopes, abs=1e-8)


def test_with_gaps_the_innovation_is_still_that_of_one_year():
    walk = np.random.default_rng(2).normal(0, 0.02, 1200).cumsum()[::4]
    persons = headship(np.tile(walk[:, None, None], (1, 2, 1)), np.arange(1200, 2400, 4))
    assert model_of(persons).fit.sd_innovation[0, 0] == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize("residuals", ["pooled", "by_age"])
def test_simulated_variances_are_those_of_equation_22_for_student_t(residuals):
    model = model_of(dutch().query("year <= 2014"), residuals=residuals, **PAPER)
    fit = model.fit
    for h, errors in zip((1, 10, 30), errors_after(model, (1, 10, 30), 200), strict=True):
        index = h**2 * fit.sd_drift**2 + h * fit.sd_innovation**2
        expected = (fit.b**2 * index[..., None] + fit.sd_by_age**2).sum(axis=1)
        assert fit.variance(h) == pytest.approx(expected)
        for sex in (0, 1):
            assert errors[:, :, sex].var(axis=1) == pytest.approx(expected * 13 / 11, rel=0.05)


def test_errors_are_student_t_with_t_minus_2_degrees_of_freedom():
    model = model_of(generated().query("year >= 2019"), **PAPER)
    scaled = errors_after(model, [7], 100)[0][0, :, 1, 8] / np.sqrt(model.fit.variance(7)[0, 8])
    assert stats.kstest(scaled, stats.t(4).cdf).pvalue > 0.01
    assert stats.kstest(scaled, stats.norm.cdf).pvalue < 1e-6


def test_a_path_is_a_walk_through_time_and_its_residuals_follow_an_ar1_across_ages():
    model = model_of(generated(), age_correlation=0.6, **PAPER)
    fit, (early, late) = model.fit, (errors[0, :, 1] for errors in errors_after(model, (2, 5), 200))
    walk = (fit.b[0, :, 8] ** 2 * (2 * 5 * fit.sd_drift[0] ** 2 + 2 * fit.sd_innovation[0] ** 2)).sum()
    assert np.cov(early[:, 8], late[:, 8])[0, 1] == pytest.approx(walk * 13 / 11, rel=0.07)
    index = 4 * fit.sd_drift[0] ** 2 + 2 * fit.sd_innovation[0] ** 2
    for lag in (1, 2):
        expected = (fit.b[0, :, 8] * fit.b[0, :, 8 + lag] * index + 0.6**lag * fit.sd_residual[0] ** 2).sum()
        assert np.cov(early[:, 8], early[:, 8 + lag])[0, 1] == pytest.approx(expected * 13 / 11, rel=0.05)


def test_the_correlation_across_ages_is_that_of_what_the_factor_leaves():
    random, ages = np.random.default_rng(3), np.arange(20)
    covariance, centring = 0.58 ** np.abs(ages - ages[:, None]), np.eye(20) - 1 / 20
    noise = random.multivariate_normal(np.zeros(20), covariance, (200, 2))
    logits = 0.01 * noise + 0.02 * np.arange(200)[:, None, None] * np.array([[1.0], [-0.5]])
    left = centring @ covariance @ centring
    expected = np.mean(np.diag(left, 1) / np.sqrt(np.diag(left)[1:] * np.diag(left)[:-1]))
    assert model_of(headship(logits, np.arange(1810, 2010))).fit.correlation == pytest.approx(
        expected, abs=0.02
    )


def test_the_forecast_starts_from_the_observed_shares_and_sums_to_one():
    persons = generated()
    shares = xlhh.hp_shares(persons, 2030, paths=50)
    start = shares.merge(persons.assign(total=persons.groupby(CELL).persons.transform("sum")))
    assert start.year.unique().tolist() == [2024]
    assert start.share.to_numpy() == pytest.approx(start.persons / start.total, abs=1e-15)
    assert shares.groupby(CELL).share.sum().to_numpy() == pytest.approx(1, abs=1e-12)
    step = shares[shares.year == 2025].share.to_numpy() - start.share.to_numpy()
    assert 0 < np.abs(step).max() < 0.01


def test_structural_zeros_stay_zero_and_chance_zeros_stay_small():
    persons = dutch()
    shares = xlhh.hp_shares(persons, 2054, paths=100).query("year == 2054")
    shares = shares.merge(
        persons.groupby(["sex", "age", "position"]).persons.agg(["min", "max"]).reset_index()
    )
    never, sometimes = shares[shares["max"] == 0], shares[(shares["min"] == 0) & (shares["max"] > 0)]
    assert len(never) > 36 and (never[["share", "lower", "upper"]] == 0).all(axis=None)
    assert len(sometimes) > 3 and sometimes.share.between(0, 0.005, inclusive="neither").all()


@pytest.mark.parametrize("seed", range(4))
def test_a_village_full_of_zeros_still_gives_shares(seed):
    persons = generated()
    persons["persons"] = np.random.default_rng(seed).poisson(persons.persons / 4000)
    persons.loc[(persons.age == "90+") & (persons.sex == "male"), "persons"] = 0
    shares = xlhh.hp_shares(persons, 2040, paths=50, cohort_weight=seed % 2, age_weights=seed > 1)
    assert shares[["share", "lower", "upper"]].stack().between(0, 1).all()
    assert shares.groupby(CELL).share.sum().to_numpy() == pytest.approx(1, abs=1e-12)
    assert "are 0 in some years only" in shares.attrs["warnings"][0]


def test_a_position_held_by_one_sex_follows_that_sexs_trend():
    logits = np.tile(-1 + 0.05 * (YEARS[:, None, None] - 2014), (1, 2, 3))
    logits[:, 1] = -np.inf
    shares = xlhh.hp_shares(headship(logits, YEARS), 2024, paths=20, **PAPER).query(
        "year == 2024 and position == 'head'"
    )
    assert shares.upper.to_numpy() == pytest.approx([1 / (1 + np.exp(0.5))] * 3 + [0] * 3)


def test_trends_stop_for_the_chosen_splits_only():
    years = np.array([2030, 2034, 2040, 2050])
    free = model_of(generated(), **PAPER).centre(years)
    stopped = model_of(generated(), trend_years="1-3, 5 = 10; 8=0", **PAPER)
    centre = stopped.centre(years)
    assert np.array_equal(centre[[0, 1, 2, 4]], free[[0, 1, 2, 4]][:, [0, 1, 1, 1]])
    assert np.array_equal(centre[[3, 5, 6]], free[[3, 5, 6]])
    assert np.array_equal(centre[7, -1], stopped.logits.values[7, -1])


def test_as_in_the_paper_the_product_can_stop_while_the_ratio_goes_on():
    years = np.array([2034, 2050])
    free = model_of(generated(), **PAPER).centre(years)[0, :, :, 3:]
    centre = model_of(generated(), trend_years="10", trend_parts="product", **PAPER).centre(years)[
        0, :, :, 3:
    ]
    assert centre[1].mean(axis=0) == pytest.approx(free[0].mean(axis=0))
    assert np.diff(centre[1], axis=0) == pytest.approx(np.diff(free[1], axis=0))


def test_cohort_progression_carries_a_generations_bulge_to_older_ages():
    def logits(years):
        born = years[:, None, None] - 5 * np.arange(16)
        return np.tile(0.1 * np.arange(16) + np.exp(-(((born - 1970) / 8) ** 2)), (1, 2, 1))

    shares = xlhh.hp_shares(headship(logits(YEARS), YEARS), 2024, cohort_weight=1, paths=2)
    assert heads(shares, 2024)[:, 7:15] == pytest.approx(logits(np.array([2024]))[0, :, 7:15])


def test_cohort_progression_betters_the_dutch_age_profiles():
    persons = dutch()
    later = persons.assign(total=persons.groupby(CELL).persons.transform("sum")).query("year > 2010")

    def misplaced(weight):
        both = xlhh.hp_shares(persons, 2024, base_year=2010, cohort_weight=weight, paths=2).merge(later)
        return (both.share * both.total - both.persons).abs().sum()

    assert misplaced(0.5) < 0.9 * misplaced(0)


def test_errors_are_drawn_around_the_users_own_shares():
    logits = np.random.default_rng(4).normal(0, 0.05, (15, 2, 4)).cumsum(axis=0)
    persons, own = headship(logits, YEARS), headship(np.ones((1, 2, 4)), [2024])
    around, plain = xlhh.hp_shares_around(persons, own, 2024), xlhh.hp_shares(persons, 2024)
    assert heads(around, 2024) == pytest.approx(1)
    assert heads(around, 2024, "upper") - 1 == pytest.approx(
        heads(plain, 2024, "upper") - heads(plain, 2024), abs=1e-5
    )
    by_year = around.groupby("year").share.apply(np.array)
    assert by_year[2019] == pytest.approx((by_year[2014] + by_year[2024]) / 2)


def test_the_models_own_shares_given_back_change_nothing():
    shares = xlhh.hp_shares(generated(), 2027, paths=50)
    again = xlhh.hp_shares_around(generated(), shares, 2027, paths=50)
    assert again.iloc[:, 5:].to_numpy() == pytest.approx(shares.iloc[:, 5:].to_numpy(), abs=1e-12)


def test_an_age_that_flips_between_zero_and_one_person_does_not_steer_the_others():
    logits = np.tile(0.02 * (YEARS[:, None, None] - 2014), (1, 2, 4))
    logits[..., 3] = np.where(np.random.default_rng(7).random((15, 2)) < 0.5, -np.inf, -np.log(1e6))
    shares = xlhh.hp_shares(headship(logits, YEARS), 2024, paths=2, **PAPER)
    assert heads(shares, 2024)[:, :3] == pytest.approx(0.2)
