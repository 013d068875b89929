"""What the defaults must get right: no drift in fertility, no counts as rates, no pull of the horizon."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import AGES, GOMPERTZ, PLACES, births, deaths, histories, indicator, people
from tests.support import ROOT, result_table, shared
from xlhh.errors import InputError
from xlhh.jobs import run_workbook
from xlhh.population import example

TEMPLATE = ROOT / "workbooks" / "population.xlsx"
POPULATION, MORTALITY, FERTILITY = histories(*PLACES)
MIGRATION = example.tables(*PLACES)["migration"]


@pytest.mark.parametrize("origin", [1990, 2000])
def test_norways_median_fertility_has_no_trend(origin):
    rates = pd.read_csv(shared("data/population/norway_fertility.csv")).query("year <= @origin")
    mortality = deaths(years=np.arange(origin - 10, origin + 1))
    forecast = xlhh.pop_indicators(people(years=[origin + 1]), mortality, rates, origin + 50)
    last = rates.query("year == @origin")["rate"].sum()
    assert indicator(forecast, "tfr")["median"].to_numpy() == pytest.approx(last, abs=0.06)


@pytest.mark.parametrize("header", ["deaths", "Defunciones", "value", "rate"])
@pytest.mark.parametrize("yearly", [3, 41, 400, 4000])
def test_counts_of_deaths_are_refused_however_few(header, yearly):
    dying = GOMPERTZ * np.exp(-GOMPERTZ.cumsum())
    counts = np.random.default_rng(1).multinomial(yearly, np.tile(dying / dying.sum() / 2, 2)).reshape(2, -1)
    with pytest.raises(InputError, match="numbers of deaths"):
        xlhh.pop_project(people(), deaths(counts).rename(columns={"rate": header}), births(), 2021)


@pytest.mark.parametrize(("header", "years"), [("births", 1), ("value", 1), ("Nacimientos", 3)])
def test_a_villages_births_are_refused_even_as_a_mean_of_years(header, years):
    counts = births(np.isin(np.arange(15, 50), [27, 31, 34]) / years).rename(columns={"rate": header})
    with pytest.raises(InputError, match="numbers of births"):
        xlhh.pop_project(people(), deaths(), counts, 2021)


def test_rates_headed_as_events_and_whole_rates_per_thousand_still_pass():
    usual = xlhh.pop_project(people(), deaths(), births(), 2021)
    headed = deaths().rename(columns={"rate": "deaths"}), births().rename(columns={"rate": "births"})
    assert xlhh.pop_project(people(), *headed, 2021).equals(usual)
    assert xlhh.pop_project(people(), deaths(), births(50), 2021).equals(usual)


def assert_same_years(short, long):
    shared_years = long[long["year"].isin(short["year"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(short, shared_years, rtol=1e-12)


@pytest.mark.parametrize("function", ["pop_project", "pop_balance", "pop_multiregional"])
def test_no_projected_year_depends_on_the_horizon(function):
    changing = deaths(GOMPERTZ * np.reshape([1, 0.9, 0.7], (3, 1, 1)), years=[2025, 2027, 2040])
    changing = changing[(changing["year"] != 2027) | (changing["age"] != AGES[0])]
    moves = [
        ["origin", "destination", "year", "rate"],
        *(["North", "South", y, y / 1e5] for y in (2025, 2035)),
    ]
    flows = pd.concat([MIGRATION, MIGRATION.query("year == 2024").assign(year=2033, net_migration=0)])
    further = (moves, flows) if function == "pop_multiregional" else (flows,)
    short, long = (
        getattr(xlhh, function)(POPULATION, changing, FERTILITY, y, *further) for y in (2027, 2060)
    )
    assert_same_years(short, long)


@pytest.mark.parametrize("function", ["pop_forecast", "pop_indicators", "pop_paths"])
@pytest.mark.parametrize("model", ["lee_carter", "bounded"])
def test_no_simulated_year_depends_on_the_horizon(function, model):
    settings = {"paths": 7, "mortality_model": model, "fertility_model": model}
    short, long = (
        getattr(xlhh, function)(POPULATION, MORTALITY, FERTILITY, year, MIGRATION, **settings)
        for year in (2026, 2040)
    )
    assert_same_years(short, long)


def test_no_year_of_a_bounded_series_or_of_the_template_depends_on_the_horizon(tmp_path):
    stock = example.tables()["immigrants"]
    assert_same_years(*(xlhh.pop_bounded(stock, year, 3e5, 5e5, 5e4, paths=7) for year in (2027, 2060)))
    runs = [
        run_workbook(TEMPLATE, tmp_path / f"{y}.xlsx", None, {"paths": 7, "to_year": y}) for y in (2027, 2032)
    ]
    assert_same_years(*(result_table(run.path, "Overview") for run in runs))


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        ({"mortality": deaths(GOMPERTZ / 30)}, "Life expectancy"),
        ({"fertility": births(0.01)}, "Children per woman"),
        ({"migration": [["sex", "net_migration"], ["male", 6000], ["female", 0]]}, "Men per 100 women"),
        ({"migration": [["year", "net_migration"], [2020, 50_000]]}, "The population changes"),
    ],
)
def test_an_unbelievable_result_fails_its_check(tmp_path, change, claim):
    tables = {"population": people(), "mortality": deaths(), "fertility": births()} | change
    path = run_workbook(
        TEMPLATE, tmp_path / "out.xlsx", tables, {"method": "projection", "to_year": 2030}
    ).path
    failed = result_table(path, "Checks").query("result != 'OK'")["check"]
    assert [line.startswith(claim) for line in failed] == [True]
