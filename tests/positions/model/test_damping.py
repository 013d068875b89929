"""The default trend, and forecasts from one or two censuses."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm

import xlhh
from tests.benchmarks.positions_pooled import one_census, pool, two_censuses
from tests.positions.persons import (
    future,
    generated,
    headship,
    in_year,
    model_of,
    population_of,
    register,
    regrouped,
)
from xlhh.positions.model import pooled

YEARS = np.arange(2000, 2015)


def test_a_trend_fades_stays_bounded_and_keeps_two_thirds_of_its_formation():
    slopes = np.array([[0.02, -0.02, 0.3], [0.03, 0.0, -0.3]])
    shares = xlhh.hp_shares(headship(0.3 + (YEARS[:, None, None] - 2014) * slopes, YEARS), 2064, paths=2)
    for ahead in (1, 10, 50):
        moved = expit(0.3 + np.tanh(slopes * sum(0.95**step for step in range(1, ahead + 1))))
        found = shares[(shares.year == 2014 + ahead) & (shares.position == "head")].share.to_numpy()
        assert found == pytest.approx((expit(0.3) + 2 * moved).ravel() / 3)


def test_a_split_whose_trend_is_stopped_at_once_stays():
    model = model_of(generated(), trend_years="1=0")
    centre = model.centre(np.array([2024, 2040]))
    assert np.array_equal(centre[0, 0], centre[0, 1]) and not np.array_equal(centre[1, 0], centre[1, 1])


def test_a_fast_smooth_past_does_not_give_a_certain_future():
    persons = headship(np.tile(0.02 * (YEARS[:, None, None] - 2014), (1, 2, 4)), YEARS)
    last = xlhh.hp_households(persons, population_of(persons).query("year == 2014").assign(year=2024), 2024)
    assert last.cv.iloc[-1] == pytest.approx(0.5 * 0.01 * 10**0.8, rel=0.15)


def test_one_census_is_held_and_says_where_its_intervals_come_from():
    census = generated().query("year == 2024")
    shares = xlhh.hp_shares(census, 2040, paths=20)
    assert shares.query("year == 2040").share.to_numpy() == pytest.approx(shares.query("year == 2024").share)
    assert "pooled" in shares.attrs["warnings"][0]
    found = xlhh.hp_households(census, population_of(census).assign(year=2034), 2034)
    assert in_year(found, 2034).to_numpy() == pytest.approx(in_year(found, 2024), rel=0.025)


@pytest.mark.parametrize(
    "persons",
    [generated(), regrouped(lambda name: "head" if name[0] in "al" or "_no_" in name else "not head")],
)
def test_the_pooled_interval_of_all_households_is_the_same_whatever_the_positions(persons):
    last = xlhh.hp_households(persons.query("year == 2024"), future([2034]), 2034, paths=2000).iloc[-1]
    expected = 2 * norm.ppf(0.9) * pooled.HELD.formation * 10**pooled.POWER
    assert (last.upper - last.lower) / last["mean"] == pytest.approx(expected, rel=0.15)


def test_two_censuses_give_a_trend_a_back_test_and_widening_intervals():
    censuses = generated().query("year in [2014, 2024]")
    alone = xlhh.hp_shares(censuses, 2044).query("sex == 'male' and age == '40-44' and position == 'alone'")
    full = xlhh.hp_shares(generated().query("year >= 2014"), 2044, paths=2).loc[alone.index]
    assert alone.share.to_numpy() == pytest.approx(full.share, rel=0.02) and alone.share.nunique() == 21
    assert all(early < late for early, late in pairwise(alone.upper - alone.lower))
    assert xlhh.hp_backtest(censuses, 2014, paths=20).year.unique().tolist() == [2024]
    with pytest.raises(xlhh.InputError, match="too few years to measure errors"):
        xlhh.hp_errors(censuses)


def test_the_script_rebuilds_the_pooled_errors():
    models = list(map(model_of, register().values()))
    assert (pool(models, one_census)[0], pool(models, two_censuses)[0]) == (pooled.HELD, pooled.TRENDED)
