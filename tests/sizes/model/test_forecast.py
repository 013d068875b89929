import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.sizes.futures import KINDS, OPTIONS, rolling_scores, simulated
from tests.sizes.histories import history_of, part, real
from tests.support import shared
from xlhh.sizes.example import households
from xlhh.sizes.fits import recommended
from xlhh.sizes.inputs.bounds import TypedBound
from xlhh.sizes.model.convergence import Hypothesis
from xlhh.sizes.model.curves import Bound
from xlhh.sizes.model.options import ForecastOptions
from xlhh.sizes.model.recommended.forecast import recommend

SIZES = ["1", "2", "3", "4", "5+"]
NUMBERS = ["share", "lower", "upper"]
BOTH = households()
SPAIN = BOTH[BOTH.territory == "Spain"]
REGIONS = simulated(0, 6, 12, (2e4, 1e5))

pytestmark = pytest.mark.filterwarnings("ignore::xlhh.XlhhWarning")


def test_it_starts_from_each_territorys_last_observation_and_says_what_it_chose():
    before = BOTH.copy()
    forecast = xlhh.hh_forecast(BOTH, 2030)
    start = forecast.groupby("territory", sort=False).head(5)
    last = BOTH.groupby("territory").tail(1)[SIZES].to_numpy()
    assert start.year.unique().tolist() == [2020, 2011]
    for column in NUMBERS:
        np.testing.assert_allclose(start[column], (last / last.sum(axis=1, keepdims=True)).ravel())
    notes = forecast.note[forecast.note != ""].tolist()
    assert len(notes) == 2 and "shares of 2020" in notes[0] and "because" in notes[0]
    pd.testing.assert_frame_equal(BOTH, before)


def test_row_order_and_unit_do_not_matter():
    percent = BOTH.copy()
    percent[SIZES] = 100 * BOTH[SIZES].div(BOTH[SIZES].sum(axis=1), axis=0)
    one, other = (
        xlhh.hh_forecast(data, 2030).sort_values(["territory", "year"], kind="stable")[NUMBERS]
        for data in (BOTH, percent.iloc[::-1])
    )
    np.testing.assert_allclose(one, other, atol=1e-9)


def test_unpooled_a_batch_equals_its_members_run_alone():
    together = xlhh.hh_forecast(BOTH, 2030, pool_territories=False).query("territory == 'Spain'")
    np.testing.assert_allclose(together[NUMBERS], xlhh.hh_forecast(SPAIN, 2030)[NUMBERS], atol=1e-9)


def test_its_result_feeds_hh_counts():
    forecast = xlhh.hh_forecast(SPAIN, 2030)
    counts = xlhh.hh_counts(forecast, [["year", "households"], [2030, 1000]])
    np.testing.assert_allclose(counts.households, 1000 * forecast.share[-5:])


@pytest.mark.parametrize("seed", range(30))
def test_any_history_gives_shares_that_sum_to_1_inside_their_intervals(seed):
    rng = np.random.default_rng(seed)
    count, years, sizes = rng.choice([1, 2, 30]), rng.choice([2, 3, 4, 12]), rng.choice([2, 3, 7])
    counts = simulated(seed, count, years, (1, rng.choice([5, 1e5])), sizes=sizes).shares * 5
    counts[:, 1:-1][rng.random((count, years - 2)) < 0.3] = np.nan
    counts[1:2, -1] = np.nan
    history = history_of(counts)
    forecast = recommend(history, 2150, OPTIONS)
    ahead = forecast.years >= history.last_year[:, None]
    share, lower, upper = forecast.shares[ahead], forecast.lower[ahead], forecast.upper[ahead]
    np.testing.assert_allclose(share.sum(axis=1), 1)
    assert ((lower >= 0) & (lower <= share) & (share <= upper) & (upper <= 1)).all()
    np.testing.assert_allclose(forecast.paths(np.array([2020, 2150]), 5, 1).sum(axis=3), 1)


def test_a_steady_trend_is_followed_and_noise_is_not():
    steady = simulated(1, 1, 25, (1e9, 2e9), trend=0.02)
    forecast = recommend(part(steady, years=slice(20)), 2025, OPTIONS)
    change = steady.shares[0, -1] - steady.shares[0, 19]
    assert np.abs(forecast.shares[0, -1] - steady.shares[0, -1]).sum() < 0.15 * np.abs(change).sum()
    noise = recommend(simulated(1, 40, 15, (2e3, 4e3), trend=0, own=0), 2020, OPTIONS).blend
    assert noise.weights[:, :4].sum(axis=1).mean() < 0.2 and noise.smoothing.mean() > 0.8


