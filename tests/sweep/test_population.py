"""The population's functions and template, with defaults, on real files, against a demographer's limits."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import indicator, spain
from tests.support import ROOT, result_table, shared
from xlhh.demography import limits
from xlhh.errors import InputError
from xlhh.jobs import run_workbook

AHEAD, PATHS = 50, 100


@cache
def real(name):
    return pd.read_csv(shared(f"data/population/{name}.csv"), dtype={"age": str})


def counted(country):
    return real("deaths_and_exposure").query("territory == @country").drop(columns="territory")


def death_rates(country):
    return counted(country).eval("rate = deaths / exposure").drop(columns=["deaths", "exposure"])


def korean_rates():
    return real("korea_births").eval("rate = births / women").drop(columns=["births", "women"])


def net_migration(country):
    found = real("countries_summary").query("territory == @country")[["year", "net_migration"]]
    return found if len(found) else None


def known_in(country, origin):
    """Population, mortality, fertility and migration, as an office had them at the end of `origin`.

    Countries with only deaths and exposure start from the exposure, and borrow Norway's fertility.
    """
    if country == "Spain":
        tables = [spain(name) for name in ("population", "mortality", "fertility", "net_migration")]
    else:
        exposed = counted(country).drop(columns="deaths").rename(columns={"exposure": "population"})
        population = real("norway_population") if country == "Norway" else exposed.eval("year = year + 1")
        tables = [population, death_rates(country), real("norway_fertility"), net_migration(country)]
    population, *histories = tables
    past = [None if table is None else table[table["year"] <= origin] for table in histories]
    return population[population["year"] == origin + 1], *past


def assert_believable_persons(frame, column):
    for _, own in frame.groupby("territory"):
        by_sex = own.pivot_table(column, "year", "sex", "sum")
        persons = by_sex.sum(axis=1).to_numpy()
        assert own[column].min() >= 0
        assert not limits.MEN_PER_100_WOMEN.excess(100 * by_sex["male"] / by_sex["female"])
        assert not limits.YEARLY_GROWTH.excess(persons[1:] / persons[:-1] - 1)


def assert_believable_indicators(frame, last_tfr, widest):
    assert np.isfinite(frame[["lower", "median", "upper"]]).all(axis=None)
    women, men, tfr, persons = (indicator(frame, name) for name in ("e0_female", "e0_male", "tfr", "total"))
    for e0 in (women, men):
        assert not limits.LIFE_EXPECTANCY.excess(e0[["lower", "upper"]])
        assert 0 < e0["median"].iloc[-1] - e0["median"].iloc[0] < 0.35 * AHEAD
        assert 1 < e0["upper"].iloc[-1] - e0["lower"].iloc[-1] < 15
    assert (women["median"] - men["median"]).between(1, 10).all()
    assert not limits.CHILDREN_PER_WOMAN.excess(tfr[["lower", "upper"]])
    assert tfr["median"].to_numpy() == pytest.approx(last_tfr, rel=0.15)
    assert 1.1 < tfr["upper"].iloc[-1] / tfr["lower"].iloc[-1] < 3.5
    assert 1.03 < persons["upper"].iloc[-1] / persons["lower"].iloc[-1] < widest
    assert indicator(frame, "share_65_plus")["median"].between(0.05, 0.55).all()


ORIGINS = {
    "Spain": (1975, 1990, 2005, 2018),
    "Norway": (1980, 1990, 2000, 2020),
    "France": (1980, 2000),
    "Portugal": (1985, 2014),
    "Iceland": (2010, 2020),
}
CASES = [(country, origin) for country, origins in ORIGINS.items() for origin in origins]


@pytest.mark.parametrize(("country", "origin"), CASES)
def test_forecasts_are_believable(country, origin):
    population, mortality, fertility, migration = known_in(country, origin)
    found = xlhh.pop_indicators(population, mortality, fertility, origin + AHEAD, migration, paths=PATHS)
    # In the 30 years to 1985, Portugal's net migration swung between -2.2% and +0.6% of its people a year.
    widest = 3 if (country, origin) == ("Portugal", 1985) else 2
    assert_believable_indicators(found, fertility.query("year == @origin")["rate"].sum(), widest)


@pytest.mark.parametrize(("country", "origin"), [(name, years[1]) for name, years in ORIGINS.items()])
def test_populations_by_age_are_believable(country, origin):
    *tables, migration = known_in(country, origin)
    arguments = (*tables, origin + AHEAD, migration)
    assert_believable_persons(xlhh.pop_project(*arguments), "population")
    assert_believable_persons(xlhh.pop_forecast(*arguments, paths=20), "mean")
    paths = xlhh.pop_paths(*arguments, paths=4)
    assert_believable_persons(paths.assign(territory=paths["path"]), "population")
    balance = xlhh.pop_balance(*arguments)
    for events in ("births", "deaths"):
        assert (balance[events] / balance["start"]).between(0.003, 0.03).all()


@pytest.mark.parametrize(("country", "origin"), [(name, years[1]) for name, years in ORIGINS.items()])
def test_forecast_rates_by_age_are_believable(country, origin):
    _, mortality, fertility, _ = known_in(country, origin)
    found = xlhh.pop_rate_forecast(mortality, fertility, origin + AHEAD, paths=40)
    assert found.eval("0 <= lower <= median <= upper").all()
    assert found.query("component == 'fertility'")["upper"].max() < 0.35
    deaths = found.query("component == 'mortality' and year == year.max()").set_index(["age", "sex"])
    assert deaths["median"][40].max() < deaths["median"][65].min() < deaths["median"][90].min() < 0.35
    assert deaths.loc[80].eval("upper / lower").between(1.1, 3).all()


@pytest.mark.parametrize("settings", [{}, {"chance": False}, {"changing_trends": False}])
def test_a_town_of_5000_is_believable(settings):
    population, mortality, fertility, migration = known_in("Norway", 2000)
    part = 5000 / population["population"].sum()
    town = population.assign(population=(part * population["population"]).round())
    migration = migration.assign(net_migration=part * migration["net_migration"])
    found = xlhh.pop_indicators(town, mortality, fertility, 2000 + AHEAD, migration, paths=PATHS, **settings)
    assert_believable_indicators(found, fertility.query("year == 2000")["rate"].sum(), 2)
    assert (found.query("indicator in ('births', 'deaths')")["lower"] > 10).all()


@pytest.mark.parametrize("origin", [2020, 2023])
def test_koreas_very_low_fertility_neither_collapses_nor_rebounds(origin):
    rates = korean_rates().query("year <= @origin")
    population, mortality, *_ = known_in("Spain", 2018)
    regions = rates["territory"].unique()[::4]
    start = pd.concat([population.assign(territory=name, year=origin + 1) for name in regions])
    found = xlhh.pop_indicators(start, mortality, rates, origin + AHEAD, paths=PATHS)
    for name, tfr in indicator(found, "tfr").groupby("territory"):
        last = 5 * rates[rates["territory"] == name].query("year == @origin")["rate"].sum()
        assert tfr["median"].to_numpy() == pytest.approx(last, rel=0.15)
        assert tfr["lower"].iloc[-1] < 0.95 * last < 1.05 * last < tfr["upper"].iloc[-1] < 2.5


@pytest.mark.parametrize("year", [2002, 2017])
def test_provinces_with_moves_between_them_are_believable(year):
    provinces = real("andalusian_provinces_population").query("year == @year")
    moves = [["origin", "destination", "rate"], ["Jaén", "Málaga", 0.004], ["Málaga", "Jaén", 0.001]]
    rates = [spain(name).query(f"year == {year}") for name in ("mortality", "fertility")]
    assert_believable_persons(xlhh.pop_multiregional(provinces, *rates, year + AHEAD, moves), "population")


@pytest.mark.parametrize("country", ORIGINS)
def test_life_tables_and_lee_carter_terms_are_believable(country):
    rates = spain("mortality") if country == "Spain" else death_rates(country)
    table = xlhh.pop_lifetable(rates)
    assert table["qx"].between(0, 1).all()
    assert not limits.LIFE_EXPECTANCY.excess(table.query("age == 0")["ex"])
    assert table.query("age == 65")["ex"].between(8, 26).all()
    terms = xlhh.pop_leecarter(rates)
    assert terms.query("term == 'b'")["value"].abs().max() < 0.5
    assert (terms.query("term == 'k'").groupby("sex")["value"].agg(lambda k: k.iloc[0] > k.iloc[-1])).all()


@pytest.mark.parametrize(("country", "origin"), [("Spain", 1995), ("Norway", 1990), ("Iceland", 2010)])
def test_back_tests_have_moderate_errors_and_widths(country, origin):
    _, mortality, fertility, _ = known_in(country, 2018)
    scores = xlhh.pop_backtest(mortality, fertility, origin, paths=PATHS).query("model == 'lee_carter'")
    assert (scores["mae"] < np.where(scores["indicator"] == "tfr", 0.5, 4)).all()
    assert (scores["width"] > 0.1).all()


@pytest.mark.parametrize("origin", [1985, 2019])
def test_bounded_life_expectancy_is_believable_in_thirty_countries(origin):
    for _, own in real("countries_summary").query("year <= @origin").groupby("territory"):
        series = own[["year", "e0_female"]]
        assert xlhh.pop_bounds(series, 88, 104, 2)["probability"].sum() == pytest.approx(1)
        last = xlhh.pop_bounded(series, origin + AHEAD, 88, 104, 2, paths=PATHS).iloc[-1]
        assert series["e0_female"].iloc[-1] < last["median"] < 104
        assert 0.3 < last["upper"] - last["lower"] < 40


def test_the_curves_reach_every_recorded_life_expectancy_and_fertility():
    e0 = real("countries_summary").query("year in (1960, 1990, 2023)")
    rates = xlhh.pop_mortality_curve(e0[["territory", "year"]].assign(sex="male", e0=e0["e0_male"]))
    found = xlhh.pop_lifetable(rates).query("age == 0")["ex"]
    assert sorted(found) == pytest.approx(sorted(e0["e0_male"]), abs=1e-3)
    rows = [["year", "tfr", "mean_age", "variance"]]
    for year, own in real("norway_fertility").groupby("year"):
        age = own["age"].astype(int) + 0.5
        mean = np.average(age, weights=own["rate"])
        rows.append([year, own["rate"].sum(), mean, np.average((age - mean) ** 2, weights=own["rate"])])
    assert xlhh.pop_fertility_curve(rows)["rate"].between(0, 0.3).all()


def test_files_of_counts_do_not_pass_as_rates():
    population, mortality, *_ = known_in("Norway", 2020)
    for deaths in (real("norway_deaths"), counted("Iceland").drop(columns="exposure")):
        with pytest.raises(InputError, match="numbers of deaths"):
            xlhh.pop_lifetable(deaths)
    births = real("korea_births").query("territory == 'Ulsan'").drop(columns="women")
    with pytest.raises(InputError, match="numbers of births"):
        xlhh.pop_project(population, mortality, births, 2030)


@pytest.mark.parametrize(
    ("country", "origin", "method"),
    [("Spain", 2011, "forecast"), ("Spain", 2018, "forecast"), ("Norway", 2000, "projection")],
)
def test_the_template_passes_its_checks_and_its_scenarios_are_in_order(tmp_path, country, origin, method):
    tables = dict(
        zip(("population", "mortality", "fertility", "migration"), known_in(country, origin), strict=True)
    )
    if country == "Spain":
        tables["immigrants"] = spain("foreign_residents").query(
            "territory == 'Spain' and year <= @origin + 1"
        )
    settings = {"paths": PATHS, "to_year": origin + AHEAD, "method": method}
    tables = {name: table for name, table in tables.items() if table is not None}
    path = run_workbook(ROOT / "workbooks" / "population.xlsx", tmp_path / "out.xlsx", tables, settings).path
    assert set(result_table(path, "Checks")["result"]) == {"OK"}
    if country == "Spain":
        last = result_table(path, "Overview").groupby("scenario")["population"].last()
        assert last["low"] <= last["medium"] <= last["high"]
