import numpy as np
import pytest

import xlhh
from tests.labour import cases
from xlhh.labour.inputs.base_year import read_rates, read_start
from xlhh.labour.inputs.pooled import errors_frame, shipped_errors
from xlhh.labour.inputs.rates import RATES
from xlhh.labour.model.errors import expected_errors, survey_noise
from xlhh.labour.model.forecast import cohort_simulation, damped_trend
from xlhh.labour.model.paths import RatePaths
from xlhh.labour.options import PROJECTION_SETTINGS
from xlhh.settings import resolve
from xlhh.stats.logistic import expit, logit
from xlhh.tables import read_table

pytestmark = pytest.mark.filterwarnings("ignore::xlhh.errors.XlhhWarning")
AGES = np.arange(30, 60)


def start_of(rates, to_year=2030):
    settings = resolve(PROJECTION_SETTINGS)
    return read_start(read_rates(read_table(rates, RATES, "rates"), settings), to_year, settings)


def noisy(deviation, first=1995):
    rates = cases.history().query("year >= @first")
    noise = np.random.default_rng(3).normal(0, deviation, len(rates))
    return rates.assign(rate=100 * expit(logit(rates.rate / 100) + noise))


def test_generations_that_keep_their_rate_go_on_keeping_it():
    by_birth = lambda year: 0.5 + 0.005 * (year - AGES + 30)  # noqa: E731
    recent = np.stack([by_birth(year) for year in range(-10, 1)])[None, :, None]
    assert cohort_simulation(recent, AGES, 6)[0, 5, 0, 5:] == pytest.approx(by_birth(5)[5:])


def test_a_trend_goes_on_at_a_pace_that_fades():
    recent = expit(0.05 * np.arange(-10, 1))[None, :, None, None]
    steps = np.diff(logit(damped_trend(recent, AGES[:1], 30).ravel()))
    assert steps[0] == pytest.approx(0.05 * 0.95 * 110 / 120)
    assert steps[1:] / steps[:-1] == pytest.approx(0.95)


def test_the_forecast_starts_from_the_published_groups_and_one_year_gives_the_projection():
    forecast = xlhh.lf_forecast(cases.base(), 2020).set_index(cases.KEYS)
    first = cases.base().set_index(cases.KEYS).rate
    for column in ("rate", "lower", "upper"):
        assert 100 * forecast[column][first.index].to_numpy() == pytest.approx(first.to_numpy(), abs=1e-4)
    single, paper = (
        xlhh.lf_forecast(cases.base(), 2020, single_ages="yes"),
        xlhh.lf_project(cases.base(), 2020),
    )
    assert single.age.tolist() == paper.age.tolist()
    assert single.rate.to_numpy() == pytest.approx(paper.rate.to_numpy(), abs=0.01)


def test_older_mens_rise_is_seen_and_beats_unchanged_rates():
    rates = cases.real("oecd_countries", "Germany")
    forecast = xlhh.lf_forecast(rates, 2019, base_year=2009).query("sex == 'male' and age == '60-64'").rate
    assert 0.05 < forecast.iloc[-1] - forecast.iloc[0] < 0.25
    tested = xlhh.lf_backtest(rates, 2009)
    errors = tested.groupby(["model", "sex"]).mae.mean()
    assert (errors["forecast"] < errors["unchanged"]).all()
    assert set(tested.model) == {"projection", "carried", "unchanged", "forecast", "cohort", "trend"}
    assert set(tested.dropna().model) == {"forecast"}


def test_the_back_test_scores_what_the_function_gives():
    rates = noisy(0.1)
    both = xlhh.lf_forecast(rates, 2009, base_year=2004, level=0.5).merge(rates, on=cases.KEYS)
    both = both.query("year > 2004 and age != '65+'").assign(truth=lambda f: f.rate_y / 100)
    tested = xlhh.lf_backtest(rates, 2004, level=0.5).query("model == 'forecast'")
    assert tested.mae.mean() == pytest.approx((both.rate_x - both.truth).abs().mean())
    assert tested.coverage.mean() == pytest.approx(both.truth.between(both.lower, both.upper).mean())


def test_censuses_five_years_apart_show_a_trend():
    rates = cases.real("oecd_countries", "Germany").query("year <= 2009")
    yearly, sparse = (xlhh.lf_forecast(own, 2019).rate for own in (rates, rates[rates.year % 5 == 4]))
    assert (yearly - sparse).abs().max() < 0.04


def test_survey_noise_is_recovered_and_widens_the_interval():
    assert survey_noise(start_of(noisy(0.2))).mean() == pytest.approx(0.2, rel=0.15)
    quiet, loud = (xlhh.lf_forecast(noisy(size), 2014).eval("upper - lower").mean() for size in (0, 0.2))
    assert loud > 1.5 * quiet


def test_a_long_record_of_small_errors_narrows_the_interval():
    long, short = (expected_errors(start_of(noisy(0, first)), shipped_errors()) for first in (1985, 1995))
    assert (long.origins[0], short.origins[0]) == (19, 0)
    assert 0.4 < long.deviation(11)[0, -1].mean() / short.deviation(11)[0, -1].mean() < 0.8


def test_paths_have_the_intervals_spread_and_hang_together():
    errors = expected_errors(start_of(noisy(0.05)), shipped_errors())
    shifts = RatePaths(errors, 21, 1).shifts(range(2000), 0)
    assert shifts.std(axis=0) == pytest.approx(errors.deviation(21)[0], rel=0.08)
    women = shifts[:, 20, 0, 9]
    next_age, men, earlier, young = (
        np.corrcoef(women, other)[0, 1]
        for other in (shifts[:, 20, 0, 8], shifts[:, 20, 1, 9], shifts[:, 10, 0, 9], shifts[:, 20, 1, 0])
    )
    assert min(next_age, men, earlier) > 0.4 > young


def test_a_path_is_the_same_in_any_block_and_to_any_horizon():
    errors = expected_errors(start_of(cases.base()), shipped_errors())
    every, some = RatePaths(errors, 12, 1), RatePaths(errors, 5, 1)
    assert some.odds(range(20, 30), 0) == pytest.approx(every.odds(range(60), 0)[20:30, :5])
    assert some.gaps(range(20, 30), 3) == pytest.approx(every.gaps(range(60), 3)[20:30, :, :5])


def test_the_shipped_errors_are_what_their_script_builds():
    from tests.benchmarks.labour_errors import countries, pooled

    built, shipped = (errors_frame(one).iloc[:, 2:] for one in (pooled(countries()), shipped_errors()))
    assert built.to_numpy() == pytest.approx(shipped.to_numpy(), abs=0.002)