@pytest.mark.parametrize("years", [2, 3, 7])
def test_noise_in_a_tiny_area_is_not_carried_into_the_far_future(years):
    for seed in range(8):
        history = simulated(seed, 1, years, (30, 60))
        shares = recommend(history, 2060, OPTIONS).shares[0]
        assert np.abs(shares[-1] - shares[years]).max() < 0.1


def test_a_short_series_borrows_the_trend_of_the_others():
    counts = simulated(2, 12, 15, (1e6, 2e6), trend=0.03, own=0).shares.copy()
    truth, counts[0, :9] = counts[0, -1].copy(), np.nan
    with pytest.warns(xlhh.XlhhWarning, match="only one year.*T0"):
        forecast = recommended(history_of(counts[:, :10]), 2015, {})
    assert np.abs(forecast.shares[0, -1] - truth).sum() < 0.5 * np.abs(counts[0, 9] - truth).sum()


def test_one_year_is_refused_and_two_are_warned_of():
    with pytest.raises(xlhh.InputError, match="at least 2"):
        xlhh.hh_forecast(SPAIN[:1], 2030)
    with pytest.warns(xlhh.XlhhWarning, match="hardly be told from noise"):
        assert "too few years" in xlhh.hh_forecast(SPAIN[:2], 2030).note[0]


@pytest.mark.parametrize("level", [0.5, 0.8, 0.95])
def test_paths_scatter_as_the_intervals_do(level):
    forecast = recommend(REGIONS, 2042, ForecastOptions(level=level))
    years = np.array([2012, 2013, 2017, 2042])
    paths, places = forecast.paths(years, 4000, 1), years - 2001
    np.testing.assert_allclose(paths[0, :, 0], REGIONS.shares[:, -1])
    inside = (forecast.lower[:, places] <= paths) & (paths <= forecast.upper[:, places])
    np.testing.assert_allclose(inside.mean(axis=0)[:, 1:], level, atol=0.04)
    assert np.array_equal(paths, forecast.paths(years, 4000, 1))


@pytest.mark.parametrize("epsilon", [0, 0.01])
def test_territories_converge_and_stay_together(epsilon):
    def shares(to_year, **settings):
        forecast = xlhh.hh_forecast(BOTH, to_year, **settings).astype({"size": str})
        return forecast.set_index(["territory", "year", "size"]).share

    held = shares(2080, convergence_year=2040, epsilon=epsilon)
    gap = (held["Spain"] - held["Andalusia (rebuilt)"]).abs().groupby("year").max()
    assert gap[2040] == pytest.approx(epsilon, abs=1e-12) and gap.loc[2040:].max() <= epsilon + 1e-12
    np.testing.assert_allclose(held["Spain"][2021], shares(2021)["Spain"][2021], atol=3e-4)
    early = shares(2030, convergence_year=2040, epsilon=epsilon)
    np.testing.assert_allclose(early, held[early.index])


def test_groups_converge_to_their_targets():
    target, groups = np.array([0.4, 0.3, 0.15, 0.1, 0.05]), np.array([0, 0, 0, 1, 1, 1])
    hypothesis = Hypothesis(2040, 0.0, np.full(6, 1 / 6), groups, ("a", "b"), {0: target, 1: 5}, ())
    held, free = (recommend(REGIONS, 2040, OPTIONS, h).shares[:, -1] for h in (hypothesis, None))
    np.testing.assert_allclose(held, [target] * 3 + [free[5]] * 3)


def test_one_territory_converges_to_typed_shares_or_says_that_it_cannot():
    forecast = xlhh.hh_forecast(
        SPAIN, 2050, convergence_year=2050, epsilon=0, converge_to="35; 32; 16; 12; 5"
    )
    np.testing.assert_allclose(forecast.share[-5:], [0.35, 0.32, 0.16, 0.12, 0.05])
    with pytest.warns(xlhh.XlhhWarning, match="nothing to converge to"):
        xlhh.hh_forecast(SPAIN, 2050, convergence_year=2050)
    with pytest.raises(xlhh.InputError, match="needs a convergence_year"):
        xlhh.hh_forecast(BOTH, 2050, converge_to="Spain")


