"""Every household-size function and the template, with defaults, on every real series, far ahead."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.support import fill_in, result_table, shared
from xlhh.demography.limits import MEAN_HOUSEHOLD_SIZE

FILES = ["spain_with_2021_break", "uk", "germany", "germany_and_berlin", "europe", "swiss_cantons"]
VILLAGES = "swiss_municipalities"
CASES = [(name, back) for name in FILES for back in (0, 2, 3 if name in FILES[-2:] else 15)]
CASES += [(VILLAGES, 0), (VILLAGES, 2)]
FAR = 2070

pytestmark = pytest.mark.filterwarnings("ignore::xlhh.XlhhWarning")


@cache
def known(name, back=0):
    """The series as it stood some years before its end. Of the municipalities, one in 12."""
    data = pd.read_csv(shared(f"data/sizes/{name}.csv"), keep_default_na=False, na_values=[""]).dropna()
    data = data[data.year <= data.year.max() - back]
    if name == VILLAGES:
        data = data[data.territory.isin(data.territory.unique()[back::12])]
    return data[data.groupby("territory").year.transform("size") >= 3]


def mean_size(shares):
    return shares @ np.append(np.arange(1, shares.shape[1]), shares.shape[1] + 0.5)


def latest(data):
    counts = data.sort_values("year").groupby("territory").last().drop(columns="year")
    return counts.div(counts.sum(axis=1), axis=0)


def assert_believable(shares, now):
    """Both have a column for each size."""
    shares, now = np.asarray(shares, float), np.asarray(now, float)
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert MEAN_HOUSEHOLD_SIZE.widened(mean_size(now), 0.3).excess(mean_size(shares)) == 0
    assert (mean_size(shares) < mean_size(now) + 0.6).all()
    assert (shares[:, -1] < now[:, -1] + 0.15).all() and (shares < now + 0.42).all()
    assert (shares > now / 10)[:, :4][now[:, :4] > 0.15].all()


@pytest.mark.parametrize(("name", "back"), CASES)
def test_the_recommended_forecast_and_its_counts_stay_believable(name, back):
    data = known(name, back)
    now, forecast = latest(data), xlhh.hh_forecast(data, FAR)
    end = forecast[forecast.year == FAR].sort_values("territory", kind="stable")
    shares, width = (column.to_numpy().reshape(now.shape) for column in (end.share, end.upper - end.lower))
    assert_believable(shares, now)
    assert width.max(axis=1).min() > 0.01 and np.quantile(width.max(axis=1), 0.95) < 0.7
    people = pd.DataFrame({"territory": now.index, "year": FAR, "population": 1000})
    whole = pd.DataFrame({"territory": now.index, "parent": "Whole"})
    for counts in (xlhh.hh_counts(forecast, people), xlhh.hh_reconcile(forecast, people, whole)):
        households = counts.groupby("territory").households.sum()[now.index]
        np.testing.assert_allclose(1000 / households, mean_size(shares))


@pytest.mark.parametrize("year", [2050, FAR])
@pytest.mark.parametrize(("name", "back"), [case for case in CASES if case[0] not in FILES[:3]])
def test_territories_converge_to_a_believable_limit(name, back, year):
    data = known(name, back)
    met = xlhh.hh_shares(xlhh.ihorc_fit(data, year), year, year).iloc[:, 2:].to_numpy()
    assert_believable(met.mean(axis=0, keepdims=True), [latest(data).mean()])


@pytest.mark.parametrize("first", range(0, 180, 30))
def test_sets_of_municipalities_converge_to_a_believable_limit(first):
    data = known(VILLAGES)
    data = data[data.territory.isin(data.territory.unique()[first : first + 30])]
    met = xlhh.ihorc_forecast(data, FAR, FAR).query("year == @FAR").iloc[:, 2:].to_numpy()
    assert_believable(met.mean(axis=0, keepdims=True), [latest(data).mean()])


@pytest.mark.parametrize("function", [xlhh.hor_forecast, xlhh.ihor_forecast])
@pytest.mark.parametrize(("name", "back"), CASES)
def test_the_published_curves_are_believable_or_say_that_they_are_not(name, back, function):
    data = known(name, back)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        shares = function(data, FAR).query("year == @FAR").sort_values("territory").iloc[:, 2:]
    if not any("not believable" in str(warning.message) for warning in caught):
        assert_believable(shares, latest(data))


@pytest.mark.parametrize("name", [*FILES, VILLAGES])
def test_back_tests_miss_by_a_few_points_at_most(name):
    data = known(name)
    scores = xlhh.hh_backtest(data, data.year.max() - 2).query("model == 'recommended'")
    assert 0 < scores.mae.mean() < 0.02


@pytest.mark.parametrize("name", ["eurostat_ilc_lvph03_sdmx.csv", "nl_cbs_71486ned_statline.csv"])
def test_files_as_offices_publish_them_give_believable_shares(name):
    forecast = xlhh.hh_forecast(shared(f"data/exports/{name}"), FAR)
    own, count = forecast.groupby("territory", sort=False).share, forecast["size"].nunique()
    now, then = (rows.to_numpy().reshape(-1, count) for rows in (own.head(count), own.tail(count)))
    assert_believable(then, now)


def calls():
    bounds = [["year", "size", "upper"], [2045, 1, 0.38]]
    return {
        "recommended": xlhh.hh_forecast,
        "converging": lambda data, year: xlhh.hh_forecast(data, year, convergence_year=2040),
        "HOR": xlhh.hor_forecast,
        "I-HOR": xlhh.ihor_forecast,
        "I-HOR-C": lambda data, year: xlhh.ihorc_forecast(data, year, 2040),
        "bounded": lambda data, year: xlhh.ihor_bounded(data, year, bounds),
        "parameters": lambda data, year: xlhh.hh_shares(xlhh.ihor_fit(data), 2018, year),
    }


@pytest.mark.parametrize("model", calls())
def test_no_years_figure_depends_on_to_year(model):
    near, far = (calls()[model](known("swiss_cantons"), year) for year in (2019, FAR))
    pd.testing.assert_frame_equal(near, far[far.year <= 2019].reset_index(drop=True), rtol=1e-12)


def run(path, data, **settings):
    settings["chart_territories"] = data.territory.iloc[0]
    return xlhh.run(fill_in("sizes", path, settings, households=data))


@pytest.mark.parametrize("name", [*FILES, VILLAGES])
def test_every_line_of_the_templates_checks_closes(name, tmp_path):
    data = known(name)
    data = data[data.territory.isin(data.territory.unique()[:40])]
    checks = result_table(run(tmp_path / "book.xlsx", data, to_year=FAR), "Checks")
    assert set(checks.result) == {"OK"} and checks.check.str.contains("plausible").sum() == 2


def test_no_years_figure_in_the_template_depends_on_to_year(tmp_path):
    near, far = (
        run(tmp_path / f"{year}.xlsx", known("germany_and_berlin"), to_year=year) for year in (2020, FAR)
    )
    for sheet in ("Forecast", "Mean size", "Forecast I-HOR-C"):
        longer = result_table(far, sheet).query("year <= 2020").reset_index(drop=True)
        pd.testing.assert_frame_equal(result_table(near, sheet), longer, rtol=1e-12)