def test_bounds_that_cannot_hold_are_refused():
    bounds = [TypedBound(0, 0, 2030, lower=0.6, cell="D2"), TypedBound(0, 1, 2030, lower=0.6, cell="D3")]
    with pytest.raises(xlhh.InputError, match=r"^D\d"):
        recommended(REGIONS, 2050, {}, bounds=bounds)


def test_bounds_are_met_gradually_and_move_only_their_territory():
    free = recommend(REGIONS, 2050, OPTIONS).shares
    ceiling, floor = free[0, 29, 0] - 0.05, free[0, 39, 4] + 0.02
    bounds = [Bound(0, 0, 2030, upper=ceiling), Bound(0, 4, 2040, lower=floor), Bound(1, 0, 2030, upper=0.99)]
    held = recommend(REGIONS, 2050, OPTIONS, bounds=bounds).shares
    assert (held[0, 29, 0], held[0, 39, 4]) == pytest.approx((ceiling, floor))
    assert np.abs(np.diff((held - free)[0], axis=0)).max() < 0.01
    np.testing.assert_allclose(held[1:], free[1:])


def test_baselines_are_no_change_and_a_straight_line():
    shares = SPAIN[SIZES].div(SPAIN[SIZES].sum(axis=1), axis=0).to_numpy()
    result = xlhh.hh_backtest(SPAIN, 2018).set_index("model")
    drift = shares[16] + np.outer([1, 2], shares[16] - shares[0]) / 16
    np.testing.assert_allclose(result.mae["no_change"], np.abs(shares[17:] - shares[16]).mean(axis=0))
    np.testing.assert_allclose(result.mae["drift"], np.abs(shares[17:] - drift).mean(axis=0))


def test_the_backtest_is_hh_forecast_on_the_years_known_then():
    data = pd.read_csv(shared("data/sizes/spain_with_2021_break.csv"))
    truth = data[SIZES].div(data[SIZES].sum(axis=1), axis=0).to_numpy()[-6:]
    share, lower, upper = (
        xlhh.hh_forecast(data[:-6], 2025)[c].to_numpy().reshape(-1, 5)[1:] for c in NUMBERS
    )
    result = xlhh.hh_backtest(data, 2019).query("model == 'recommended'")
    np.testing.assert_allclose(result.mae, np.abs(share - truth).mean(axis=0))
    np.testing.assert_allclose(result.coverage, ((lower <= truth) & (truth <= upper)).mean(axis=0))


def test_rolling_origins_pool_the_fixed_ones():
    fixed = [xlhh.hh_backtest(SPAIN, year, horizon=2) for year in (2017, 2018, 2019)]
    rolling = xlhh.hh_backtest(SPAIN, 2017, rolling=True, horizon=2)
    assert set(rolling.tests) == {5}
    np.testing.assert_allclose(rolling.mse, sum(one.mse * one.tests for one in fixed) / 5)


def test_censuses_are_tested_on_the_next_census():
    rows = [["year", 1, "2+"], *([1981 + 10 * n, 10 + 4 * n + n % 2, 90 - 4 * n] for n in range(5))]
    assert set(xlhh.hh_backtest(rows, 2001, rolling=True).tests) == {2}


@pytest.mark.parametrize("kind", ["regions with gaps", "unrelated countries", "tiny areas"])
def test_on_simulated_series_it_beats_its_rivals_and_its_intervals_cover(kind):
    scores = rolling_scores([simulated(100, **KINDS[kind])], origins=5)
    assert max(scores["IHOR"], scores["no_change"], scores["drift"]) < 1
    assert 0.7 <= scores["coverage"] <= 0.92


def test_on_real_series_it_beats_its_rivals_and_its_intervals_cover():
    files = ["spain_with_2021_break", "uk", "europe", "swiss_cantons"]
    scores = pd.DataFrame([rolling_scores([real(f"data/sizes/{name}.csv")]) for name in files])
    mean = np.exp(np.log(scores).mean())
    assert mean["IHOR"] <= 0.85 and max(mean["no_change"], mean["drift"]) < 1
    assert 0.7 <= mean["coverage"] <= 0.9
